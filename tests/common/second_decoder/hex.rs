//! Hex blocks.

use super::branches::{one_of, whether};
use super::{Input, MAX_CHUNK, Within, block_list, require};

const LOWER: usize = 0xF8;
const UPPER: usize = 0xF9;
const ESCAPE: usize = 0xFA;
const RESERVED: usize = 0xFB;

pub(super) fn hex(input: &mut Input, length: usize, within: Within) -> Option<Vec<u8>> {
    let skeleton_size = input.at_most((2 * length).min(MAX_CHUNK))?;
    let packed_size = input.at_most(length)?;
    whether("a skeleton longer than its block", skeleton_size > length);
    whether("no packed digits", packed_size == 0);
    let skeleton = block_list(input, skeleton_size, within)?;
    let packed = block_list(input, packed_size, within)?;
    let mut skeleton = Input(&skeleton);
    let mut packed = Input(&packed);

    let mut out = Vec::new();
    while let Some(first) = skeleton.byte() {
        if whether("a stub", starts_a_stub(first)) {
            out.extend(stub(first, skeleton.byte()?, &mut packed)?);
        } else {
            whether("a byte above those of stubs", first > RESERVED);
            out.push(first as u8);
        }
    }
    (out.len() == length && packed.0.is_empty()).then_some(out)
}

fn starts_a_stub(byte: usize) -> bool {
    (LOWER..=RESERVED).contains(&byte)
}

fn stub(first: usize, s: usize, packed: &mut Input) -> Option<Vec<u8>> {
    match one_of("the first byte of a stub", first, [LOWER, UPPER, ESCAPE]) {
        LOWER => run(s, packed),
        UPPER => Some(run(s, packed)?.to_ascii_uppercase()),
        ESCAPE => {
            whether("a byte that needs its stub", starts_a_stub(s));
            Some(vec![s as u8])
        }
        _ => None,
    }
}

/// In lower case.
fn run(s: usize, packed: &mut Input) -> Option<Vec<u8>> {
    require(s >= 128)?;
    if whether("a UUID", s == 128) {
        let mut uuid = digits(32, packed)?;
        // From the right, so that no dash moves the place of the next.
        for place in [20, 16, 12, 8] {
            uuid.insert(place, b'-');
        }
        return Some(uuid);
    }
    whether("the shortest run", s == 129);
    whether("the longest run", s == 255);
    digits(s - 127, packed)
}

fn digits(n: usize, packed: &mut Input) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    for byte in packed.bytes(n.div_ceil(2))? {
        out.extend(format!("{byte:02x}").bytes());
    }
    if whether("an odd number of digits", n % 2 == 1) {
        require(out.pop()? == b'0')?;
    }
    Some(out)
}
