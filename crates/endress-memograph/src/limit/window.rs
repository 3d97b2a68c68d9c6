//! The registers through which every limit function goes.

use keiki_registers::{Point, Span, Table, choices, registers};

use crate::MemographM;
use crate::field::Window;

registers! {
    macro rows for MemographM;

    /// Takes the limit functions, and gives their status or a limit's settings. Section 2.6.11.
    LimitWindow "limit.command"
        Holding 3216 [(rw)] Step: Window<16> {};
}

choices! {
    pub(crate) enum LimitFunction {
        Begin = 1 "begin",
        Accept = 2 "accept",
        Change = 3 "change",
        Select = 4 "select",
        Reason = 5 "reason",
    }
}

/// Where the window shows the status of the last function.
pub(super) const STATUS: Span = Span::new(Table::Holding, LimitWindow::REGISTER.first().start(), 1);

/// The characters that fit after the function and the limit's number.
pub(super) const ROOM: usize = 30;

/// Selecting this number ends the read-out.
pub(crate) const READ_OUT_OFF: u8 = 255;
