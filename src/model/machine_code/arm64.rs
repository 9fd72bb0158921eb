//! Takes the operands out of ARM64 code, and puts them back.
//!
//! Each instruction is a little-endian word, whose highest byte shows whether it has an operand.
//! That is a *field* of its other bits, which become zeros in the skeleton.

use super::layout::{Sort, WORD, set_word, word_of};
use super::operands::{Supply, Taken};
use crate::simd::{Cpu, Finder, Pattern, Places, table};

const HIGHEST: usize = WORD - 1;

/// An instruction that has an operand.
struct Instruction {
    /// The bits of its highest byte that tell it, and their value.
    opcode_bits: u8,
    opcode: u8,
    field: Field,
}

#[derive(Clone, Copy)]
struct Field {
    sort: Sort,
    /// The operand has so many bits, with its sign.
    width: u8,
    /// It counts from the position of the instruction, in units of this power of two.
    unit_bits: u8,
    /// It is moved up by this much, and then these of its bits are in the instruction.
    shift: u8,
    bits: u32,
    /// The lowest two bits of a page number lie apart from the others.
    low_bits: u32,
}

const LOW_SHIFT: u32 = 29;

#[rustfmt::skip]
const INSTRUCTIONS: [Instruction; 3] = [
    // BL and B.
    Instruction { opcode_bits: 0xFC, opcode: 0x94, field: Field::words(Sort::Call) },
    Instruction { opcode_bits: 0xFC, opcode: 0x14, field: Field::words(Sort::Jump) },
    // ADRP, which gives the page of 4 KiB that has some data.
    Instruction { opcode_bits: 0x9F, opcode: 0x90, field: Field {
        sort: Sort::Address, width: 21, unit_bits: 12, shift: 3, bits: 0x00FF_FFE0, low_bits: 3 << LOW_SHIFT,
    } },
];

/// By the highest byte. That of an instruction without an operand is never asked for.
static FIELDS: [Field; 256] = table!(256, |byte| {
    let mut index = INSTRUCTIONS.len() - 1;
    while index > 0 && byte as u8 & INSTRUCTIONS[index].opcode_bits != INSTRUCTIONS[index].opcode {
        index -= 1;
    }
    INSTRUCTIONS[index].field
});

impl Field {
    /// A distance in words, in the lowest 26 bits.
    const fn words(sort: Sort) -> Self {
        const WIDTH: u8 = 26;
        Self {
            sort,
            width: WIDTH,
            unit_bits: WORD.ilog2() as u8,
            shift: 0,
            bits: (1 << WIDTH) - 1,
            low_bits: 0,
        }
    }

    #[inline(always)]
    fn of(instruction: u32) -> Self {
        FIELDS[usize::from(instruction.to_le_bytes()[HIGHEST])]
    }

    #[inline(always)]
    fn distance_in(self, instruction: u32) -> u32 {
        let high = (instruction & self.bits) >> self.shift;
        let low = (instruction & self.low_bits) >> LOW_SHIFT;
        let unused = u32::BITS - u32::from(self.width);
        (((high | low) << unused).cast_signed() >> unused).cast_unsigned()
    }

    #[inline(always)]
    fn bits_for(self, distance: u32) -> u32 {
        (distance << self.shift) & self.bits | (distance << LOW_SHIFT) & self.low_bits
    }

    /// What the operand of an instruction at `position` in its block is counted from.
    #[inline(always)]
    fn origin(self, position: usize) -> u32 {
        position as u32 >> self.unit_bits
    }
}

/// Whether it is a call that reaches less than 16 MiB, as random bytes seldom do.
#[inline(always)]
pub fn is_call<P: Places>(places: P) -> P::Answer {
    let forwards = places.has(HIGHEST, 0x94) & places.has_bits(HIGHEST - 1, 0xC0, 0x00);
    let backwards = places.has(HIGHEST, 0x97) & places.has_bits(HIGHEST - 1, 0xC0, 0xC0);
    forwards | backwards
}

/// In bytes.
#[inline(always)]
pub fn distance_of_call(call: u32) -> u32 {
    let field = INSTRUCTIONS[0].field;
    field.distance_in(call) << field.unit_bits
}

struct Operand;

impl Pattern for Operand {
    const LEN: usize = WORD;
    const STEP: usize = WORD;

    #[inline(always)]
    fn is_at<P: Places>(places: P) -> P::Answer {
        let [first, others @ ..] = &INSTRUCTIONS;
        let mut answer = places.has_bits(HIGHEST, first.opcode_bits, first.opcode);
        for other in others {
            answer = answer | places.has_bits(HIGHEST, other.opcode_bits, other.opcode);
        }
        answer
    }
}

/// Takes the operands out of `code`, which lies at `start` in its block. `skeleton` is a copy of it.
pub fn split(cpu: Cpu, code: &[u8], start: usize, skeleton: &mut [u8], taken: &mut Taken) {
    let mut finder = Finder::<Operand>::new(cpu);
    while let Some(places) = finder.next_batch(code) {
        for place in places {
            let instruction = word_of(&code[place..]);
            let field = Field::of(instruction);
            let distance = field.distance_in(instruction);
            taken.push(
                field.sort,
                distance.wrapping_add(field.origin(start + place)),
            );
            set_word(
                &mut skeleton[place..],
                instruction & !(field.bits | field.low_bits),
            );
        }
    }
}

/// Turns a skeleton, which lies at `start` in its block, into `code`.
pub fn join(cpu: Cpu, code: &mut [u8], start: usize, supply: &mut Supply) {
    let mut finder = Finder::<Operand>::new(cpu);
    while let Some(places) = finder.next_batch(code) {
        for place in places {
            let word = &mut code[place..][..WORD];
            let rest = word_of(word);
            let field = Field::of(rest);
            let target = supply.take(field.sort as usize);
            let distance = target.wrapping_sub(field.origin(start + place));
            set_word(word, rest | field.bits_for(distance));
        }
    }
}
