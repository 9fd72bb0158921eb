//! A second decoder, written from docs/format.md: plain, bit by bit, and with no
//! code from src/. It even reads the built-in tree out of that page.
//! `None` means that the input is refused.

#![allow(dead_code, reason = "each test uses its own selection")]

mod arrays;
pub mod branches;
mod hex;
mod machine_code;
pub mod patch;
mod repeats;
mod scale;
mod table;
mod templates;
mod utf16;

use std::collections::HashSet;
use std::sync::LazyLock;

use branches::{one_of, whether};

pub const MAGIC: [u8; 4] = [0xB7, 0x48, 0x46, 0x05];
pub const LONG_MARK: [u8; 4] = [0x80, 0x00, 0x4C, 0x43];
/// Also the size of a full section.
pub const MAX_CHUNK: usize = 4_194_304;
/// In format 4.
pub const MAX_LONG_CHUNK: usize = 134_217_728;
/// In format 5.
pub const MAX_VERY_LONG_CHUNK: usize = 1_073_741_824;
pub const MAX_EXCESS: usize = 1024;

/// `id` is all zeros for a chunk that states none.
pub fn checksum(contents: &[u8], position: usize, is_last: bool, id: [u8; 4]) -> [u8; 4] {
    let id = u64::from(u32::from_le_bytes(id));
    let seed = (2 * position as u64 + u64::from(is_last)) ^ (id << 32);
    (xxhash_rust::xxh3::xxh3_64_with_seed(contents, seed) as u32).to_le_bytes()
}

pub fn is_regular(position: usize, size: usize, is_last: bool) -> bool {
    size <= MAX_CHUNK
        && position.is_multiple_of(262_144)
        && (is_last || size.is_multiple_of(262_144))
}

pub fn decode_file(file: &[u8]) -> Option<Vec<u8>> {
    streams(file, None)
}

pub fn decode_file_against(file: &[u8], reference: &[u8]) -> Option<Vec<u8>> {
    streams(file, Some(reference))
}

fn streams(file: &[u8], reference: Option<&[u8]>) -> Option<Vec<u8>> {
    let mut input = Input(file);
    let mut contents = Vec::new();
    loop {
        require(input.bytes(3)? == &MAGIC[..3])?;
        let version = input
            .byte()
            .filter(|version| (1..=MAGIC[3].into()).contains(version))?;
        branches::enter_version(version);
        let stream_start = contents.len();
        let mut first_checksum = None;
        loop {
            let (size, is_last) = size_and_flag(&mut input, version)?;
            let payload_size = input.number_of_up_to(if size > MAX_CHUNK { 5 } else { 4 })?;
            require(payload_size <= size + MAX_EXCESS && (size > 0 || is_last))?;
            let expected = input.bytes(4)?;
            let position = contents.len() - stream_start;
            whether("an empty chunk", size == 0);
            let first_checksum = *first_checksum.get_or_insert(expected);
            let mut id = [0; 4];
            if version >= 5 {
                if whether("a stream id", position > 0) {
                    require(input.number_of_up_to(9)? == position)?;
                    id.copy_from_slice(input.bytes(4)?);
                    require(id == first_checksum)?;
                }
            } else if version >= 2
                && whether("a stated position", !is_regular(position, size, is_last))
            {
                require(input.number_of_up_to(9)? == position)?;
            }
            let chunk = sections(input.bytes(payload_size)?, size, version, reference)?;
            require(checksum(&chunk, position, is_last, id) == expected)?;
            contents.extend(chunk);
            if whether("a last chunk", is_last) {
                break;
            }
        }
        if whether("a last stream", input.0.iter().all(|&byte| byte == 0)) {
            whether("padding", !input.0.is_empty());
            return Some(contents);
        }
    }
}

/// Reads the long mark too, if there is one.
fn size_and_flag(input: &mut Input, version: usize) -> Option<(usize, bool)> {
    let is_long = version >= 4 && whether("a long chunk", input.0.starts_with(&LONG_MARK));
    let field = if is_long {
        input.bytes(LONG_MARK.len())?;
        input.number_of_up_to(5)?
    } else {
        input.varint()?
    };
    let size = field / 2;
    let limit = if version >= 5 {
        MAX_VERY_LONG_CHUNK
    } else {
        MAX_LONG_CHUNK
    };
    if is_long {
        whether("a chunk of over 32 sections", size > MAX_LONG_CHUNK);
    }
    require(size <= limit && is_long == (size > MAX_CHUNK))?;
    Some((size, field % 2 == 1))
}

pub fn decode_payload(payload: &[u8], size: usize, version: usize) -> Option<Vec<u8>> {
    sections(payload, size, version, None)
}

