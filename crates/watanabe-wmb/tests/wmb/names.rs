use keiki_registers::Table;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use watanabe_wmb::*;

use crate::{simulated, write_by_name};

#[test]
fn a_name_is_written_as_shift_jis_padded_with_zeros() {
    let (twin, mut module) = simulated::<Di16>();
    module.write(ModuleName, "A空調".parse().unwrap()).wait().unwrap();
    let words = [&[0x418B, 0xF392, 0xB200][..], &[0; 13]].concat();
    assert_eq!(twin.take_writes(), [(0x1B58, words)]);
    assert_eq!(module.read(ModuleName).wait().unwrap().to_text().unwrap(), "A空調");
}

#[test]
fn padding_of_spaces_and_whatever_follows_a_zero_are_not_part_of_a_name() {
    let (twin, mut module) = simulated::<Di16>();
    for padding in [[0x2020; 15], [0x005A; 15]] {
        twin.set_words(Table::Holding, 0x1B58, &[&[0x2041][..], &padding].concat());
        assert_eq!(module.read(ModuleName).wait().unwrap().to_string(), " A");
    }
}

#[test]
fn thirty_two_bytes_fit_and_one_more_is_refused() {
    for full in ["a".repeat(32), "盤".repeat(16), "ｱ".repeat(32)] {
        assert_eq!(full.parse::<Name>().unwrap().to_string(), full);
        for more in ["a", "盤", "盤盤盤"] {
            let longer = format!("{full}{more}");
            assert_eq!(longer.parse::<Name>(), Err(ValueError::TooLong { max_bytes: 32 }));
        }
    }
}

#[test]
fn text_that_would_not_read_back_as_itself_is_refused() {
    // Shift-JIS would turn the first three into a backslash, a tilde and a full-width hyphen.
    for text in ["¥", "‾", "−", "é", "😀", "pump ", "a\0b", "a\nb", "hex:4", "hex:+4", "hex:4100"]
    {
        assert!(matches!(text.parse::<Name>(), Err(ValueError::Other(_))), "{text:?}");
    }
}

#[test]
fn bytes_that_no_text_stands_for_are_shown_in_hexadecimal() {
    // 8790H is a second code for the sign at 81E0H.
    let cases: [(&[u8], _); 4] = [
        (b"\xFF\xFF", "hex:FFFF"),
        (b"A\x8B", "hex:418B"),
        (b"\x87\x90", "hex:8790"),
        (b"hex:41", "hex:6865783A3431"),
    ];
    for (bytes, shown) in cases {
        assert_eq!(Name::from_bytes(bytes).unwrap().to_string(), shown);
    }
    assert_eq!(Name::from_bytes(b"\x87\x90").unwrap().to_text().unwrap(), "≒");
}

#[test]
fn a_name_is_serialised_as_its_text() {
    let name: Name = serde_json::from_str(r#""空調""#).unwrap();
    assert_eq!(name.as_bytes(), b"\x8B\xF3\x92\xB2");
    assert_eq!(serde_json::to_string(&name).unwrap(), r#""空調""#);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(932),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn whatever_a_module_holds_can_be_written_back_by_name(
        words in prop::collection::vec(prop_oneof![any::<u16>(), 0x889F_u16..0x88FC, 0x8740_u16..0x879C], 0..=16),
    ) {
        let (twin, mut module) = simulated::<Ao4>();
        twin.set_words(Table::Holding, 0x1B58, &words);
        let name = module.read(ModuleName).wait().unwrap();
        let (other, _) = simulated::<Ao4>();
        write_by_name(&other, &[("name", &name.to_string())]).unwrap();
        prop_assert_eq!(other.get(ModuleName), name);
    }
}

#[test]
fn plain_text_gives_hex_no_meaning() {
    assert_eq!(Name::from_text("hex:41").unwrap().as_bytes(), b"hex:41");
    assert_eq!("hex:41".parse::<Name>().unwrap().as_bytes(), b"A");
    assert!(Name::from_text("\u{1F600}").is_err());
}
