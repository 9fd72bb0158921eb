//! Builds streams field by field, including ones that huff would never write.

#![allow(dead_code, reason = "each test uses its own selection")]

use crate::second_decoder::patch::{FINGERPRINT_MARK, sample_hash};
use crate::second_decoder::{LONG_MARK, MAGIC, MAX_CHUNK, checksum, is_regular};

pub const STORED: usize = 0;
pub const FILL: usize = 1;
pub const SEQUENTIAL: usize = 2;
pub const PIVOTED: usize = 3;
pub const ENGLISH: usize = 4;
pub const PLANES: usize = 5;
pub const REPEATS: usize = 6;
pub const MASK: usize = 7;
pub const NUMBERS: usize = 8;
pub const TABLE: usize = 9;
pub const TEMPLATES: usize = 10;
pub const HEX: usize = 11;
pub const UTF16: usize = 12;
pub const MACHINE_CODE: usize = 13;
pub const PATCH: usize = 14;

/// The length of a block that covers the rest of its list.
pub const REST: usize = 0;

pub fn varint(value: usize) -> Vec<u8> {
    if value < 128 {
        vec![value as u8]
    } else {
        [vec![value as u8 | 128], varint(value >> 7)].concat()
    }
}

pub fn block(kind: usize, length: usize, body: &[u8]) -> Vec<u8> {
    [&varint(16 * length + kind), body].concat()
}

/// A list that stores `bytes`.
pub fn stored(bytes: &[u8]) -> Vec<u8> {
    if bytes.is_empty() {
        Vec::new()
    } else {
        block(STORED, REST, bytes)
    }
}

/// The start of a payload that needs `reference`.
pub fn fingerprint(reference: &[u8]) -> Vec<u8> {
    [
        &[FINGERPRINT_MARK][..],
        &varint(reference.len()),
        &sample_hash(reference),
    ]
    .concat()
}

/// The version that huff writes.
pub const LATEST: u8 = MAGIC[3];

/// Makes the chunks of one stream.
#[derive(Clone, Copy)]
pub struct Framer {
    version: u8,
    /// Of the next chunk.
    pub position: usize,
    /// Zeros until there is a first chunk.
    id: [u8; 4],
}

impl Framer {
    pub fn new(version: u8) -> Self {
        Self {
            version,
            position: 0,
            id: [0; 4],
        }
    }

    /// The same stream, with its next chunk at another position.
    pub fn at(self, position: usize) -> Self {
        Self { position, ..self }
    }

    pub fn magic(self) -> Vec<u8> {
        [&MAGIC[..3], &[self.version]].concat()
    }

    /// The next chunk, which claims to hold `contents`.
    pub fn chunk(&mut self, contents: &[u8], payload: &[u8], is_last: bool) -> Vec<u8> {
        let position = self.position;
        let checksum = checksum(contents, position, is_last, self.id);
        let mut chunk = Vec::new();
        if contents.len() > MAX_CHUNK {
            chunk.extend(LONG_MARK);
        }
        chunk.extend(varint(2 * contents.len() + usize::from(is_last)));
        chunk.extend(varint(payload.len()));
        chunk.extend(checksum);
        match self.version {
            5.. if position == 0 => self.id = checksum,
            5.. => chunk.extend([&varint(position), &self.id[..]].concat()),
            2.. if !is_regular(position, contents.len(), is_last) => chunk.extend(varint(position)),
            _ => {}
        }
        self.position += contents.len();
        [&chunk, payload].concat()
    }

    /// The next chunk, which stores `contents` as they are.
    pub fn stored(&mut self, contents: &[u8], is_last: bool) -> Vec<u8> {
        let payload = Vec::from_iter(contents.chunks(MAX_CHUNK).flat_map(stored));
        self.chunk(contents, &payload, is_last)
    }
}

/// A stream of one chunk.
pub fn stream(contents: &[u8], payload: &[u8]) -> Vec<u8> {
    in_version(LATEST, contents, payload)
}

/// Like [`stream`], in format 1.
pub fn old_stream(contents: &[u8], payload: &[u8]) -> Vec<u8> {
    in_version(1, contents, payload)
}

pub fn in_version(version: u8, contents: &[u8], payload: &[u8]) -> Vec<u8> {
    let mut framer = Framer::new(version);
    [framer.magic(), framer.chunk(contents, payload, true)].concat()
}