pub fn decode_payload_against(
    payload: &[u8],
    size: usize,
    version: usize,
    reference: &[u8],
) -> Option<Vec<u8>> {
    sections(payload, size, version, Some(reference))
}

fn sections(
    payload: &[u8],
    size: usize,
    version: usize,
    reference: Option<&[u8]>,
) -> Option<Vec<u8>> {
    let mut input = Input(payload);
    let is_marked = payload.first() == Some(&patch::FINGERPRINT_MARK);
    let reference = if version >= 5 && whether("a fingerprint", is_marked) {
        whether("a fingerprint in an empty chunk", size == 0);
        patch::fingerprint(&mut input, reference?)?;
        reference
    } else {
        None
    };
    let within = Within {
        version,
        rank: 9,
        masks: 0,
        history_size: None,
    };
    // It grows block by block, as `size` is only a claim.
    let mut chunk = Vec::new();
    while chunk.len() < size {
        let section_size = (size - chunk.len()).min(MAX_CHUNK);
        append_list(&mut input, section_size, within, reference, &mut chunk)?;
    }
    input.0.is_empty().then_some(chunk)
}

fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        let (first, rest) = self.0.split_at_checked(count)?;
        self.0 = rest;
        Some(first)
    }

    fn byte(&mut self) -> Option<usize> {
        Some(self.bytes(1)?[0].into())
    }

    fn varint(&mut self) -> Option<usize> {
        self.number_of_up_to(4)
    }

    fn at_most(&mut self, limit: usize) -> Option<usize> {
        self.varint().filter(|&value| value <= limit)
    }

    fn number_of_up_to(&mut self, bytes: usize) -> Option<usize> {
        let mut value = 0;
        for place in 0..bytes {
            let byte = self.byte()?;
            value += (byte % 128) << (7 * place);
            if byte < 128 {
                return (byte != 0 || place == 0).then_some(value);
            }
        }
        None
    }

    /// Reads one bit string and its padding.
    fn string<T>(&mut self, order: Order, read: impl FnOnce(&mut Bits) -> Option<T>) -> Option<T> {
        let mut bits = Bits {
            bytes: self.0,
            order,
            used: 0,
        };
        let value = read(&mut bits)?;
        while !bits.used.is_multiple_of(8) {
            require(bits.bit()? == 0)?;
        }
        self.bytes(bits.used / 8)?;
        Some(value)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Order {
    Msb,
    Lsb,
}

struct Bits<'a> {
    bytes: &'a [u8],
    order: Order,
    used: usize,
}

impl Bits<'_> {
    fn bit(&mut self) -> Option<usize> {
        let byte = *self.bytes.get(self.used / 8)?;
        let place = if self.order == Order::Msb {
            7 - self.used % 8
        } else {
            self.used % 8
        };
        self.used += 1;
        Some(usize::from(byte >> place) % 2)
    }

    fn number(&mut self, len: usize) -> Option<usize> {
        let mut value = 0;
        for place in 0..len {
            value += self.bit()?
                << if self.order == Order::Msb {
                    len - 1 - place
                } else {
                    place
                };
        }
        Some(value)
    }
}

/// Where a list is: which kinds of block it may hold.
#[derive(Clone, Copy)]
struct Within {
    version: usize,
    /// Only models below this rank: plain 0, repeats 1, planes 2, numbers 3, table and templates 4,
    /// hex 5, utf16 6, machine code 7, patch 8. A section, which can hold them all, counts as 9.
    rank: usize,
    masks: usize,
    /// Only in the contents of a patch, and not in the lists inside their blocks.
    history_size: Option<usize>,
}

impl Within {
    /// Inside a block of this rank, if one may stand here.
    fn enter(self, rank: usize) -> Option<Self> {
        require(rank < self.rank && (self.version >= 2 || rank <= 2))?;
        if self.version >= 2 {
            let nestings =
                (2..=9).flat_map(|outer| (1..outer).map(move |inner| 10 * outer + inner));
            one_of(
                "ranks of a block and one in it",
                10 * self.rank + rank,
                nestings,
            );
        }
        Some(Self {
            rank: if self.version == 1 { 1 } else { rank },
            ..self
        })
    }
}

fn block_list(input: &mut Input, size: usize, within: Within) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    append_list(
        input,
        size,
        Within {
            history_size: None,
            ..within
        },
        None,
        &mut out,
    )?;
    Some(out)
}

