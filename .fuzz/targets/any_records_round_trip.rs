//! Any repeated records with numbers in them come back whole.

#![no_main]

include!("common.rs");

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    properties::any_records_round_trip(input);
});
