//! Defines the lists of a machine code block, and its *spans*, which say what becomes of each stretch of its skeleton.

use crate::bytes::{put_varint, take_long_varint, take_varint};
use crate::error::Defect;

/// The bytes of an operand of x86, of an instruction of ARM64, and of an entry in a list.
pub const WORD: usize = size_of::<u32>();

/// Each sort of operand has a list of its own. The values are their numbers in the format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    Call = 0,
    Jump = 1,
    /// The address of some data.
    Address = 2,
    /// Four bytes that are no distance, and are listed as they are.
    Constant = 3,
}

pub const SORTS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Machine {
    X86,
    Arm64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    /// The skeleton stays as it is.
    Data,
    /// It gets its operands back.
    Code(Machine),
    /// It is replaced with the bytes that lie so far back.
    Copy { offset: usize },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub content: Content,
    pub len: usize,
}

/// The content is the low bits of one varint, and the length is the rest.
const CONTENT_BITS: u32 = 2;

impl Span {
    pub fn write(self, out: &mut Vec<u8>) {
        let number = match self.content {
            Content::Data => 0,
            Content::Code(Machine::X86) => 1,
            Content::Code(Machine::Arm64) => 2,
            Content::Copy { .. } => 3,
        };
        put_varint(self.len << CONTENT_BITS | number, out);
        if let Content::Copy { offset } = self.content {
            put_varint(offset - 1, out);
        }
    }

    /// `remaining` bytes of the block have no span yet.
    pub fn read(input: &mut &[u8], remaining: usize) -> Result<Self, Defect> {
        let field = take_varint(input)?;
        let content = match field % (1 << CONTENT_BITS) {
            0 => Content::Data,
            1 => Content::Code(Machine::X86),
            2 => Content::Code(Machine::Arm64),
            _ => {
                let offset = take_long_varint(input)? + 1;
                Content::Copy {
                    offset: offset.try_into().unwrap_or(usize::MAX),
                }
            }
        };
        let len = Defect::at_most("a span's size", field >> CONTENT_BITS, remaining)?;
        Ok(Self { content, len })
    }
}

/// The little-endian word that `bytes` start with.
#[inline(always)]
pub fn word_of(bytes: &[u8]) -> u32 {
    u32::from_le_bytes(bytes.as_chunks().0[0])
}

#[inline(always)]
pub fn set_word(bytes: &mut [u8], word: u32) {
    bytes[..WORD].copy_from_slice(&word.to_le_bytes());
}
