//! Results on standard output. Scripts rely on every field and column here.

mod cell;
mod fields;
mod format;
mod influx;
mod pipe;
mod report;
mod samples;
mod spreadsheet;

pub(crate) use cell::Cell;
pub(crate) use fields::Origin;
pub(crate) use format::{Format, FormatArg, SampleFormat};
pub(crate) use pipe::print;
pub(crate) use report::Report;
pub(crate) use samples::Samples;
