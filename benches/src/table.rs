//! Results as Markdown, each against its target.

use std::fmt;

/// A bound, and whether it held.
pub struct Target {
    text: String,
    met: bool,
}

impl Target {
    pub fn new(text: impl Into<String>, met: bool) -> Option<Self> {
        Some(Self { text: text.into(), met })
    }
}

pub struct Table {
    columns: &'static [&'static str],
    rows: Vec<(Vec<String>, Option<Target>)>,
}

impl Table {
    pub fn new(columns: &'static [&'static str]) -> Self {
        Self { columns, rows: Vec::new() }
    }

    pub fn row(&mut self, cells: impl Into<Vec<String>>, target: Option<Target>) {
        self.rows.push((cells.into(), target));
    }

    pub fn has_miss(&self) -> bool {
        self.targets().any(|target| !target.met)
    }

    fn targets(&self) -> impl Iterator<Item = &Target> {
        self.rows.iter().filter_map(|(_, target)| target.as_ref())
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let if_targets = |text| if self.targets().next().is_some() { text } else { "" };
        writeln!(f, "| {} |{}", self.columns.join(" | "), if_targets(" Target |"))?;
        writeln!(f, "| --- |{}{}", " ---: |".repeat(self.columns.len() - 1), if_targets(" --- |"))?;
        for (cells, target) in &self.rows {
            write!(f, "| {} |", cells.join(" | "))?;
            match target {
                Some(Target { text, met: true }) => writeln!(f, " {text}: met |"),
                Some(Target { text, met: false }) => writeln!(f, " {text}: **missed** |"),
                None => writeln!(f, "{}", if_targets(" |")),
            }?;
        }
        Ok(())
    }
}
