//! Any text with hashes comes back whole, as UTF-8 or UTF-16.

#![no_main]

include!("common.rs");

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    properties::any_text_round_trips(input);
});