/// Packs a text of `0` and `1` into an MSB string.
pub fn msb(bits: &str) -> Vec<u8> {
    let pack = |bits: &[u8]| {
        bits.iter()
            .zip((0..8).rev())
            .map(|(bit, place)| (bit - b'0') << place)
            .sum()
    };
    bits.as_bytes().chunks(8).map(pack).collect()
}

pub fn leaf(byte: u8) -> String {
    format!("1{byte:08b}")
}

/// A tree in which byte `n` has the code of `n` ones and a zero, and byte `depth` has `depth` ones.
pub fn ladder(depth: u8) -> String {
    (0..depth)
        .map(|byte| format!("0{}", leaf(byte)))
        .collect::<String>()
        + &leaf(depth)
}

/// The body of a repeats block whose lists are stored.
#[derive(Clone, Copy, Default)]
pub struct Repeats<'a> {
    pub literals: &'a [u8],
    pub tokens: &'a [u8],
    pub offset_codes: &'a [u8],
    /// Only in format 2.
    pub long_counts: &'a [u8],
    pub long_lengths: &'a [u8],
    pub extra: &'a [u8],
}

impl Repeats<'_> {
    pub fn block(self) -> Vec<u8> {
        let counts = [
            self.literals,
            self.tokens,
            self.long_counts,
            self.long_lengths,
            self.extra,
        ]
        .map(|field| varint(field.len()));
        let lists = [
            self.literals,
            self.tokens,
            self.offset_codes,
            self.long_counts,
            self.long_lengths,
        ]
        .map(stored);
        block(
            REPEATS,
            REST,
            &[&counts.concat(), self.extra, &lists.concat()].concat(),
        )
    }

    pub fn old_block(self) -> Vec<u8> {
        let counts = [self.literals, self.tokens, self.long_lengths, self.extra]
            .map(|field| varint(field.len()));
        let lists = [
            self.literals,
            self.tokens,
            self.offset_codes,
            self.long_lengths,
        ]
        .map(stored);
        block(
            REPEATS,
            REST,
            &[&counts.concat(), self.extra, &lists.concat()].concat(),
        )
    }
}

/// A column of a table whose lists are stored, with numbers and lengths of one byte.
#[derive(Clone, Copy, Default)]
pub struct Column<'a> {
    pub choices: &'a [u8],
    pub forms: &'a [u8],
    pub numbers: &'a [u8],
    pub lengths: &'a [u8],
    pub text: &'a [u8],
}

impl Column<'_> {
    pub fn bytes(self) -> Vec<u8> {
        let sized = |list: &[u8]| [varint(list.len()), stored(list)].concat();
        let values =
            |list: &[u8]| [varint(list.len()), vec![1; list.len().min(1)], stored(list)].concat();
        [
            sized(self.choices),
            sized(self.forms),
            values(self.numbers),
            values(self.lengths),
            sized(self.text),
        ]
        .concat()
    }
}

/// A table of one class.
pub fn table(lines: usize, columns: &[Vec<u8>]) -> Vec<u8> {
    let start = [
        vec![1],
        varint(lines),
        block(FILL, REST, &[0]),
        varint(columns.len()),
    ];
    block(TABLE, REST, &[start.concat(), columns.concat()].concat())
}

/// The body of a templates block whose lists are stored, and whose slots are all in group 0.
#[derive(Clone, Copy, Default)]
pub struct Templates<'a> {
    pub skeleton: &'a [u8],
    pub forms: &'a [u8],
    pub steps: &'a [u8],
    pub usual_forms: &'a [u8],
    pub choices: &'a [u8],
    pub extra: &'a [u8],
    pub symbols: &'a [u8],
    /// Whole value lists.
    pub columns: &'a [u8],
}

impl Templates<'_> {
    pub fn block(self) -> Vec<u8> {
        let sized =
            [self.skeleton, self.forms].map(|list| [varint(list.len()), stored(list)].concat());
        let lists = [self.steps, self.usual_forms, self.choices].map(stored);
        let body = [
            &sized.concat(),
            &lists.concat(),
            &varint(self.extra.len()),
            self.extra,
            &stored(self.symbols),
            self.columns,
        ];
        block(TEMPLATES, REST, &body.concat())
    }
}
