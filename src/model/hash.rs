//! What all hash tables and samples of the models mix their keys with.

/// 2^64 over the golden ratio. Multiplying by it spreads any pattern over the high bits.
pub const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
