//! What holds for the crates together, as a program that uses them all sees it.

mod enums;
mod extras;
mod indices;
mod lists;
mod names;
mod stored;
mod threads;
