//! Width and precision. A precision is for numbers alone: `Formatter::pad` would cut text with it.

use core::fmt::{self, Alignment, Write};

/// A value that displays as what `write` writes. It stands in for `fmt::from_fn`, which Rust 1.85 lacks.
pub fn display(write: impl Fn(&mut fmt::Formatter<'_>) -> fmt::Result) -> impl fmt::Display {
    struct Written<F>(F);

    impl<F: Fn(&mut fmt::Formatter<'_>) -> fmt::Result> fmt::Display for Written<F> {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            self.0(f)
        }
    }

    Written(write)
}

/// Writes `parts` as one piece, so that the formatter's width applies to the whole.
pub(crate) fn pad(f: &mut fmt::Formatter<'_>, parts: fmt::Arguments<'_>) -> fmt::Result {
    pad_to(f, Alignment::Left, parts)
}

/// As [`pad`], on the `usual` side unless the formatter names one.
pub(super) fn pad_to(
    f: &mut fmt::Formatter<'_>,
    usual: Alignment,
    parts: fmt::Arguments<'_>,
) -> fmt::Result {
    let spare = spare_width(f, parts)?;
    let before = match f.align().unwrap_or(usual) {
        Alignment::Left => 0,
        Alignment::Center => spare / 2,
        Alignment::Right => spare,
    };
    let fill = f.fill();
    repeat(f, fill, before)?;
    f.write_fmt(parts)?;
    repeat(f, fill, spare - before)
}

/// How many characters `parts` leave of the formatter's width.
pub(super) fn spare_width(
    f: &fmt::Formatter<'_>,
    parts: fmt::Arguments<'_>,
) -> Result<usize, fmt::Error> {
    struct Spare(usize);

    impl Write for Spare {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0 = self.0.saturating_sub(text.chars().count());
            Ok(())
        }
    }

    let Some(mut spare) = f.width().map(Spare) else { return Ok(0) };
    spare.write_fmt(parts)?;
    Ok(spare.0)
}

pub(super) fn repeat(f: &mut fmt::Formatter<'_>, letter: char, count: usize) -> fmt::Result {
    (0..count).try_for_each(|_| f.write_char(letter))
}
