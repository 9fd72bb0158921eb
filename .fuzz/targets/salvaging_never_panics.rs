//! Any file is salvaged or refused, without a panic and within the maximum size.

#![no_main]

include!("common.rs");

libfuzzer_sys::fuzz_target!(|input: &[u8]| properties::salvaging_never_panics(input));
