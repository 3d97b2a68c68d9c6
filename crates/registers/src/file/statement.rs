//! Parsing a file one statement at a time: a header, or a key with its value.
//!
//! The `toml` crate would hold every token of the file and a map for each table, which takes up to
//! 100 times the file's size before anything can be refused.

use std::borrow::Cow;
use std::mem;
use std::string::ToString;
use std::vec::Vec;

use toml_datetime::Datetime;
use toml_parser::decoder::ScalarKind;
use toml_parser::lexer::{Token, TokenKind};
use toml_parser::parser::{Event, EventKind, ValidateWhitespace, parse_document};
use toml_parser::{ParseError, Source};

use super::Content;
use super::syntax::Mistake;

/// A bus with a device takes about ten.
const MAX_ITEMS: usize = 500_000;

/// Enough for 25,000 devices in one inline list.
const MAX_TOKENS: usize = 1 << 20;

/// Far more than any of Keiki's files needs, and far less than would strain a stack.
const MAX_DEPTH: usize = 32;

const TOO_MANY: &str = "the file has more than 500,000 items; check that it is the right one";
const TOO_LONG: &str =
    "this list or table has too many items; check that the file is the right one";
const TOO_DEEP: &str = "lists, tables or dotted keys are nested too deeply; check the brackets";

/// Hands `take` the events of the file, once all of it is known to be sound and within the limits.
pub(super) fn parse(
    source: Source<'_>,
    mut take: impl FnMut(Event) -> Result<(), Mistake>,
) -> Result<(), Mistake> {
    check(source)?;
    for_each(source, |statement| {
        let mut taken = Ok(());
        let mut receive = |event| {
            if taken.is_ok() {
                taken = take(event);
            }
        };
        parse_document(statement, &mut receive, &mut ());
        taken
    })
}

fn check(source: Source<'_>) -> Result<(), Mistake> {
    let (mut items, mut has_key) = (0, false);
    for_each(source, |statement| {
        // Each part of a key is an item, and so is each value that has no key.
        let mut count = |event: Event| match event.kind() {
            EventKind::SimpleKey => items += 1,
            EventKind::KeyValSep => has_key = true,
            EventKind::Scalar | EventKind::ArrayOpen | EventKind::InlineTableOpen => {
                items += usize::from(!mem::take(&mut has_key));
            }
            _ => {}
        };
        let mut receiver = ValidateWhitespace::new(&mut count, source);
        checked(|error| parse_document(statement, &mut receiver, error))?;
        let start = statement[0].span().start();
        if items > MAX_ITEMS { Err(Mistake::Explained(start, TOO_MANY)) } else { Ok(()) }
    })
}

/// Hands `take` the tokens of each statement that is neither too long nor too deep to parse.
fn for_each(
    source: Source<'_>,
    mut take: impl FnMut(&[Token]) -> Result<(), Mistake>,
) -> Result<(), Mistake> {
    // `open` has the depth inside each bracket, to which the parts of a dotted key add.
    let (mut statement, mut open, mut dots) = (Vec::<Token>::new(), Vec::new(), 0);
    for token in source.lex() {
        statement.push(token);
        let depth = open.last().unwrap_or(&0) + dots;
        if depth > MAX_DEPTH {
            return Err(Mistake::Explained(token.span().start(), TOO_DEEP));
        } else if statement.len() > MAX_TOKENS {
            return Err(Mistake::Explained(statement[0].span().start(), TOO_LONG));
        }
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
        if token.kind() == TokenKind::Eof || (token.kind() == TokenKind::Newline && open.is_empty())
        {
            take(&statement)?;
            statement.clear();
        }
    }
    Ok(())
}

/// The text of a key's event.
pub(super) fn key(source: Source<'_>, event: Event) -> Result<Cow<'_, str>, Mistake> {
    let mut text = Cow::Borrowed("");
    checked(|error| source.get(event).map(|raw| raw.decode_key(&mut text, error)))?;
    Ok(text)
}

/// The value of a scalar's event.
pub(super) fn scalar(source: Source<'_>, event: Event) -> Result<Content, Mistake> {
    let mut text = Cow::Borrowed("");
    let kind = checked(|error| source.get(event).map(|raw| raw.decode_scalar(&mut text, error)))?;
    Ok(match kind {
        None | Some(ScalarKind::String) => Content::Text(text.into()),
        Some(ScalarKind::Boolean(on)) => Content::Switch(on),
        Some(ScalarKind::Float) => Content::Number(text.trim_start_matches('+').into()),
        Some(ScalarKind::Integer(radix)) => {
            let number = i128::from_str_radix(&text, radix.value());
            // The digits of `0x...` alone would be another number.
            let as_written = || source.get(event).map_or("", |raw| raw.as_str()).replace('_', "");
            Content::Number(number.map_or_else(|_| as_written(), |number| number.to_string()))
        }
        Some(ScalarKind::DateTime) => match text.parse::<Datetime>() {
            Ok(time) => Content::Time(time.to_string()),
            Err(error) => return Err(Mistake::Syntax(event.span().start(), error.to_string())),
        },
    })
}

fn checked<R>(run: impl FnOnce(&mut Option<ParseError>) -> R) -> Result<R, Mistake> {
    let mut first_error = None;
    let result = run(&mut first_error);
    first_error.map_or(Ok(result), |error| Err(error.into()))
}
