//! Results on standard output. Scripts rely on every field and column here.

mod format;
mod pipe;
mod report;
mod samples;

pub(crate) use format::{Format, FormatArg, PollFormat, SampleFormat};
pub(crate) use keiki::rows::{Cell, Origin};
pub(crate) use pipe::print;
pub(crate) use report::Report;
pub(crate) use samples::Samples;
