use std::io::{self, Write};

/// A pipe takes a write of up to this size whole or not at all (`PIPE_BUF`).
const ATOMIC_WRITE: usize = if cfg!(target_os = "linux") { 4096 } else { 512 };

/// Writes to standard output so that a pipe never holds half a line, even if the program ends while
/// the pipe is full.
pub(crate) fn print(mut text: &[u8]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    while !text.is_empty() {
        let fits = &text[..text.len().min(ATOMIC_WRITE)];
        let end = fits.iter().rposition(|&byte| byte == b'\n').map_or(fits.len(), |at| at + 1);
        out.write_all(&text[..end])?;
        text = &text[end..];
    }
    out.flush()
}
