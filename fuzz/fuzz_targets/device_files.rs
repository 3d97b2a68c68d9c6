//! Any bytes as a device file. Each line of an error names the file. What is accepted generates a
//! driver, and its points pass the checks that a driver's get.
#![no_main]

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use keiki::named::Survey;
use keiki::registers::RequestCost;
use keiki::sim::{Bus, fuzz};
use keiki::{Device, DeviceFile, Options, UnitId, Wait};

const PATH: &str = "fuzzed.toml";

/// A model is never freed, so only so much source becomes one.
static ROOM: AtomicUsize = AtomicUsize::new(200 << 20);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = match DeviceFile::parse(PATH, bytes) {
        Ok(file) => file,
        Err(all) => {
            return assert!(
                all.to_string().lines().take(100).all(|line| line.starts_with(PATH)),
                "{all}"
            );
        }
    };
    let source = file.generate();
    assert!(!source.contains(['\r', '\u{202E}']), "{source}");
    if source.len() > 50_000
        || ROOM.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(source.len())).is_err()
    {
        return;
    }
    let (model, bus, unit) = (file.model(), Bus::new(), UnitId::of::<1>());
    bytes.chunks(32).for_each(|input| fuzz::decoders(model.map(), input));

    model.simulate(&bus, unit, Options::NONE, &[]).expect("every file has a twin");
    if let Ok(survey) = Survey::of(model, &["*"], RequestCost::default()) {
        for (point, result) in
            survey.entries().iter().zip(survey.run(&mut Device::of(model, bus, unit)).wait())
        {
            assert!(result.err().and_then(|error| error.bus()).is_none(), "{point}: {result:?}");
        }
    }
});
