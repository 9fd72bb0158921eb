//! Any bytes inside machine code come back whole.

#![no_main]

include!("common.rs");

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    properties::any_code_round_trips(input);
});
