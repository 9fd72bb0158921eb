//! Any array of decimals or multiples comes back whole.

#![no_main]

include!("common.rs");

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    properties::any_scale_round_trips(input);
});
