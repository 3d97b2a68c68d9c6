//! Telling when two buses are on one serial line.

use std::net::SocketAddr;
use std::path::{self, Component, Path, PathBuf};

use crate::link::Route;

/// As many symbolic links as Linux follows in one path.
const MAX_LINKS: u8 = 40;

/// A serial line, however it is spelt.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Port {
    Local(PathBuf),
    Remote(String),
}

impl Port {
    /// It is `None` for Modbus TCP, where each connection gets its own replies, and for a simulation.
    pub(super) fn of(route: &Route) -> Option<Self> {
        match route {
            // `com3`, `COM3:` and `\\.\COM3` are one port.
            Route::Serial(path) if cfg!(windows) => {
                let name = path.to_string_lossy().to_ascii_uppercase();
                Some(Self::Local(name.trim_start_matches(r"\\.\").trim_end_matches(':').into()))
            }
            Route::Serial(path) => {
                let path = path::absolute(path).unwrap_or_else(|_| path.clone());
                Some(Self::Local(resolve(&path, &mut { MAX_LINKS })))
            }
            Route::RtuOverTcp(address) => {
                let address = address.to_ascii_lowercase().replace("localhost:", "127.0.0.1:");
                Some(Self::Remote(
                    address.parse::<SocketAddr>().map_or(address, |address| address.to_string()),
                ))
            }
            Route::Tcp(_) | Route::Sim => None,
        }
    }
}

/// Like `canonicalize`, but also for an adapter that is not plugged in.
fn resolve(path: &Path, links_left: &mut u8) -> PathBuf {
    let mut resolved = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            resolved.pop();
            continue;
        }
        resolved.push(component);
        if let (1.., Ok(target)) = (*links_left, resolved.read_link()) {
            *links_left -= 1;
            resolved.pop();
            resolved = resolve(&resolved.join(target), links_left);
        }
    }
    resolved
}
