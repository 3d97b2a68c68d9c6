use keiki_registers::{Decimal, Entry, Map, Options, Register};

/// Turns a fuzzer's bytes into options, points and values, so that few inputs are wasted. Past its
/// end it gives zeros.
pub(super) struct Input<'a>(pub(super) &'a [u8]);

impl<'a> Input<'a> {
    pub(super) fn byte(&mut self) -> u8 {
        self.take(1).first().copied().unwrap_or(0)
    }

    pub(super) fn word(&mut self) -> u16 {
        u16::from_be_bytes([self.byte(), self.byte()])
    }

    /// As many bytes as the one before them says.
    pub(super) fn bytes(&mut self) -> &'a [u8] {
        let len = self.byte();
        self.take(len.into())
    }

    fn take(&mut self, len: usize) -> &'a [u8] {
        let taken;
        (taken, self.0) = self.0.split_at(len.min(self.0.len()));
        taken
    }

    pub(super) fn options(&mut self, map: &Map) -> Options {
        map.options().iter().fold(Options::NONE, |options, option| {
            let choice =
                option.choices().get(usize::from(self.byte()) % (option.choices().len() + 1));
            choice.map_or(options, |&choice| options.with_choice(option, choice))
        })
    }

    /// The row is chosen first, so that one with many points does not crowd out the rest.
    pub(super) fn point(&mut self, map: &Map, wanted: fn(&&Register) -> bool) -> Option<Entry> {
        let rows = || map.registers().filter(wanted);
        let row = rows().nth(usize::from(self.word()).checked_rem(rows().count())?)?;
        let positions =
            row.axes().iter().map(|axis| self.byte().checked_rem(axis.labels().count()));
        Some(Entry::new(row, &positions.collect::<Option<Vec<_>>>()?))
    }

    /// A value as a person might type it: a choice, so many steps above the least, a number, or anything.
    pub(super) fn text(&mut self, entry: Entry) -> Option<String> {
        let (format, form) = (entry.register().format(), self.byte());
        let mut number =
            || i64::from((0..=form / 4 % 4).fold(0, |sum, _| sum << 8 | i32::from(self.byte())));
        Some(match (form % 4, format.choices, format.range) {
            (0, choices @ [_, ..], _) => {
                choices[usize::from(self.byte()) % choices.len()].name().into()
            }
            (0 | 1, _, Some([min, _, step])) => {
                min.checked_add(step.checked_mul(Decimal::whole(number()))?)?.to_string()
            }
            (3, ..) => String::from_utf8_lossy(self.bytes()).into(),
            _ => Decimal::scaled(number(), -((form / 32) as i8))?.to_string(),
        })
    }
}
