//! Putting each statement of a file in its table, by the rules of TOML.

use std::mem;
use std::sync::Arc;
use std::vec::Vec;

use toml_parser::Source;
use toml_parser::parser::{Event, EventKind};

use super::error::Place;
use super::syntax::Mistake;
use super::table::Origin;
use super::{Content, Item, Table, statement};

pub(super) fn read(text: &str, file: &Place) -> Result<Table, Mistake> {
    let mut document = Document {
        source: Source::new(text),
        root: Table::new(file.at(1), Origin::Header),
        header: Vec::new(),
        keys: Vec::new(),
        open: Vec::new(),
        offset: 0,
        place: file.at(1),
    };
    statement::parse(document.source, |event| document.take(event))?;
    Ok(document.root)
}

struct Key {
    name: Arc<str>,
    offset: usize,
    place: Place,
}

impl Key {
    fn duplicate(&self) -> Mistake {
        Mistake::Syntax(self.offset, "duplicate key".into())
    }
}

/// A list or inline table that has not yet been closed.
struct Open {
    /// Where it goes. In a list it has the list's key, at its own place.
    keys: Vec<Key>,
    content: Content,
}

struct Document<'t> {
    source: Source<'t>,
    root: Table,
    header: Vec<Key>,
    /// The parts so far of a dotted key.
    keys: Vec<Key>,
    open: Vec<Open>,
    /// Where the last event began.
    offset: usize,
    place: Place,
}

impl Document<'_> {
    fn take(&mut self, event: Event) -> Result<(), Mistake> {
        self.move_to(event.span().start());
        match event.kind() {
            EventKind::SimpleKey => {
                let key = self.key_here(statement::key(self.source, event)?.into());
                self.keys.push(key);
            }
            EventKind::StdTableClose => self.begin_table(false)?,
            EventKind::ArrayTableClose => self.begin_table(true)?,
            EventKind::Scalar => {
                self.open(statement::scalar(self.source, event)?);
                self.close()?;
            }
            EventKind::ArrayOpen => self.open(Content::List(Vec::new())),
            EventKind::InlineTableOpen => self.open(table(&self.place, Origin::Inline)),
            EventKind::ArrayClose | EventKind::InlineTableClose => self.close()?,
            _ => {}
        }
        Ok(())
    }

    fn move_to(&mut self, offset: usize) {
        let passed = self.source.input().get(self.offset..offset).unwrap_or_default();
        if passed.contains('\n') {
            let line = self.place.line().unwrap_or(1) + passed.matches('\n').count();
            self.place = self.place.at(line);
        }
        self.offset += passed.len();
    }

    fn key_here(&self, name: Arc<str>) -> Key {
        Key { name, offset: self.offset, place: self.place.clone() }
    }

    fn begin_table(&mut self, is_in_list: bool) -> Result<(), Mistake> {
        self.header = mem::take(&mut self.keys);
        let Some((key, path)) = self.header.split_last() else { return Ok(()) };
        let parent = descend(&mut self.root, path, Origin::InHeader)?;
        let make = || match is_in_list {
            true => Content::List(Vec::new()),
            false => table(&key.place, Origin::InHeader),
        };
        match parent.get_or_add(&key.name, &key.place, make) {
            (Content::List(items), is_new) if is_in_list => {
                if !is_new && last_headed(items).is_none() {
                    return Err(key.duplicate());
                }
                item(key, table(&key.place, Origin::Header)).add_to(items);
            }
            (Content::Table(table), _) if !is_in_list && table.origin() == Origin::InHeader => {
                table.redefine(key.place.clone(), Origin::Header);
            }
            _ => return Err(key.duplicate()),
        }
        Ok(())
    }

    fn open(&mut self, content: Content) {
        let mut keys = mem::take(&mut self.keys);
        if let (None, Some(list)) =
            (keys.last(), self.open.last().and_then(|open| open.keys.last()))
        {
            keys.push(self.key_here(list.name.clone()));
        }
        self.open.push(Open { keys, content });
    }

    fn close(&mut self) -> Result<(), Mistake> {
        let Some(Open { keys, content }) = self.open.pop() else { return Ok(()) };
        let Some((key, path)) = keys.split_last() else { return Ok(()) };
        let outer = match self.open.last_mut().map(|open| &mut open.content) {
            Some(Content::List(items)) => {
                item(key, content).add_to(items);
                return Ok(());
            }
            Some(Content::Table(table)) => table,
            _ => descend(&mut self.root, &self.header, Origin::InHeader)?,
        };
        let parent = descend(outer, path, Origin::Dotted)?;
        let (_, is_new) = parent.get_or_add(&key.name, &key.place, || content);
        if is_new { Ok(()) } else { Err(key.duplicate()) }
    }
}

/// The table at `path`, which is part of a header or of a dotted key, as `origin` says.
fn descend<'t>(
    from: &'t mut Table,
    path: &[Key],
    origin: Origin,
) -> Result<&'t mut Table, Mistake> {
    path.iter().try_fold(from, |parent, key| {
        let inner = match parent.get_or_add(&key.name, &key.place, || table(&key.place, origin)).0 {
            Content::Table(table) => Some(table),
            Content::List(items) => last_headed(items),
            _ => None,
        };
        let inner = inner.ok_or_else(|| key.duplicate())?;
        match (inner.origin(), origin) {
            (Origin::Inline, _) | (Origin::Header, Origin::Dotted) => return Err(key.duplicate()),
            (Origin::InHeader, Origin::Dotted) => inner.redefine(key.place.clone(), origin),
            _ => {}
        }
        Ok(inner)
    })
}

/// The newest table of a list that `[[headers]]` made.
fn last_headed(items: &mut [Item]) -> Option<&mut Table> {
    match &mut items.last_mut()?.content {
        Content::Table(table) if table.origin() == Origin::Header => Some(table),
        _ => None,
    }
}

fn table(place: &Place, origin: Origin) -> Content {
    Content::Table(Table::new(place.clone(), origin))
}

fn item(key: &Key, content: Content) -> Item {
    Item { key: key.name.clone(), place: key.place.clone(), content }
}
