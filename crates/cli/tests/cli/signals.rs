//! How the long commands end.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::{fs, thread};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process};

use crate::harness::command;
use crate::poller::{Site, meter};

fn site() -> Site {
    Site::new(format!("interval = '0s'\n[[bus]]\nsim = true\n{}", meter("a", 1)))
}

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

/// Whether `signal` is in one of the masks that Linux shows for a process.
fn has(child: &Child, mask: &str, signal: Signal) -> bool {
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let mask = status.lines().find_map(|line| line.strip_prefix(mask)).unwrap();
    u128::from_str_radix(mask.trim(), 16).unwrap() >> (signal.as_raw() - 1) & 1 == 1
}

fn wait_for(mut is_so: impl FnMut() -> bool) {
    let is_in_time = (0..6000).any(|_| {
        thread::sleep(std::time::Duration::from_millis(10));
        is_so()
    });
    assert!(is_in_time);
}

fn is_full(pipe: &io::PipeWriter) -> bool {
    poll(&mut [PollFd::new(pipe, PollFlags::OUT)], Some(&Timespec::default())) == Ok(0)
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let site = site();
    let mut child = Command::new("sh")
        .args(["-c", "trap '' HUP INT; exec \"$0\" poll bus.toml", env!("CARGO_BIN_EXE_keiki")])
        .current_dir(&site.0)
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    lines.next().unwrap().unwrap();
    let ignored =
        [Signal::HUP, Signal::INT, Signal::TERM].map(|signal| has(&child, "SigIgn:", signal));
    send(&child, Signal::TERM);
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert_eq!(ignored, [true, true, false]);
}

#[test]
fn a_watch_ends_with_whole_lines_while_nobody_reads_them() {
    let (mut reader, writer) = io::pipe().unwrap();
    let watch = "read wms-pe6n-07 --sim --watch --interval 0s --format json";
    let mut child = command(watch).stdout(writer.try_clone().unwrap()).spawn().unwrap();
    wait_for(|| is_full(&writer));
    send(&child, Signal::TERM);
    wait_for(|| child.try_wait().unwrap().is_some());
    assert_eq!(child.wait().unwrap().code(), Some(0));
    drop(writer);
    let mut text = String::new();
    reader.read_to_string(&mut text).unwrap();
    assert!(text.ends_with("}\n"));
}

#[test]
fn a_simulator_that_cannot_even_say_where_it_serves_still_ends() {
    let (_reader, mut writer) = io::pipe().unwrap();
    while !is_full(&writer) {
        writer.write_all(&[b'\n'; 4096]).unwrap();
    }
    let mut child = command("sim wld --tcp 127.0.0.1:0").stdout(writer).spawn().unwrap();
    wait_for(|| has(&child, "SigCgt:", Signal::TERM));
    send(&child, Signal::TERM);
    wait_for(|| child.try_wait().unwrap().is_some());
    assert_eq!(child.wait().unwrap().signal(), Some(15));
}
