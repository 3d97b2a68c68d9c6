//! Every model's identification, probe and procedures for writing by name, fed arbitrary replies.
#![no_main]

use keiki_fuzz::pick;
use keiki_fuzz::twin::Recalled;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&model, input)) = input.split_first() else { return };
    let model = pick::model(model);
    let has_recovered =
        keiki_sim::fuzz::changes(model, |options| Recalled::of(model, options), input);
    // A WPMZ may restart without answering its save, which is then confirmed by reading. It also begins
    // again after a refusal, with other requests.
    assert!(
        !has_recovered || model.driver() == Some("watanabe-wpmz"),
        "a failed write was a success"
    );
});
