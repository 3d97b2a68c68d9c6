//! Numbers, choices and addresses as people type them.

use keiki_registers::codec::spelling::{TypedAddress, parse_table, plain};
use keiki_registers::units::{Amperes, Celsius, Minutes, Percent, Seconds, Volts, WattHours};
use keiki_registers::{Listed, Table, dec};

#[test]
fn a_comma_is_dropped_only_where_it_cannot_be_a_decimal_point() {
    for (typed, meant) in [
        ("1,5", "1,5"),
        ("0,500s", "0,500s"),
        ("-1,234.5 W", "-1234.5 W"),
        ("１，２３４，５６７", "1234567"),
        ("ch1,ch2", "ch1,ch2"),
        ("1m, 30s", "1m, 30s"),
        ("1,2,3", "1,2,3"),
        ("0,001,002", "0,001,002"),
        ("1.234,5", "1.234,5"),
    ] {
        assert_eq!(plain(typed).unwrap(), meant);
    }
    for typed in ["1,500", "-12,000 V", "1m 1,500ms", "１、５００", "1,0000"] {
        assert!(plain(typed).unwrap_err().to_string().contains("comma"), "{typed}");
    }
}

#[test]
fn a_quantity_converts_exactly_or_not_at_all() {
    for typed in ["6.6kV", "6.6 KV", "6600 v", "６．６ｋＶ", "6600000mV", "6600000mv", "0.0066 MV"]
    {
        assert_eq!(typed.parse(), Ok(Volts::new(6600)), "{typed}");
    }
    assert_eq!("１．５％".parse(), Ok(Percent::new(dec!(1.5))));
    assert_eq!("−12.5℃".parse(), Ok(Celsius::new(dec!(-12.5))));
    assert_eq!("1.5MWh".parse(), Ok(WattHours::new(1_500_000)));
    assert_eq!("500MA".parse(), Ok(Amperes::new(dec!(0.5))));
    assert_eq!("1.5 min".parse(), Ok(Seconds::new(90)));
    assert_eq!("90s".parse(), Ok(Minutes::new(dec!(1.5))));
    assert!("20s".parse::<Minutes>().is_err());
    for typed in ["1mWh", "1kW", "1k", "1,500", "1 500", "1e3", "9223372036854775807kWh"] {
        assert!(typed.parse::<WattHours>().is_err(), "{typed}");
    }
}

#[test]
fn a_choice_is_found_by_its_name_or_amount_and_never_by_its_code() {
    const CHOICES: &[Listed] = &[
        Listed::new("5a", 1),
        Listed::new("7.5a", 3),
        Listed::new("75a", 5),
        Listed::new("20ms", 30),
        Listed::new("20s", 31),
        Listed::new("100ms/div", 32),
        Listed::new("pulse-500ms", 33),
        Listed::new("4-20ma", 34),
        Listed::new("range-pm10v", 35),
        Listed::new("eight", 36),
        Listed::new("pattern6", 37),
    ];
    let find =
        |typed| Listed::find(CHOICES, typed).map(Listed::name).map_err(|error| error.to_string());
    for (typed, name) in [
        ("5 A", "5a"),
        ("7.50A", "7.5a"),
        ("７５", "75a"),
        ("0.02s", "20ms"),
        ("0.1 s/div", "100ms/div"),
        ("0.5s", "pulse-500ms"),
        ("Pulse 500 ms", "pulse-500ms"),
        ("４－２０ ｍＡ", "4-20ma"),
        ("8", "eight"),
        ("6", "pattern6"),
    ] {
        assert_eq!(find(typed), Ok(name), "{typed}");
    }
    assert!(find("20").unwrap_err().contains("more than one of the choices"));
    assert!(find("5").unwrap_err().contains("the code of another"));
    for typed in ["3", "4", "7 5a", "75 V", "10V", "20mA", "-75", ""] {
        assert!(find(typed).unwrap_err().contains("not one of the choices"), "{typed}");
    }
}

#[test]
fn an_address_is_the_one_on_the_wire() {
    for typed in ["390", "0390", "0x0186", "0X186", "0186H", "0186 h", "０１８６Ｈ"] {
        let address: TypedAddress = typed.parse().unwrap();
        assert!(address.get() == 390 && address.hint().is_none(), "{typed}");
    }
    for typed in ["", "-1", "+1", "65536", "10000H", "1A", "0x", "0x1H", "1.0", "1,500"] {
        assert!(typed.parse::<TypedAddress>().is_err(), "{typed}");
    }
    let tables = ["Coils", "discrete input", "INPUT", "holding-registers", "register"];
    assert_eq!(
        tables.map(parse_table),
        [Some(Table::Coil), Some(Table::Discrete), Some(Table::Input), Some(Table::Holding), None]
    );
}

#[test]
fn a_number_with_a_digit_for_its_table_gets_a_hint() {
    let hint = |typed: &str| match typed.parse::<TypedAddress>() {
        Ok(address) => address.hint().map(|hint| hint.to_string()).unwrap_or_default(),
        Err(error) => error.to_string(),
    };
    for (typed, meant) in [
        ("00001", "00001 often means the table coil and the address 0 (0000H)"),
        ("10017", "the table discrete and the address 16 (0010H)"),
        ("30391", "the table input and the address 390 (0186H)"),
        ("40001", "the table holding and the address 0 (0000H)"),
        ("400001", "the table holding and the address 0 (0000H)"),
        ("365536", "the table input and the address 65535 (FFFFH)"),
    ] {
        assert!(hint(typed).contains(meant), "{}", hint(typed));
    }
    for typed in ["40000", "20001", "4001", "4001H", "465537"] {
        assert!(!hint(typed).contains("manual"), "{typed}");
    }
}
