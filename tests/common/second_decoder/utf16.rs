//! UTF-16 blocks.

use super::branches::{one_of, whether};
use super::{Input, MAX_CHUNK, Within, block_list, require};

pub(super) fn utf16(input: &mut Input, length: usize, within: Within) -> Option<Vec<u8>> {
    require(length.is_multiple_of(2))?;
    let order = input.byte().filter(|&order| order <= 1)?;
    let size = input.at_most((3 * length / 2).min(MAX_CHUNK))?;
    whether("a text longer than its block", size > length);
    let text = block_list(input, size, within)?;
    let mut text = Input(&text);

    let mut out = Vec::new();
    while !text.0.is_empty() {
        for unit in units(character(&mut text)?)? {
            out.extend(if whether("big-endian units", order == 1) {
                unit.to_be_bytes()
            } else {
                unit.to_le_bytes()
            });
        }
    }
    (out.len() == length).then_some(out)
}

/// The code of the next character.
fn character(text: &mut Input) -> Option<usize> {
    let first = text.byte()?;
    let (following, mut code) = match first {
        0x00..=0x7F => (0, first),
        0xC0..=0xDF => (1, first % 32),
        0xE0..=0xEF => (2, first % 16),
        0xF0..=0xF7 => (3, first % 8),
        _ => return None,
    };
    for _ in 0..following {
        let byte = text.byte().filter(|byte| (0x80..=0xBF).contains(byte))?;
        code = 64 * code + byte % 64;
    }
    let needed = match code {
        0..0x80 => 1,
        0x80..0x800 => 2,
        0x800..0x1_0000 => 3,
        _ => 4,
    };
    one_of(
        "the bytes that a character has and needs",
        10 * (1 + following) + needed,
        [11, 21, 22, 31, 32, 33, 41, 42, 43, 44],
    );
    Some(code)
}

fn units(code: usize) -> Option<Vec<u16>> {
    if whether("a character of one unit", code < 65_536) {
        whether("a surrogate", (0xD800..0xE000).contains(&code));
        return Some(vec![code as u16]);
    }
    require(code <= 0x10_FFFF)?;
    whether("the highest code", code == 0x10_FFFF);
    let c = code - 65_536;
    Some(vec![0xD800 + (c / 1024) as u16, 0xDC00 + (c % 1024) as u16])
}