/// Matches and copies can reach what `out` already holds, so that must be only earlier sections, or a history.
/// `reference` is given only for a section of a payload that has a fingerprint.
fn append_list(
    input: &mut Input,
    size: usize,
    within: Within,
    reference: Option<&[u8]>,
    out: &mut Vec<u8>,
) -> Option<()> {
    let list_start = out.len();
    let end = list_start + size;
    let mut patches = 0;
    while out.len() < end {
        let field = input.varint()?;
        let length = if whether("a block for all that is left", field / 16 == 0) {
            end - out.len()
        } else {
            field / 16
        };
        require(length <= end - out.len())?;
        let kinds = if within.version == 1 { 0..7 } else { 0..15 };
        match one_of("the kind of a block", field % 16, kinds) {
            0 => out.extend(input.bytes(length)?),
            1 => out.extend(vec![input.byte()? as u8; length]),
            2 => out.extend(
                input.string(Order::Msb, |bits| codes(&tree(bits, within)?, bits, length))?,
            ),
            3 => {
                let root = input.string(Order::Msb, |bits| tree(bits, within))?;
                whether("several runs", length > 65_536);
                for start in (0..length).step_by(65_536) {
                    out.extend(run(input, &root, (length - start).min(65_536))?);
                }
            }
            4 => out.extend(input.string(Order::Msb, |bits| codes(&BUILT_IN, bits, length))?),
            5 => out.extend(arrays::planes(input, length, within.enter(2)?)?),
            6 if within.version == 1 => repeats::format_1(input, length, within.enter(1)?, out)?,
            6 => repeats::format_2(input, length, within.enter(1)?, out, list_start)?,
            7 if within.version >= 2 && within.masks < 5 => {
                out.extend(mask(
                    input,
                    length,
                    Within {
                        rank: 1,
                        masks: within.masks + 1,
                        ..within
                    },
                )?);
            }
            8 => out.extend(arrays::numbers(input, length, within.enter(3)?)?),
            9 => out.extend(table::table(input, length, within.enter(4)?)?),
            10 if within.version >= 3 => {
                out.extend(templates::templates(input, length, within.enter(4)?)?)
            }
            11 if within.version >= 4 => out.extend(hex::hex(input, length, within.enter(5)?)?),
            12 if within.version >= 4 => out.extend(utf16::utf16(input, length, within.enter(6)?)?),
            13 if within.version >= 5 => {
                machine_code::machine_code(input, length, within.enter(7)?, out)?
            }
            14 if patches < 4 => {
                patches = one_of("the patches in a section so far", patches + 1, 1..=4);
                whether("a patch in a later section", list_start > 0);
                out.extend(patch::patch(input, length, within.enter(8)?, reference?)?);
            }
            _ => return None,
        }
    }
    Some(())
}

fn mask(input: &mut Input, length: usize, within: Within) -> Option<Vec<u8>> {
    one_of("masks deep", within.masks, 1..=5);
    whether("a padded bitmap", !length.is_multiple_of(8));
    let usual = input.byte()? as u8;
    let bitmap = block_list(input, length.div_ceil(8), within)?;
    let bits: Vec<usize> =
        Input(&bitmap).string(Order::Lsb, |bits| (0..length).map(|_| bits.bit()).collect())?;
    let mut others = block_list(input, bits.iter().sum(), within)?.into_iter();
    bits.into_iter()
        .map(|bit| if bit == 0 { Some(usual) } else { others.next() })
        .collect()
}

/// `count` little-endian numbers of `width` bytes, from a block list.
fn number_list(input: &mut Input, count: usize, width: usize, within: Within) -> Option<Vec<u128>> {
    Some(
        block_list(input, count * width, within)?
            .chunks(width)
            .map(little_endian)
            .collect(),
    )
}

fn little_endian(bytes: &[u8]) -> u128 {
    bytes
        .iter()
        .rev()
        .fold(0, |value, &byte| 256 * value + u128::from(byte))
}

enum Node {
    Leaf(u8),
    Inner(Box<[Node; 2]>),
}

fn tree(bits: &mut Bits, within: Within) -> Option<Node> {
    fn node(bits: &mut Bits, depth: usize, seen: &mut HashSet<usize>) -> Option<Node> {
        require(depth <= 32)?;
        if bits.bit()? == 0 {
            return Some(Node::Inner(Box::new([
                node(bits, depth + 1, seen)?,
                node(bits, depth + 1, seen)?,
            ])));
        }
        let byte = bits.number(8)?;
        whether("a leaf at the deepest level", depth == 32);
        (depth > 0 && seen.insert(byte)).then_some(Node::Leaf(byte as u8))
    }
    if within.version >= 3
        && whether(
            "a tree as code lengths",
            bits.bytes.get(bits.used / 8)? >> 7 == 1,
        )
    {
        return tree_from_lengths(bits);
    }
    node(bits, 0, &mut HashSet::new())
}

