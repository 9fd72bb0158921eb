//! huff and the second decoder accept the same payloads, and read them alike.

#![no_main]

include!("common.rs");

libfuzzer_sys::fuzz_target!(|input: &[u8]| properties::decoders_agree(input));
