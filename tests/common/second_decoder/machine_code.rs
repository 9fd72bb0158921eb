//! Machine code blocks.

use std::vec::IntoIter;

use super::branches::{one_of, whether};
use super::{Bits, Input, MAX_CHUNK, Order, Within, block_list, little_endian, require};

const DATA: usize = 0;
const X86: usize = 1;
const ARM64: usize = 2;

const CALLS: usize = 0;
const JUMPS: usize = 1;
const ADDRESSES: usize = 2;
const CONSTANTS: usize = 3;

/// The operands that no span has taken yet.
type Lists = [IntoIter<u32>];

/// Only a section or a patch can hold this block, so `chunk` is all that it can copy from.
pub(super) fn machine_code(
    input: &mut Input,
    length: usize,
    within: Within,
    chunk: &mut Vec<u8>,
) -> Option<()> {
    let block_start = chunk.len();
    whether(
        "machine code that is first in its list",
        block_start % MAX_CHUNK == within.history_size.unwrap_or(0),
    );
    let skeleton = block_list(input, length, within)?;
    let counts: Vec<usize> = (0..4).map(|_| input.varint()).collect::<Option<_>>()?;
    let sum: usize = counts.iter().sum();
    require(sum <= length / 4)?;
    whether("as many operands as fit", sum == length / 4);
    let mut lists = Vec::new();
    for count in counts {
        lists.push(operand_list(input, count, within)?.into_iter());
    }

    let mut skeleton = Input(&skeleton);
    while !skeleton.0.is_empty() {
        let position = chunk.len() - block_start;
        let field = input.varint()?;
        let bytes = skeleton.bytes(field / 4)?;
        let content = one_of("the content of a span", field % 4, 0..4);
        if bytes.is_empty() {
            one_of("the content of an empty span", content, 0..4);
        }
        match content {
            DATA => chunk.extend(bytes),
            X86 => chunk.extend(x86(bytes, position, &mut lists)?),
            ARM64 => chunk.extend(arm64(bytes, position, &mut lists)?),
            _ => copy(
                input.number_of_up_to(9)? + 1,
                bytes,
                block_start,
                within,
                chunk,
            )?,
        }
    }
    require(lists.iter().all(|list| list.len() == 0))
}

fn is_mark(byte: u8) -> bool {
    (0xA4..=0xA7).contains(&byte)
}

fn x86(span: &[u8], start: usize, lists: &mut Lists) -> Option<Vec<u8>> {
    let mut out = span.to_vec();
    let mut at = 0;
    while at + 4 <= span.len() {
        if !whether("an x86 mark", is_mark(span[at])) {
            at += 1;
            continue;
        }
        let list = one_of("the list of a mark", usize::from(span[at] - 0xA4), 0..4);
        for place in (1..4).filter(|place| is_mark(span[at + place])) {
            one_of("a mark so far behind a mark", place, 1..4);
        }
        whether("an x86 word that ends its span", at + 4 == span.len());
        let mut word = lists[list].next()?;
        if list != CONSTANTS {
            let position = (start + at) as u32;
            whether("an x86 word that wraps", word < position);
            word = word.wrapping_sub(position);
        }
        out[at..at + 4].copy_from_slice(&word.to_le_bytes());
        at += 4;
    }
    for place in (at..span.len()).filter(|&place| is_mark(span[place])) {
        one_of("a mark with so few bytes left", span.len() - place, 1..4);
    }
    Some(out)
}

fn arm64(span: &[u8], start: usize, lists: &mut Lists) -> Option<Vec<u8>> {
    whether("ARM64 words out of line", !start.is_multiple_of(4));
    let (words, rest) = span.as_chunks::<4>();
    one_of("the bytes after the ARM64 words", rest.len(), 0..4);
    let mut out = Vec::new();
    for word in words {
        let word = instruction(little_endian(word) as u32, start + out.len(), lists)?;
        out.extend(word.to_le_bytes());
    }
    out.extend(rest);
    Some(out)
}

