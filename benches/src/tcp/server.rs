//! A server that does the least it can, so that it hides as little of a client's cost as possible.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::thread;

use keiki_sim::{Respond, Twin};
use watanabe_wms::Wld;

use crate::{Result, block};

/// The bytes before the function code.
pub const HEADER: usize = 7;

/// Serves a WLD's block, and hangs up on any other request.
pub fn start() -> Result<SocketAddr> {
    let answer = Twin::<Wld>::new().respond(&block::REQUEST).ok_or("the twin is silent")?;
    let reply = [&[0, 0, 0, 0, 0, 1 + block::REPLY_LEN as u8, 1], answer.pdu()].concat();
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let address = listener.local_addr()?;
    thread::spawn(move || {
        for socket in listener.incoming().map_while(io::Result::ok) {
            let reply = reply.clone();
            thread::spawn(|| serve(socket, reply));
        }
    });
    Ok(address)
}

fn serve(mut socket: TcpStream, mut reply: Vec<u8>) -> io::Result<()> {
    socket.set_nodelay(true)?;
    let mut request = [0; HEADER + block::REQUEST.len()];
    loop {
        socket.read_exact(&mut request)?;
        if request[HEADER..] != block::REQUEST {
            return Ok(());
        }
        reply[..2].copy_from_slice(&request[..2]);
        socket.write_all(&reply)?;
    }
}
