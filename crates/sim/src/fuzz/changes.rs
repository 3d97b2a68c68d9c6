use keiki_registers::named::{AnyCommission, Assignment, Change, Survey};
use keiki_registers::{Device, Options, Role, UnitId, Wait, Way};

use super::input::Input;
use super::unruly::Unruly;
use crate::Respond;

/// Probes, identifies and changes an [`Unruly`] unit of `model` by name, as `input` chooses.
///
/// Nothing is written before `apply`, and a failed plain write is never a success. While the unit has
/// told no lie, the probe is right and a setting reads back as it was given.
///
/// It returns whether a procedure succeeded although one of its writes failed. Assert that it did not,
/// unless the procedure is made to recover.
#[must_use]
pub fn changes<M: AnyCommission, R: Respond>(
    model: M,
    twin: impl FnOnce(Options) -> R,
    input: &[u8],
) -> bool {
    let (map, mut input) = (model.register_map(), Input(input));
    let (options, plan) = (input.options(map), input.byte());
    let typed = (0..=plan % 16).filter_map(|_| {
        let entry = input.point(map, |row| row.access().write != Way::No)?;
        let text = input.text(entry)?;
        Assignment::parse(entry, &text, options).ok().map(|_| (entry.to_string(), text))
    });
    let typed: Vec<_> = typed.collect();
    let mut unit = Unruly::new(twin(options), input.0);
    unit.may_reread = true;
    let mut device = Device::of(model, unit, UnitId::of::<1>());
    if plan >= 0x80 {
        let found = M::run_probe(&mut device).wait();
        assert!(!unit_of(&mut device).was_written, "the probe wrote");
        if let (Some(Ok(found)), false) = (found, unit_of(&mut device).has_lied()) {
            assert_eq!(map.dialect(found), map.dialect(options), "the probe is wrong");
        }
    }
    device.set_options(options);

    let pairs = typed.iter().map(|(name, text)| (name.as_str(), text.as_str()));
    let Ok(change) = Change::of(model, pairs, options) else { return false };
    let reviewed = change.review(&mut device).wait();
    assert!(!unit_of(&mut device).was_written, "the review wrote");
    let Ok(reviewed) = reviewed else { return false };

    let values = reviewed.values().to_vec();
    let progress = &mut |done, total| assert!(done <= total, "{done} of {total} are done");
    if reviewed.apply(&mut device, progress).wait().is_err() {
        return false;
    }
    let failed = &unit_of(&mut device).failed_writes;
    let is_plain = values.iter().all(|it| it.entry().register().access().write == Way::Plain);
    let has_recovered = !failed.is_empty();
    assert!(!is_plain || !has_recovered, "{typed:?} succeeded, but {failed:02X?} failed");
    // A command may undo the settings before it.
    if values.iter().all(|value| value.entry().register().role() == Role::Setting) {
        values.iter().for_each(|value| check_read_back(&mut device, value));
    }
    has_recovered
}

fn check_read_back<M: AnyCommission>(device: &mut Device<M, Unruly<'_>>, value: &Assignment) {
    let name = [value.entry().to_string()];
    let Ok(survey) = Survey::of(device.model(), &name, device.request_cost()) else { return };
    let read = survey.run(device).wait()[0];
    let is_excused = unit_of(device).has_lied() || read.is_err_and(|error| error.bus().is_some());
    assert!(is_excused || read == value.sample(), "{value} reads back as {read:?}");
}

fn unit_of<'d, 'a, M: AnyCommission>(device: &'d mut Device<M, Unruly<'a>>) -> &'d Unruly<'a> {
    device.client().transport_mut()
}
