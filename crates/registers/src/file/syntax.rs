//! What is checked before parsing, and advice for what the parser refuses.

use std::vec::Vec;

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

/// Far more than any of Keiki's files needs, and far less than would strain a stack.
const MAX_DEPTH: usize = 32;

/// The offset at which arrays, inline tables and dotted keys together nest too deeply.
pub(super) fn too_deep(text: &str) -> Option<usize> {
    let (mut open, mut dots) = (Vec::new(), 0);
    Source::new(text).lex().find_map(|token| {
        let depth = open.last().unwrap_or(&0) + dots;
        match token.kind() {
            TokenKind::Dot => dots += 1,
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => {
                open.push(depth + 1);
                dots = 0;
            }
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => drop(open.pop()),
            TokenKind::Comma | TokenKind::Newline => dots = 0,
            _ => {}
        }
        (depth > MAX_DEPTH).then(|| token.span().start())
    })
}

/// The offset of the first undecodable bytes that are not in a comment, where they do no harm.
pub(super) fn damage(text: &str) -> Option<usize> {
    let tokens = Source::new(text).lex().filter(|token| token.kind() != TokenKind::Comment);
    tokens.map(|token| token.span()).find_map(|span| {
        let found = text.get(span.start()..span.end())?.find(char::REPLACEMENT_CHARACTER)?;
        Some(span.start() + found)
    })
}

/// What to try, given the parser's complaint about `line`.
pub(super) fn advice(complaint: &str, line: &str) -> &'static str {
    let bare = Source::new(line).lex().filter(|token| token.kind() == TokenKind::Atom);
    let bare: Vec<_> =
        bare.filter_map(|token| line.get(token.span().start()..token.span().end())).collect();
    let has = |wanted: fn(char) -> bool| bare.iter().any(|atom| atom.contains(wanted));
    let value = line.split_once('=').map(|(_, value)| value.trim_start());
    if complaint.contains("duplicate") {
        "give each key once, and begin each table of a list with double brackets, as in [[name]]"
    } else if has(|c| matches!(c, '“' | '”' | '‘' | '’')) {
        "use straight quotes (\") in place of curly ones"
    } else if has(|c| matches!(c, '\u{A0}' | '\u{3000}' | '\u{FF01}'..='\u{FF5E}')) {
        "the line has a full-width character or a special space outside quotes; retype it in ASCII"
    } else if line.contains('\\') {
        "put text that has a backslash in single quotes, as in 'C:\\keiki'"
    } else if value.is_some_and(|value| !value.starts_with(['"', '\'', '[', '{'])) {
        "put text in quotes, as in \"300ms\", and write numbers as 7 or 1.5 and switches as true or false"
    } else {
        "a line is key = value, [table] or # comment, and every quote and bracket must be closed"
    }
}
