//! The repeats blocks of both formats.

use super::branches::{one_of, whether};
use super::{Input, Order, Within, block_list, require};

pub(super) fn format_1(
    input: &mut Input,
    block_length: usize,
    within: Within,
    chunk: &mut Vec<u8>,
) -> Option<()> {
    let l = input.varint()?;
    let m = input.varint()?;
    let n = input.varint()?;
    let e = input.varint()?;
    require(l + 3 * m <= block_length && n <= 2 * m)?;
    let mut extra = Input(input.bytes(e)?);
    let mut list = |size| block_list(input, size, within).map(Vec::into_iter);
    let mut literals = list(l)?;
    let tokens = list(m)?;
    let offset_codes = list(m)?;
    let mut long_lengths = list(n)?;

    let end = chunk.len() + block_length;
    let mut offset = 1;
    extra.string(Order::Lsb, |bits| {
        for (token, code) in tokens.map(usize::from).zip(offset_codes.map(usize::from)) {
            let mut long_length = || {
                let byte = usize::from(long_lengths.next()?);
                Some(
                    byte + if whether("a very long length", byte == 255) {
                        bits.number(22)?
                    } else {
                        0
                    },
                )
            };
            let count = token / 32
                + if whether("a long count", token / 32 == 7) {
                    long_length()?
                } else {
                    0
                };
            let length = token % 32
                + if whether("a long length", token % 32 == 31) {
                    long_length()?
                } else {
                    0
                }
                + 3;
            offset = match one_of("an offset code", code, 0..84) {
                0 => offset,
                1..=3 => code,
                4..84 => ((4 + code % 4) << (code / 4 - 1)) + bits.number(code / 4 - 1)?,
                _ => return None,
            };
            require(chunk.len() + count + length <= end)?;
            for _ in 0..count {
                chunk.push(literals.next()?);
            }
            for _ in 0..length {
                chunk.push(chunk[chunk.len().checked_sub(offset)?]);
            }
        }
        Some(())
    })?;
    chunk.extend(literals);
    require(chunk.len() == end && long_lengths.len() == 0 && extra.0.is_empty())
}

/// Before `list_start`, `list` holds the earlier sections or the history of a patch, if there are any.
pub(super) fn format_2(
    input: &mut Input,
    block_length: usize,
    within: Within,
    list: &mut Vec<u8>,
    list_start: usize,
) -> Option<()> {
    let l = input.at_most(block_length)?;
    let m = input.at_most((block_length - l) / 2)?;
    let c = input.at_most(m + block_length / 64)?;
    let n = input.at_most(m + block_length / 64)?;
    let e = input.varint()?;
    let mut extra = Input(input.bytes(e)?);
    let mut read = |size| block_list(input, size, within);
    let literals = read(l)?;
    let tokens = read(m)?;
    let codes = read(m)?;
    let long_counts = read(c)?;
    let long_lengths = read(n)?;
    let [mut literals, mut long_counts, mut long_lengths] =
        [&literals, &long_counts, &long_lengths].map(|list| Input(list));
    let long = |list: &mut Input| {
        let byte = list.byte()?;
        Some(
            byte + if whether("a very long length", byte == 255) {
                list.varint()?
            } else {
                0
            },
        )
    };

    let end = list.len() + block_length;
    let mut offsets = vec![1; 16];
    let code_limit = match within.version {
        ..4 => 99,
        4 => 119,
        _ => 131,
    };
    extra.string(Order::Lsb, |bits| {
        for (&token, &code) in tokens.iter().zip(&codes) {
            let token = usize::from(token);
            let code = usize::from(code);
            let count = token / 32
                + if whether("a long count", token / 32 == 7) {
                    long(&mut long_counts)?
                } else {
                    0
                };
            let length = token % 32
                + if whether("a long length", token % 32 == 31) {
                    long(&mut long_lengths)?
                } else {
                    0
                }
                + 2;
            // Codes from 100 would need golden files that hold 5 to 896 MiB.
            if code < 100 {
                one_of("an offset code", code, 0..100);
            }
            whether("an offset code that format 4 lacks", code >= 119);
            let offset = match code {
                0..16 => offsets[offsets.len() - 1 - code],
                16..19 => code - 15,
                19.. if code < code_limit => {
                    ((4 + (code - 15) % 4) << ((code - 15) / 4 - 1))
                        + bits.number((code - 15) / 4 - 1)?
                }
                _ => return None,
            };
            whether(
                "a recent offset from before the block",
                code < 16 && offsets.len() - code <= 16,
            );
            whether(
                "a match in an earlier block",
                list.len() + count + block_length < end + offset,
            );
            let source = (list.len() + count).checked_sub(offset)?;
            if within.history_size.is_some() {
                if whether("a match in the history", source < list_start) {
                    whether("a match from the start of the history", source == 0);
                    whether(
                        "a match that runs on past the history",
                        source + length > list_start,
                    );
                }
            } else if whether("a match in an earlier section", source < list_start) {
                whether(
                    "a match that runs on into its own section",
                    source + length > list_start,
                );
            }
            whether("a match that overlaps itself", offset < length);
            offsets.push(offset);
            require(list.len() + count + length <= end)?;
            list.extend(literals.bytes(count)?);
            for _ in 0..length {
                list.push(list[list.len().checked_sub(offset)?]);
            }
        }
        Some(())
    })?;
    whether("literals after the last match", !literals.0.is_empty());
    list.extend(literals.0);
    require(
        list.len() == end
            && [long_counts, long_lengths, extra]
                .iter()
                .all(|rest| rest.0.is_empty()),
    )
}