fn instruction(word: u32, p: usize, lists: &mut Lists) -> Option<u32> {
    let highest = word as usize >> 24;
    let row = match highest {
        0x94..=0x97 => Some((CALLS, p / 4)),
        0x14..=0x17 => Some((JUMPS, p / 4)),
        0x90 | 0xB0 | 0xD0 | 0xF0 => Some((ADDRESSES, p / 4096)),
        _ => None,
    };
    whether("an ARM64 word with an operand", row.is_some());
    let Some((list, base)) = row else {
        return Some(word);
    };
    one_of(
        "the highest byte of an ARM64 word",
        highest,
        (0x94..=0x97)
            .chain(0x14..=0x17)
            .chain([0x90, 0xB0, 0xD0, 0xF0]),
    );
    let operand = lists[list].next()?;
    let d = operand.wrapping_sub(base as u32);
    let (bits, width) = if list == ADDRESSES {
        (((d % 4) << 29) + ((d / 4 % (1 << 19)) << 5), 21)
    } else {
        (d % (1 << 26), 26)
    };
    if operand < base as u32 {
        one_of("the list of an ARM64 operand that wraps", list, 0..3);
    } else if d >> width != 0 {
        one_of("the list of an ARM64 operand that is too wide", list, 0..3);
    }
    if word & bits != 0 {
        one_of(
            "the list of an ARM64 word with bits already set",
            list,
            0..3,
        );
    }
    Some(word | bits)
}

fn copy(
    offset: usize,
    span: &[u8],
    block_start: usize,
    within: Within,
    chunk: &mut Vec<u8>,
) -> Option<()> {
    let source = chunk.len().checked_sub(offset)?;
    if let Some(history_size) = within.history_size {
        if !span.is_empty() && whether("a copy from the history", source < history_size) {
            whether("a copy from the start of the history", source == 0);
            whether(
                "a copy that runs on past the history",
                source + span.len() > history_size,
            );
        }
    } else if !span.is_empty() {
        let section_start = block_start - block_start % MAX_CHUNK;
        whether("a copy from the start of the chunk", source == 0);
        whether("a copy that overlaps itself", offset < span.len());
        whether("a copy over zeros", span.iter().all(|&byte| byte == 0));
        if whether("a copy from an earlier section", source < section_start) {
            whether(
                "a copy that runs on into its own section",
                source + span.len() > section_start,
            );
        } else if whether("a copy from an earlier block", source < block_start) {
            whether(
                "a copy that runs on into its own block",
                source + span.len() > block_start,
            );
        }
    }
    for place in source..source + span.len() {
        chunk.push(chunk[place]);
    }
    Some(())
}

fn operand_list(input: &mut Input, count: usize, within: Within) -> Option<Vec<u32>> {
    whether("an empty operand list", count == 0);
    let extra_size = input.varint()?;
    let mut extra = Input(input.bytes(extra_size)?);
    let symbols = block_list(input, count, within)?;
    let operands = extra.string(Order::Lsb, |bits| operands(&symbols, bits))?;
    extra.0.is_empty().then_some(operands)
}

fn operands(symbols: &[u8], bits: &mut Bits) -> Option<Vec<u32>> {
    let mut out = Vec::new();
    let mut last_new = 0_u32;
    let mut distance = None;
    for &symbol in symbols {
        let s = one_of("an operand symbol", symbol.into(), 0..256);
        let n = number(s % 128, bits)?;
        if s < 128 {
            let half = i64::from(n / 2);
            let unzigzag = if n % 2 == 0 { half } else { -half - 1 };
            let exact = i64::from(last_new) + unzigzag;
            whether("a new operand that wraps below 0", exact < 0);
            whether("a new operand that wraps at the top", exact >= 1 << 32);
            whether(
                "a new operand after an old one that differs from the last new one",
                out.last().is_some_and(|&last| last != last_new),
            );
            last_new = exact as u32;
            out.push(last_new);
            continue;
        }
        if whether("a kept distance", n == 0) {
            whether("the distance that a list starts with", distance.is_none());
            whether("a distance that wraps to 0", s != 128);
        } else {
            distance = Some(n as usize);
        }
        let source = out.len().checked_sub(distance.unwrap_or(1));
        if !whether("a distance past the start of its list", source.is_none()) {
            whether("a distance to the start of its list", source == Some(0));
            whether("a distance that wraps into its list", s >= 252 && n > 0);
        }
        out.push(source.map_or(0, |source| out[source]));
    }
    Some(out)
}

fn number(c: usize, bits: &mut Bits) -> Option<u32> {
    if c < 4 {
        return Some(c as u32);
    }
    let b = c / 4 - 1;
    let exact = ((4 + c as u64 % 4) << b) + bits.number(b)? as u64;
    Some(exact as u32)
}
