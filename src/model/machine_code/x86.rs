//! Takes the operands out of x86 code, and puts them back.
//!
//! In the skeleton each is a *mark*, which is a byte that names its list, and then three zeros. So only the
//! encoder looks for opcodes. A byte of the code that looks like a mark leaves too, with the three after it.

use super::layout::{SORTS, Sort, WORD, set_word, word_of};
use super::operands::{Supply, Taken};
use crate::model::sample;
use crate::simd::{Cpu, Finder, Pattern, Places, table};

/// The marks are this plus a [`Sort`]. Code seldom has these bytes.
const FIRST_MARK: u8 = 0xA4;
const MARK_BITS: u8 = !(SORTS as u8 - 1);

const CALL: u8 = 0xE8;
const JUMP: u8 = 0xE9;
/// A jump with a condition (Jcc) is this byte, and then one from `80` to `8F`.
const TWO_BYTE_OPCODE: u8 = 0x0F;
const JUMP_IF: u8 = 0x80;
/// An opcode is followed by a byte with these bits if an address comes next.
const ADDRESS_BITS: u8 = 0xC7;
const ADDRESS: u8 = 0x05;

/// The bytes before an operand that show it to be one.
const OPCODE_LEN: usize = 2;

/// Whether the operand at `offset` reaches less than 128 MiB, as random bytes seldom do.
#[inline(always)]
fn is_near<P: Places>(places: P, offset: usize) -> P::Answer {
    let highest = offset + WORD - 1;
    places.has_bits(highest, 0xF8, 0x00) | places.has_bits(highest, 0xF8, 0xF8)
}

#[inline(always)]
pub fn is_call<P: Places>(places: P) -> P::Answer {
    places.has(0, CALL) & is_near(places, 1)
}

/// Two bytes, and then four that are to leave.
struct Operand;

impl Pattern for Operand {
    const LEN: usize = OPCODE_LEN + WORD;

    #[inline(always)]
    fn is_at<P: Places>(places: P) -> P::Answer {
        let calls_or_jumps = places.has_bits(1, !(CALL ^ JUMP), CALL);
        let jumps_if = places.has(0, TWO_BYTE_OPCODE) & places.has_bits(1, 0xF0, JUMP_IF);
        // The common opcodes that can take an address.
        let takes_address = places.has_bits(0, 0xF0, 0x80) // MOV, LEA, sums with a constant
            | places.has(0, 0xFF) // CALL and JMP through a table
            | places.has_bits(0, 0xFE, 0xC6) // MOV of a constant
            | places.has_bits(0, 0xFD, 0x39) // CMP
            | places.has_bits(0, 0xFE, 0x10) // MOVUPS
            | places.has(0, 0x28) // MOVAPS
            | places.has(0, 0x6F); // MOVDQA
        let has_address = takes_address & places.has_bits(1, ADDRESS_BITS, ADDRESS);
        let has_operand = (calls_or_jumps | jumps_if | has_address) & is_near(places, OPCODE_LEN);
        has_operand | places.has_bits(OPCODE_LEN, MARK_BITS, FIRST_MARK)
    }
}

struct Mark;

impl Pattern for Mark {
    const LEN: usize = WORD;

    #[inline(always)]
    fn is_at<P: Places>(places: P) -> P::Answer {
        places.has_bits(0, MARK_BITS, FIRST_MARK)
    }
}

/// The sort of an operand, by the byte before it. Only in 64-bit code is an address a distance.
const fn sort_after(byte: u8, address: Sort) -> Sort {
    match byte {
        CALL => Sort::Call,
        JUMP | JUMP_IF..=0x8F => Sort::Jump,
        _ if byte & ADDRESS_BITS == ADDRESS => address,
        _ => Sort::Constant,
    }
}

static SORTS_OF_64_BITS: [Sort; 256] = table!(256, |byte| sort_after(byte as u8, Sort::Address));
static SORTS_OF_32_BITS: [Sort; 256] = table!(256, |byte| sort_after(byte as u8, Sort::Constant));

/// Whether `code` often has the prefix for 64-bit registers before a move or a sum.
fn has_64_bits(code: &[u8]) -> bool {
    const ROW: usize = 64;
    const ROWS: usize = 16;
    /// There is about one in each 12 bytes of such code, and one in 1,000 of the other.
    const RAREST: usize = 128;
    let pairs = sample::chunks(code, ROW, ROWS).flat_map(<[u8]>::array_windows);
    let prefixed = pairs.filter(|[prefix, opcode]| prefix & 0xF8 == 0x48 && opcode & 0xF0 == 0x80);
    RAREST * prefixed.count() >= code.len().min(ROW * ROWS)
}

/// What an operand at `position` in its block is counted from.
#[inline(always)]
fn origin(sort: usize, position: usize) -> u32 {
    std::hint::select_unpredictable(sort == Sort::Constant as usize, 0, position as u32)
}

/// Takes the operands out of `code`, which lies at `start` in its block. `skeleton` is a copy of it.
pub fn split(cpu: Cpu, code: &[u8], start: usize, skeleton: &mut [u8], taken: &mut Taken) {
    let sorts = if has_64_bits(code) {
        &SORTS_OF_64_BITS
    } else {
        &SORTS_OF_32_BITS
    };
    // Returns where the operand ends.
    let mut take = |place: usize, sort: Sort| {
        let origin = origin(sort as usize, start + place);
        taken.push(sort, word_of(&code[place..]).wrapping_add(origin));
        set_word(&mut skeleton[place..], (FIRST_MARK + sort as u8).into());
        place + WORD
    };
    let mut done = 0;
    // The pattern of an operand cannot see a mark this near the start.
    let is_mark = |&place: &usize| place + WORD <= code.len() && Mark::is_at(&code[place..]);
    if let Some(place) = (0..OPCODE_LEN).find(is_mark) {
        done = take(place, Sort::Constant);
    }
    let mut finder = Finder::<Operand>::new(cpu);
    while let Some(opcodes) = finder.next_batch(code) {
        for place in opcodes.map(|opcode| opcode + OPCODE_LEN) {
            if place >= done {
                done = take(place, sorts[usize::from(code[place - 1])]);
            }
        }
    }
}

/// Turns a skeleton, which lies at `start` in its block, into `code`.
pub fn join(cpu: Cpu, code: &mut [u8], start: usize, supply: &mut Supply) {
    let mut done = 0;
    let mut finder = Finder::<Mark>::new(cpu);
    while let Some(places) = finder.next_batch(code) {
        for place in places {
            if place >= done {
                let word = &mut code[place..][..WORD];
                let sort = usize::from(word[0] & !MARK_BITS);
                set_word(
                    word,
                    supply.take(sort).wrapping_sub(origin(sort, start + place)),
                );
                done = place + WORD;
            }
        }
    }
}
