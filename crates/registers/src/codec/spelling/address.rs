use core::fmt;
use core::str::FromStr;

use modbus_core_traits::Table;

use crate::value::plain;

/// Reads a whole number in decimal, or in hexadecimal as `0x0186` or `0186H`.
pub fn parse_unsigned(typed: &str) -> Option<u32> {
    let text = plain(typed).ok()?;
    let hexadecimal = (text.strip_prefix("0x").or(text.strip_prefix("0X")))
        .or(text.strip_suffix(['H', 'h']).map(str::trim_end));
    let (digits, radix) = hexadecimal.map_or((&*text, 10), |digits| (digits, 16));
    u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
}

/// Reads `coil`, `discrete`, `input` or `holding`, or a longer form such as `input-registers`.
pub fn parse_table(typed: &str) -> Option<Table> {
    const NAMES: [(Table, &[&str]); 4] = [
        (Table::Coil, &["coil"]),
        (Table::Discrete, &["discrete", "discrete-input"]),
        (Table::Input, &["input", "input-register"]),
        (Table::Holding, &["holding", "holding-register"]),
    ];
    let text = plain(typed).ok()?;
    let letters =
        text.strip_suffix(['s', 'S']).unwrap_or(&text).chars().map(|letter| match letter {
            ' ' | '_' => '-',
            _ => letter.to_ascii_lowercase(),
        });
    let is = |name: &&str| name.chars().eq(letters.clone());
    NAMES.into_iter().find(|(_, names)| names.iter().any(is)).map(|(table, _)| table)
}

/// An address on the wire, as it was typed: in decimal, or as `0x0186` or `0186H`.
///
/// Many manuals count from 1 after a digit for the table, so that 40001 is holding register 0. Many
/// devices also have a register 40001, so the number is always taken as it stands.
///
/// ```
/// use keiki_registers::codec::spelling::TypedAddress;
///
/// let address: TypedAddress = "40108".parse()?;
/// assert_eq!(address.get(), 40108);
/// assert_eq!(
///     address.hint().unwrap().to_string(),
///     "a manual's 40108 often means the table holding and the address 107 (006BH) on the wire",
/// );
/// assert!("9CACH".parse::<TypedAddress>()?.hint().is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TypedAddress {
    address: u16,
    reference: Option<Reference>,
}

impl TypedAddress {
    /// The address on the wire.
    pub const fn get(self) -> u16 {
        self.address
    }

    /// What else the number may mean, to add to the error when a device refuses it.
    pub fn hint(self) -> Option<impl fmt::Display> {
        self.reference
    }
}

impl FromStr for TypedAddress {
    type Err = AddressError;

    fn from_str(typed: &str) -> Result<Self, AddressError> {
        let reference = plain(typed).ok().and_then(|digits| Reference::parse(&digits));
        let address = parse_unsigned(typed).and_then(|number| number.try_into().ok());
        address.map(|address| Self { address, reference }).ok_or(AddressError(reference))
    }
}

/// Text that is not an address on the wire. For a number such as 400001 it says which is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AddressError(Option<Reference>);

impl fmt::Display for AddressError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an address is from 0 to 65535, in decimal or as 0x0186 or 0186H")?;
        self.0.map_or(Ok(()), |reference| write!(f, "; {reference}"))
    }
}

impl core::error::Error for AddressError {}

/// Five or six digits, of which the first names the table and the rest count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Reference {
    number: u32,
    digits: usize,
    table: Table,
    address: u16,
}

impl Reference {
    fn parse(text: &str) -> Option<Self> {
        let (first, rest) = text.split_at_checked(1).filter(|_| matches!(text.len(), 5 | 6))?;
        let table = match first {
            "0" => Table::Coil,
            "1" => Table::Discrete,
            "3" => Table::Input,
            "4" => Table::Holding,
            _ => return None,
        };
        let address = rest.parse::<u32>().ok()?.checked_sub(1)?.try_into().ok()?;
        Some(Self { number: text.parse().ok()?, digits: text.len(), table, address })
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { number, digits, table, address } = *self;
        write!(
            f,
            "a manual's {number:0digits$} often means the table {table} and the address {address} ({address:04X}H) on the wire"
        )
    }
}
