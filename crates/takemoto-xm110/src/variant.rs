//! The three things that the manual leaves open about the wire.

use keiki_registers::{DeviceOption, Dialect, OptionValue, Options, choices};

choices! {
    #![extras]
    /// Which byte of a register the meter sends first.
    #[derive(Default)]
    pub enum ByteOrder {
        /// As Modbus has it.
        #[default]
        HighFirst = 0 "high-first",
        /// As the manual's diagram of a reply has it.
        LowFirst = 1 "low-first",
    }

    /// Which of an energy's two registers comes first.
    #[derive(Default)]
    pub enum WordOrder {
        /// The more significant one.
        #[default]
        HighFirst = 0 "high-first",
        /// The less significant one.
        LowFirst = 1 "low-first",
    }

    /// How the manual's register numbers become addresses on the wire.
    #[derive(Default)]
    pub enum AddressBase {
        /// Register 4000 is at 4000, or 0FA0H.
        #[default]
        AsListed = 0 "as-listed",
        /// Register 4000 is at 3999, or 0F9FH.
        OneLess = 1 "one-less",
    }
}

impl OptionValue for ByteOrder {
    const OPTION: DeviceOption = DeviceOption::new::<Self>(
        0,
        "byte-order",
        "Which byte of a register comes first; probed by a read unless stated, and otherwise high-first",
    );
}

impl OptionValue for WordOrder {
    const OPTION: DeviceOption = DeviceOption::new::<Self>(
        1,
        "word-order",
        "Which register of an energy comes first; probed by a read unless stated, and otherwise high-first",
    );
}

impl OptionValue for AddressBase {
    const OPTION: DeviceOption = DeviceOption::new::<Self>(
        2,
        "address-base",
        "Whether register 4000 is at address 4000 or 3999; probed by a read unless stated, and otherwise as-listed",
    );
}

/// One way in which a meter may put its registers on the wire. [`Xm::probe`](crate::Xm::probe) finds it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub struct Variant {
    byte_order: ByteOrder,
    word_order: WordOrder,
    address_base: AddressBase,
}

impl Variant {
    /// All eight, the default first.
    pub const ALL: [Self; 8] = {
        let mut all = [Self::at(0); 8];
        let mut index = 1;
        while index < all.len() {
            all[index] = Self::at(index);
            index += 1;
        }
        all
    };

    /// The variant with these three settings.
    pub const fn new(
        byte_order: ByteOrder,
        word_order: WordOrder,
        address_base: AddressBase,
    ) -> Self {
        Self { byte_order, word_order, address_base }
    }

    const fn at(index: usize) -> Self {
        Self::new(
            ByteOrder::ALL[index % 2],
            WordOrder::ALL[index / 2 % 2],
            AddressBase::ALL[index / 4],
        )
    }

    /// Which byte of a register comes first.
    pub const fn byte_order(self) -> ByteOrder {
        self.byte_order
    }

    /// Which register of an energy comes first.
    pub const fn word_order(self) -> WordOrder {
        self.word_order
    }

    /// Where register 4000 is.
    pub const fn address_base(self) -> AddressBase {
        self.address_base
    }

    pub(crate) fn dialect(self) -> Dialect {
        let shift = if self.address_base == AddressBase::OneLess { -1 } else { 0 };
        Dialect::new(shift, self.byte_order == ByteOrder::LowFirst)
    }
}

/// What is not stated takes its default.
impl From<Options> for Variant {
    fn from(options: Options) -> Self {
        Self::new(
            options.get().unwrap_or_default(),
            options.get().unwrap_or_default(),
            options.get().unwrap_or_default(),
        )
    }
}

impl From<Variant> for Options {
    fn from(variant: Variant) -> Self {
        Self::NONE.with(variant.byte_order).with(variant.word_order).with(variant.address_base)
    }
}
