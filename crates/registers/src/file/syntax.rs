//! What is wrong with a file's syntax, and what to try.

use std::format;
use std::string::String;
use std::vec::Vec;

use toml_parser::lexer::TokenKind;
use toml_parser::{Expected, ParseError, Source};

use super::FileError;
use super::error::Place;

/// Why some text is not a file, and the offset at which that shows.
pub(super) enum Mistake {
    /// What happened and what to try.
    Explained(usize, &'static str),
    /// A complaint that needs its line to make sense.
    Syntax(usize, String),
}

impl Mistake {
    pub(super) fn in_file(self, file: &Place, text: &str) -> FileError {
        let (Self::Explained(offset, _) | Self::Syntax(offset, _)) = self;
        let before = &text.as_bytes()[..offset.min(text.trim_end().len())];
        let breaks = before.iter().filter(|&&byte| byte == b'\n').count();
        let place = file.at(breaks + 1);
        match self {
            Self::Explained(_, message) => place.error(message),
            Self::Syntax(_, complaint) => {
                let line = text.split('\n').nth(breaks).unwrap_or_default().trim();
                // What may be a password is not shown.
                let is_secret =
                    line.starts_with("pass") || line.contains("://") && line.contains('@');
                let shown = if is_secret { line.split(['=', ':', ' ']).next() } else { Some(line) };
                let letters = shown.unwrap_or_default().chars();
                let excerpt: String = letters.filter(|c| !c.is_control()).take(80).collect();
                place.error(format!("{complaint} in `{excerpt}`; {}", advice(&complaint, line)))
            }
        }
    }
}

impl From<ParseError> for Mistake {
    fn from(error: ParseError) -> Self {
        let expected = error.expected().unwrap_or_default().iter().filter_map(|one| match one {
            Expected::Literal("\n") => Some("newline".into()),
            Expected::Literal(text) => Some(format!("`{text}`")),
            Expected::Description(text) => Some(String::from(*text)),
            _ => None,
        });
        let expected = expected.collect::<Vec<_>>().join(", ");
        let lead = if expected.is_empty() { "" } else { ", expected " };
        let offset = error.unexpected().or(error.context()).map_or(0, |span| span.start());
        Self::Syntax(offset, format!("{}{lead}{expected}", error.description()))
    }
}

/// What to try, given the parser's complaint about `line`.
fn advice(complaint: &str, line: &str) -> &'static str {
    let has = |wanted: fn(char) -> bool| {
        let bare = Source::new(line).lex().filter(|token| token.kind() == TokenKind::Atom);
        bare.filter_map(|token| line.get(token.span().start()..token.span().end()))
            .any(|atom| atom.contains(wanted))
    };
    let value = line.split_once('=').map(|(_, value)| value.trim_start());
    if complaint.contains("duplicate") {
        "give each key once, and begin each table of a list with double brackets, as in [[name]]"
    } else if has(|c| matches!(c, '“' | '”' | '‘' | '’')) {
        "use straight quotes (\") in place of curly ones"
    } else if has(|c| matches!(c, '−' | '\u{FF01}'..='\u{FF5E}')) {
        "the line has a full-width character outside quotes; retype it in ASCII"
    } else if line.contains('\\') {
        "put text that has a backslash in single quotes, as in 'C:\\keiki'"
    } else if value.is_some_and(|value| !value.starts_with(['"', '\'', '[', '{'])) {
        "put text in quotes, as in \"300ms\", and write numbers as 7 or 1.5 and switches as true or false"
    } else {
        "a line is key = value, [table] or # comment, and every quote and bracket must be closed"
    }
}
