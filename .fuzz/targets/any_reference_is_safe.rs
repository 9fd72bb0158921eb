//! A patch comes back whole, and a wrong, short or changing reference gives no wrong byte.

#![no_main]

include!("common.rs");

libfuzzer_sys::fuzz_target!(|input: &[u8]| patching::any_reference_is_safe(input));