fn tree_from_lengths(bits: &mut Bits) -> Option<Node> {
    fn zeros(bits: &mut Bits) -> Option<usize> {
        (0..=32).find_map(|zeros| {
            bits.bit()
                .map_or(Some(None), |bit| (bit == 1).then_some(Some(zeros)))
        })?
    }
    let count =
        |bits: &mut Bits| zeros(bits).and_then(|zeros| Some((1 << zeros) + bits.number(zeros)?));
    bits.bit()?;
    let mut by_length = vec![Vec::new(); 33];
    let mut byte = 0;
    let mut length = 6_usize;
    let mut used = 0_u64;
    while used < 1 << 32 {
        byte += count(bits)? - usize::from(used == 0);
        for _ in 0..count(bits)? {
            let steps = zeros(bits)?;
            length = if whether("a shorter code", bits.bit()? == 1) {
                length.checked_sub(steps + 1)?
            } else {
                length + steps
            };
            require((1..=32).contains(&length) && byte < 256)?;
            by_length[length].push(byte as u8);
            byte += 1;
            used += 1 << (32 - length);
        }
    }
    require(used == 1 << 32)?;
    let mut groups = Vec::new();
    for (length, mut bytes) in by_length.into_iter().enumerate() {
        while let Some(height) = bytes.len().checked_ilog2() {
            groups.push((
                length - height as usize,
                length,
                bytes.drain(..1 << height).collect::<Vec<_>>(),
            ));
        }
    }
    groups.sort();
    let leaves = groups
        .into_iter()
        .flat_map(|(_, length, bytes)| bytes.into_iter().map(move |byte| (length, byte)));
    Some(grow(0, &mut leaves.collect()))
}

fn codes(root: &Node, bits: &mut Bits, length: usize) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    let mut node = root;
    while out.len() < length {
        match node {
            Node::Inner(children) => node = &children[bits.bit()?],
            Node::Leaf(byte) => {
                out.push(*byte);
                node = root;
            }
        }
    }
    Some(out)
}

/// The leaves under `node` from left to right, if they are all equally far down.
fn flat_leaves(node: &Node) -> Option<Vec<u8>> {
    match node {
        Node::Leaf(byte) => Some(vec![*byte]),
        Node::Inner(children) => {
            let left = flat_leaves(&children[0])?;
            let right = flat_leaves(&children[1])?;
            (left.len() == right.len()).then(|| [left, right].concat())
        }
    }
}

fn run(input: &mut Input, node: &Node, n: usize) -> Option<Vec<u8>> {
    whether("a node that no byte reaches", n == 0);
    let children = match node {
        Node::Leaf(byte) => return Some(vec![*byte; n]),
        Node::Inner(children) => children,
    };
    if let Some(leaves) = flat_leaves(node) {
        let depth = one_of(
            "the depth of a flat node",
            leaves.len().ilog2() as usize,
            1..=8,
        );
        return input.string(Order::Lsb, |bits| {
            let mut out = vec![0; n];
            for byte in &mut out {
                *byte = leaves[bits.number(depth)?];
            }
            Some(out)
        });
    }
    let mut turns = vec![0; n];
    input.string(Order::Lsb, |bits| {
        turns
            .iter_mut()
            .try_for_each(|turn| bits.bit().map(|bit| *turn = bit as u8))
    })?;
    let ones = turns.iter().filter(|&&turn| turn == 1).count();
    let mut sides = [
        run(input, &children[0], n - ones)?.into_iter(),
        run(input, &children[1], ones)?.into_iter(),
    ];
    for turn in &mut turns {
        *turn = sides[usize::from(*turn)].next()?;
    }
    Some(turns)
}

static BUILT_IN: LazyLock<Node> = LazyLock::new(|| {
    let section = include_str!("../../../docs/format.md")
        .split("\n## ")
        .find(|text| text.starts_with("The built-in tree"))
        .unwrap();
    let mut leaves: Vec<(usize, u8)> = Vec::new();
    for row in section.lines().filter(|line| line.starts_with('|')).skip(2) {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        let bytes: Vec<u8> = match cells[2] {
            "all others" => (0..=255)
                .filter(|&byte| leaves.iter().all(|leaf| leaf.1 != byte))
                .collect(),
            listed => listed
                .split(' ')
                .map(|hex| u8::from_str_radix(hex, 16).unwrap())
                .collect(),
        };
        leaves.extend(
            bytes
                .into_iter()
                .map(|byte| (cells[1].parse().unwrap(), byte)),
        );
    }
    leaves.sort();
    grow(0, &mut leaves)
});

/// The tree that has these depths and bytes, from left to right.
fn grow(depth: usize, leaves: &mut Vec<(usize, u8)>) -> Node {
    if leaves[0].0 == depth {
        return Node::Leaf(leaves.remove(0).1);
    }
    Node::Inner(Box::new([grow(depth + 1, leaves), grow(depth + 1, leaves)]))
}
