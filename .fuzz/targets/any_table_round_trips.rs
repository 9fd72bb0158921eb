//! Any table comes back whole.

#![no_main]

include!("common.rs");

libfuzzer_sys::fuzz_target!(|input: &[u8]| properties::any_table_round_trips(input));
