//! Redrawing a table in place on a terminal.

use std::io::{self, IsTerminal, Write};

use unicode_width::UnicodeWidthStr;

const OTHER_SCREEN: &str = "\x1b[?1049h";
const USUAL_SCREEN: &str = "\x1b[?1049l";
/// With no wrapping, a long line cannot push the rest off the screen.
const BEGIN_DRAWING: &str = "\x1b[H\x1b[?7l";
const END_DRAWING: &str = "\x1b[J\x1b[?7h";
const CLEAR_LINE: &str = "\x1b[2K";

const BETWEEN_PANES: &str = " | ";
const CUT: &str = " >";

/// Standard output as a screen. When it is dropped, the last table is left behind in full.
#[derive(Default)]
pub(crate) struct Screen {
    table: Option<String>,
}

impl Screen {
    /// Whether standard output is a terminal that follows the sequences above.
    pub(crate) fn is_available() -> bool {
        // A Windows console does so only once it is told to, which asking for colours does.
        io::stdout().is_terminal()
            && (cfg!(unix) || console::Term::stdout().features().colors_supported())
    }

    /// Shows `table`, whose first line is its header, under `title`.
    pub(crate) fn draw(&mut self, title: &str, table: String) -> io::Result<()> {
        let (height, width) = console::Term::stdout().size();
        let lines = layout(title, &table, height.into(), width.into());
        let enter = if self.table.replace(table).is_none() { OTHER_SCREEN } else { "" };
        let text = lines.join(&format!("\r\n{CLEAR_LINE}"));
        let mut out = io::stdout().lock();
        out.write_all(format!("{enter}{BEGIN_DRAWING}{CLEAR_LINE}{text}{END_DRAWING}").as_bytes())?;
        out.flush()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        if let Some(table) = &self.table {
            let _ = write!(io::stdout(), "{USUAL_SCREEN}{table}");
        }
    }
}

/// Sets the rows side by side as far as they fit, and says how many do not.
fn layout(title: &str, table: &str, height: usize, width: usize) -> Vec<String> {
    let mut rows = table.lines();
    let (header, rows) = (rows.next().unwrap_or_default(), rows.collect::<Vec<_>>());
    let pane_width = table.lines().map(UnicodeWidthStr::width).max().unwrap_or(0);
    let most_panes =
        ((width + BETWEEN_PANES.len() - 1) / (pane_width + BETWEEN_PANES.len())).max(1);
    // The title, the header and the last line take three.
    let room = height.saturating_sub(3).max(1);
    let panes: Vec<_> = rows.chunks(room).take(most_panes).collect();

    let side_by_side = |cells: Vec<&str>| {
        let pad = |cell: &&str| format!("{cell}{}", " ".repeat(pane_width - cell.width()));
        cells.iter().map(pad).collect::<Vec<_>>().join(BETWEEN_PANES).trim_end().to_owned()
    };
    let mut lines = vec![title.to_owned(), side_by_side(vec![header; panes.len()])];
    lines.extend(
        (0..room.min(rows.len())).map(|row| {
            side_by_side(panes.iter().filter_map(|pane| pane.get(row).copied()).collect())
        }),
    );
    lines.push(match rows.len().saturating_sub(room * panes.len()) {
        0 => String::new(),
        hidden => format!("... and {hidden} more: name fewer points, or enlarge the window"),
    });
    lines.iter().take(height.max(1)).map(|line| fit(line, width)).collect()
}

/// Cuts between words, since part of a number would be a wrong value. The last column stays free.
fn fit(line: &str, width: usize) -> String {
    if line.width() < width {
        return line.to_owned();
    }
    let mut starts = line.rmatch_indices(' ').map(|(space, _)| line[..space].trim_end());
    let start = starts.find(|start| start.width() + CUT.len() < width);
    format!("{}{CUT}", start.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::layout;

    const TABLE: &str = "POINT\na 1\nb 2\nc 3\nd 4\ne 5\n";

    #[test]
    fn a_table_that_fits_is_shown_whole() {
        assert_eq!(
            layout("t", TABLE, 8, 80),
            ["t", "POINT", "a 1", "b 2", "c 3", "d 4", "e 5", ""]
        );
    }

    #[test]
    fn a_tall_table_goes_side_by_side_and_counts_the_rest() {
        let rest = "... and 1 more: >";
        let lines = ["t", "POINT | POINT", "a 1   | c 3", "b 2   | d 4", rest];
        assert_eq!(layout("t", TABLE, 5, 18), lines);
    }

    #[test]
    fn a_tiny_window_is_never_overfilled() {
        assert_eq!(layout("t", TABLE, 2, 6), ["t", "POINT"]);
    }

    #[test]
    fn a_narrow_window_never_shows_part_of_a_number() {
        assert_eq!(layout("t", "POINT\nvolts 219.81 V\n", 4, 11)[2], "volts >");
    }
}
