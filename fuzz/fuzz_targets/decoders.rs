//! Every point of every model, with any options, registers, context and typed value.
#![no_main]

use keiki_fuzz::pick;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&model, input)) = input.split_first() else { return };
    keiki_sim::fuzz::decoders(pick::model(model).map(), input);
});
