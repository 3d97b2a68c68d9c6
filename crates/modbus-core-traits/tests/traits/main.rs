//! The client, the wrappers and the sharing handles, on transports that follow a script.

mod calls;
mod client;
mod errors;
mod network;
mod retry;
mod script;
mod sharing;
mod threads;
mod trace;
mod wait;
