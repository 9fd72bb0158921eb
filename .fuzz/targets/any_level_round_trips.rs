//! Any bytes come back whole, at any level.

#![no_main]

include!("common.rs");

libfuzzer_sys::fuzz_target!(|input: &[u8]| properties::any_level_round_trips(input));
