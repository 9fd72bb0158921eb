//! What a parser should know of its data. None of it is stored, and the kind describes the block.

#[derive(Clone, Copy, PartialEq)]
pub struct Layout {
    /// What a byte costs outside a match.
    pub literal_bits: f32,
    /// The mean length of a match. 0 if it is not known.
    pub match_len: usize,
}

impl Layout {
    pub fn with_literals(literal_bits: f32) -> Self {
        Self {
            literal_bits,
            match_len: 0,
        }
    }

    /// For data of both kinds. A parser that expects too much of a match passes over most, so this errs the other way.
    pub fn joined(self, other: Self) -> Self {
        Self {
            literal_bits: self.literal_bits.max(other.literal_bits),
            match_len: self.match_len.min(other.match_len),
        }
    }
}
