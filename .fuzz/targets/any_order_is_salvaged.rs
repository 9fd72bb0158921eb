//! The chunks of a stream are salvaged in any order.

#![no_main]

include!("common.rs");

libfuzzer_sys::fuzz_target!(|input: &[u8]| properties::any_order_is_salvaged(input));
