//! Every model's identification, probe and procedures for writing by name, fed arbitrary replies.
//! Nothing is written before `apply`, a failed write is never a success, and on a truthful device
//! a setting reads back as it was given.
#![no_main]

use arbitrary::Arbitrary;
use keiki_cli::models::{ForModel, Supported};
use keiki_fuzz::pick::{Point, Typed, Variant};
use keiki_fuzz::unruly::{Twist, Unruly};
use keiki_registers::bus::{Buffer, Call, Error, Transport};
use keiki_registers::named::{Assignment, Change, Survey};
use keiki_registers::{Device, Role, UnitId, Wait, Way};
use keiki_sim::Twin;

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    variant: Variant,
    probes: bool,
    values: Vec<(Point, Typed<'a>)>,
    twists: Vec<Twist<'a>>,
}

/// No read of a change has a side effect. A wait keeps the link from repeating its reads only so that
/// it can count the time.
struct Rereading<'a>(Unruly<'a>);

impl Transport for Rereading<'_> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        self.0.exchange(&call.with_request(*call.request()), reply).await
    }
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| input.variant.model().run(input));

impl ForModel for Input<'_> {
    type Output = ();

    fn run<M: Supported>(self) {
        let options = self.variant.options(M::MAP);
        let unruly = Unruly::new(Twin::<M>::with_options(options), &self.twists);
        let mut device = Device::<M, _>::new(Rereading(unruly), UnitId::from_byte(1));
        if self.probes {
            let found = M::probe(&mut device).wait();
            assert!(!device.client().transport_mut().0.was_written(), "the probe wrote");
            if let (Some(Ok(found)), false) = (found, device.client().transport_mut().0.has_lied) {
                assert_eq!(M::MAP.dialect(found), M::MAP.dialect(options), "the probe is wrong");
            }
        }
        device.set_options(options);

        let assign =
            |&(point, typed): &(Point, Typed<'_>)| typed.assign(point.writable(M::MAP)?, options);
        let values: Vec<_> = self.values.iter().take(16).filter_map(assign).collect();
        let Ok(change) = Change::<M>::new(values.clone()) else { return };
        let reviewed = change.review(&mut device).wait();
        assert!(!device.client().transport_mut().0.was_written(), "the review wrote");
        let Ok(reviewed) = reviewed else { return };

        let progress = &mut |done, total| assert!(done <= total, "{done} of {total} are done");
        let applied = reviewed.apply(&mut device, progress).wait();
        let unruly = &device.client().transport_mut().0;
        // A WPMZ may restart without answering its save, which is then confirmed by reading. It also
        // begins again after a refusal, with other requests.
        let may_recover = M::MAP.name().starts_with("wpmz")
            && values.iter().any(|value| value.entry().register().access().write == Way::Procedure);
        let is_sound = applied.is_err() || may_recover || !unruly.has_failed_write();
        assert!(is_sound, "{values:?}: {:02X?}", unruly.log);
        // A command may undo the settings before it.
        let is_setting = |value: &Assignment| value.entry().register().role() == Role::Setting;
        if applied.is_err() || unruly.has_lied || !values.iter().all(is_setting) {
            return;
        }

        let given = |entry| values.iter().find(|value| value.entry() == entry);
        let survey = Survey::<M>::matching(|entry| given(entry).is_some(), device.request_cost());
        let results = survey.run(&mut device).wait();
        if !device.client().transport_mut().0.has_lied {
            for (&entry, result) in survey.entries().iter().zip(results) {
                if result.is_err_and(|error| error.bus().is_some()) {
                    continue;
                }
                assert_eq!(
                    Some(result),
                    given(entry).map(Assignment::sample),
                    "{entry} of {values:?}"
                );
            }
        }
    }
}
