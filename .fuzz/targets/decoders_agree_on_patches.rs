//! huff and the second decoder accept the same patch blocks, and read them alike.

#![no_main]

include!("common.rs");

libfuzzer_sys::fuzz_target!(|input: &[u8]| patching::decoders_agree_on_patches(input));
