use keiki_registers::{Device, Table};
use keiki_sim::{Answer, Bus, Respond, SerialLine};
use toho_wsz::*;

use crate::{UNIT, simulated};

fn identify(device: impl Respond) -> Identity {
    let link = SerialLine::new(Bus::new().with(UNIT, device)).link();
    Device::<Z5038, _>::new(link, UNIT).identify().wait().unwrap()
}

#[test]
fn the_model_passes_the_audit() {
    assert_eq!(keiki_sim::audit::<Z5038>(), [""; 0]);
}

#[test]
fn a_converter_is_recognised_at_every_position_of_its_switch() {
    for &input in InputType::ALL {
        let (twin, _) = simulated();
        sim::select(&twin, input);
        assert_eq!(identify(twin), Identity::Confirmed, "{input}");
    }
}

#[test]
fn a_converter_that_holds_only_zeros_is_not_turned_away() {
    let (twin, _) = simulated();
    twin.set_words(Table::Input, 0x20, &[0; 11]);
    twin.set_words(Table::Holding, 0x31, &[0]);
    assert_eq!(identify(twin.clone()), Identity::Confirmed);
    twin.set_words(Table::Input, 0x30, &[0]);
    assert_eq!(identify(twin), Identity::Possible);
}

#[test]
fn a_register_outside_its_range_marks_another_model() {
    use Table::{Holding, Input};
    for (table, address, word) in
        [(Input, 0x28, 0x10), (Input, 0x29, 0x10), (Input, 0x2A, 10), (Holding, 0x31, 251)]
    {
        let (twin, _) = simulated();
        twin.set_words(table, address, &[word]);
        assert_eq!(identify(twin), Identity::Other(None), "{address:#X}");
    }
}

#[test]
fn a_server_that_answers_everything_alike_is_never_confirmed() {
    let server = |word: u16| {
        move |request: &[u8]| {
            let data = word.to_be_bytes().repeat(request[4].into());
            Some(Answer::new([&[request[0], 2 * request[4]][..], &data].concat()))
        }
    };
    assert_eq!(
        [0, 1, 9, 0x0100].map(|word| identify(server(word))),
        [Identity::Possible, Identity::Possible, Identity::Possible, Identity::Other(None)]
    );
}
