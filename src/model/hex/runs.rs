//! Finds the runs of hexadecimal digits in some text, each of which is to be replaced with a short
//! marker, or *stub*. It does not read past the text.
//!
//! Why it is fast: a few comparisons turn 64 bytes into bitmaps, and shifts of those show where a run may start.

use fearless_simd::{prelude::*, u8x64};

use super::layout::{Case, MOST_DIGITS, STUB_BITS, STUB_START, Shape, Stub, UUID_GROUPS, UUID_LEN};
use crate::bytes::padded;
use crate::simd::{Cpu, WIDE, dispatch};

/// A shorter run saves less than its stub takes, and is often a word or a number.
const FEWEST_DIGITS: usize = 16;

/// The bitmap of the digits in a UUID, and that of its dashes.
const UUID_DIGIT_BITS: u64 = {
    let mut bits = 0;
    let mut group = 0;
    while group < UUID_GROUPS.len() {
        bits |= (1 << UUID_GROUPS[group].end) - (1 << UUID_GROUPS[group].start);
        group += 1;
    }
    bits
};
const UUID_DASH_BITS: u64 = ((1 << UUID_LEN) - 1) ^ UUID_DIGIT_BITS;

/// For 64 bytes, a bit for each that is of some kind.
#[derive(Clone, Copy, Default)]
struct Kinds {
    decimals: u64,
    /// Only the letters from a to f.
    lower: u64,
    upper: u64,
    dashes: u64,
    stub_starts: u64,
}

impl Kinds {
    /// The bytes at which a stub may be due. Those near the end may be missing.
    #[inline(always)]
    fn starts(self) -> u64 {
        let digits = self.decimals | self.lower | self.upper;
        let twos = digits & digits >> 1;
        let fours = twos & twos >> 2;
        let eights = fours & fours >> 4;
        let uuids = eights & self.dashes >> 8 & fours >> 9 & self.dashes >> 13;
        eights & eights >> 8 | uuids | self.stub_starts
    }

    /// The case of the first letter.
    #[inline(always)]
    fn case(self) -> Case {
        if self.upper.trailing_zeros() < self.lower.trailing_zeros() {
            Case::Upper
        } else {
            Case::Lower
        }
    }

    #[inline(always)]
    fn digits(self, case: Case) -> u64 {
        match case {
            Case::Lower => self.decimals | self.lower,
            Case::Upper => self.decimals | self.upper,
        }
    }
}

/// Calls `visit` with each place in `text` that needs a stub, in order.
#[inline(always)]
pub fn for_each_stub(cpu: Cpu, text: &[u8], mut visit: impl FnMut(usize, Stub)) {
    dispatch!(cpu, simd => scan(text, #[inline(always)] |bytes| kinds_vectors(simd, bytes), &mut visit),
        else scan(text, kinds_scalar, &mut visit))
}

#[inline(always)]
fn scan(text: &[u8], kinds: impl Fn(&[u8; WIDE]) -> Kinds, visit: &mut impl FnMut(usize, Stub)) {
    /// A run must start this early in a window, or the window may not show it.
    const SEEN: usize = WIDE - FEWEST_DIGITS;
    let mut position = 0;
    while position < text.len() {
        let ahead = kinds(&padded(&text[position..])).starts().trailing_zeros() as usize;
        if ahead >= SEEN {
            position += SEEN;
            continue;
        }
        position += ahead;
        let first = kinds(&padded(&text[position..]));
        let case = first.case();
        let digits = first.digits(case);
        let mut count = digits.trailing_ones() as usize;
        // Without a letter it is a number, and without a decimal digit it is padding or a word.
        let is_mixed = (1..count).contains(&(first.decimals.trailing_ones() as usize))
            || (1..count).contains(&(first.decimals.trailing_zeros() as usize));
        if count == WIDE {
            const { assert!(MOST_DIGITS == 2 * WIDE) };
            let second = kinds(&padded(&text[position + WIDE..]));
            count += second.digits(case).trailing_ones() as usize;
        }
        let stub = if first.stub_starts & 1 == 1 {
            Stub::Escaped(text[position])
        } else if digits & UUID_DIGIT_BITS | first.dashes & UUID_DASH_BITS == (1 << UUID_LEN) - 1 {
            Stub::Run(case, Shape::Uuid)
        } else if count >= FEWEST_DIGITS && is_mixed {
            Stub::Run(case, Shape::Digits(count))
        } else {
            position += count;
            continue;
        };
        visit(position, stub);
        position += stub.text_len();
    }
}

#[inline(always)]
fn kinds_vectors<S: Simd>(simd: S, bytes: &[u8; WIDE]) -> Kinds {
    let bytes = u8x64::load_array_ref(simd, bytes);
    Kinds {
        decimals: (bytes - b'0').simd_le(9).to_bitmask(),
        lower: (bytes - b'a').simd_le(5).to_bitmask(),
        upper: (bytes - b'A').simd_le(5).to_bitmask(),
        dashes: bytes.simd_eq(b'-').to_bitmask(),
        stub_starts: (bytes & STUB_BITS).simd_eq(STUB_START).to_bitmask(),
    }
}

fn kinds_scalar(bytes: &[u8; WIDE]) -> Kinds {
    let mut kinds = Kinds::default();
    for (index, byte) in bytes.iter().enumerate() {
        let kind = match *byte {
            b'0'..=b'9' => &mut kinds.decimals,
            b'a'..=b'f' => &mut kinds.lower,
            b'A'..=b'F' => &mut kinds.upper,
            b'-' => &mut kinds.dashes,
            _ if byte & STUB_BITS == STUB_START => &mut kinds.stub_starts,
            _ => continue,
        };
        *kind |= 1 << index;
    }
    kinds
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_are_found_at_any_place_on_every_cpu() {
        let digits = |case, count| Some(Stub::Run(case, Shape::Digits(count)));
        let uuid = |case| Some(Stub::Run(case, Shape::Uuid));
        let cases: [(&[u8], _); 9] = [
            (b"9d932067d92c1d3f", digits(Case::Lower, 16)),
            (b"D932067D92C1D3F00", digits(Case::Upper, 17)),
            (&b"a1".repeat(70), digits(Case::Lower, 128)),
            (b"0C7D8F81-D7B1-4CF0-9C0A-4CD8B6B50087", uuid(Case::Upper)),
            (b"\xFA", Some(Stub::Escaped(0xFA))),
            (b"9d932067d92c1d3", None),
            (b"1543549819829011", None),
            (b"AAAAAAAAAAAAAAAA", None),
            (b"a2073f14-66b6-45a4-8020-XXXXXXXXXXXX", None),
        ];
        for (run, stub) in cases {
            for start in 0..2 * WIDE {
                let text = [&b" ".repeat(start), run].concat();
                for cpu in Cpu::levels() {
                    let mut found = Vec::new();
                    for_each_stub(cpu, &text, |place, stub| found.push((place, stub)));
                    assert_eq!(found, stub.map(|stub| (start, stub)).as_slice());
                }
            }
        }
    }
}
