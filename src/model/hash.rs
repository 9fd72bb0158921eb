//! Holds the constant with which the models scramble the keys of their hash tables, and the places of their samples.

/// 2^64 over the golden ratio. Multiplying by it spreads any pattern over the high bits.
pub const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
