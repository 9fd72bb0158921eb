//! Any file is decoded or refused, without a panic.

#![no_main]

include!("common.rs");

libfuzzer_sys::fuzz_target!(|input: &[u8]| properties::decoding_never_panics(input));
