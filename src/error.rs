//! What can go wrong. Callers see an [`Error`]. The decoders inside report a [`Defect`],
//! the rule that some bytes break, which becomes an `Error` once its chunk is known.

use std::io::{self, ErrorKind};

use crate::format::USUAL_LONG_CHUNK;

/// Why compression or decompression stopped.
///
/// Offsets count bytes of compressed input from its start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The reader failed.
    #[error("cannot read")]
    Read(#[source] io::Error),

    /// The writer failed.
    #[error("cannot write")]
    Write(#[source] io::Error),

    /// The input has no bytes. Even empty contents compress to a few.
    #[error("empty input, not a huff stream")]
    Empty,

    /// The input does not start as a huff stream does.
    #[error("not a huff stream{}", looks_like.map(|name| format!(": it looks like {name} data")).unwrap_or_default())]
    #[non_exhaustive]
    NotHuff {
        /// The compressor that seems to have written it, such as `gzip`.
        looks_like: Option<&'static str>,
    },

    /// The stream has a format version that this release does not know.
    #[error("format version {version} at byte {offset} needs a newer huff")]
    #[non_exhaustive]
    UnknownVersion {
        /// The version that the stream declares.
        version: u8,
        /// Where it does so.
        offset: u64,
    },

    /// The input ends inside a stream.
    #[error("cut short: the input ends at byte {offset}, inside a stream")]
    #[non_exhaustive]
    Truncated {
        /// The length of the input.
        offset: u64,
    },

    /// A stream lacks its end, and another one follows it, as when a writer was killed and then started again.
    #[error("an unfinished stream is followed by another one, at byte {offset}")]
    #[non_exhaustive]
    Unfinished {
        /// Where the second stream starts.
        offset: u64,
        /// The input ends within a few bytes, which could also be the start of a chunk that looks like a stream.
        may_be_cut: bool,
    },

    /// A whole stream is followed by something that is not another one.
    #[error("trailing garbage at byte {offset}, after the end of a stream")]
    #[non_exhaustive]
    TrailingGarbage {
        /// Where the garbage starts.
        offset: u64,
    },

    /// A chunk breaks a rule of the format or fails its checksum.
    #[error("damaged chunk at byte {offset}: {damage}")]
    #[non_exhaustive]
    Damaged {
        /// Where the chunk starts.
        offset: u64,
        /// What is wrong with it.
        damage: Damage,
    },

    /// The contents are larger than [`Options::max_size`](crate::Options::max_size) allows.
    #[error("the contents pass the maximum size of {limit} bytes, in the chunk at byte {offset}")]
    #[non_exhaustive]
    TooLarge {
        /// The maximum size.
        limit: u64,
        /// Where the chunk starts that would pass it.
        offset: u64,
    },

    /// A chunk is longer than [`Options::long_chunks`](crate::Options::long_chunks) allows.
    #[error(
        "the chunk at byte {offset} is a long one of {size} bytes; `Options::{}` allows those",
        if *size > USUAL_LONG_CHUNK { "very_long_chunks" } else { "long_chunks" }
    )]
    #[non_exhaustive]
    LongChunk {
        /// Its original bytes.
        size: usize,
        /// Where it starts.
        offset: u64,
    },

    /// The input was compressed against a [`Reference`](crate::Reference), and none was given.
    #[error(
        "it needs the reference that it was compressed against, of {size} bytes with the fingerprint {fingerprint:04x}"
    )]
    #[non_exhaustive]
    NoReference {
        /// The bytes in that reference.
        size: u64,
        /// A hash of a sample of it.
        fingerprint: u64,
    },

    /// The input was compressed against another reference than the one that was given.
    #[error(
        "wrong reference: it has {given_size} bytes with the fingerprint {given_fingerprint:04x}, but one of {size} bytes with the fingerprint {fingerprint:04x} is needed"
    )]
    #[non_exhaustive]
    WrongReference {
        /// The bytes in the right reference.
        size: u64,
        /// A hash of a sample of it.
        fingerprint: u64,
        /// The bytes in the one that was given.
        given_size: u64,
        /// A hash of a sample of that.
        given_fingerprint: u64,
    },

    /// A chunk that copies from the reference fails its checksum, though the reference has the right size and fingerprint.
    #[error(
        "wrong reference or damaged chunk at byte {offset}: the reference has the right size and fingerprint, but the checksum fails"
    )]
    #[non_exhaustive]
    WrongReferenceOrDamaged {
        /// Where the chunk starts.
        offset: u64,
    },

    /// The reader of the reference failed, or its bytes have changed.
    #[error("cannot read the reference")]
    ReadReference(#[source] io::Error),

    /// There is not enough memory for even one thread.
    #[error("out of memory: this needs at least {} MiB more{}", needed.div_ceil(1 << 20),
        limit.map_or(String::new(), |limit| format!(" than the container's limit of {} MiB allows", limit >> 20)))]
    #[non_exhaustive]
    OutOfMemory {
        /// The bytes that could not be had.
        needed: usize,
        /// The limit of the container in bytes, if that is what stands in the way.
        limit: Option<usize>,
    },

    /// [`Options::verify`](crate::Options::verify) found that a chunk does not decode to its input.
    #[error(
        "verification failed: the chunk from byte {position} on would not come back; this is a bug in huff or a fault of the machine"
    )]
    #[non_exhaustive]
    Mismatch {
        /// Where the chunk starts among the original bytes.
        position: u64,
    },
}

impl Error {
    /// Whether more input could put it right.
    pub(crate) fn may_be_cut(&self) -> bool {
        match *self {
            Self::Empty | Self::Truncated { .. } => true,
            Self::Unfinished { may_be_cut, .. } => may_be_cut,
            _ => false,
        }
    }
}

/// An error of the reader or the writer comes back as it was. Any other keeps
/// its message, and has the kind `UnexpectedEof` if the input may be cut short or is
/// empty, `OutOfMemory` if memory ran out, `Other` if the reference could not be read, and else `InvalidData`.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Read(cause) | Error::Write(cause) => cause,
            _ if error.may_be_cut() => Self::new(ErrorKind::UnexpectedEof, error),
            Error::ReadReference(_) => Self::other(error),
            Error::OutOfMemory { .. } => Self::new(ErrorKind::OutOfMemory, error),
            _ => Self::new(ErrorKind::InvalidData, error),
        }
    }
}

/// What is wrong with a chunk, in words for people.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Damage(Defect);

/// The rule that a chunk breaks. Private, so that rules can come and go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Defect {
    #[error("a number is longer than the format allows")]
    OverlongVarint,
    #[error("{what} is {actual}, past the limit of {limit}")]
    PastLimit {
        what: &'static str,
        actual: usize,
        limit: usize,
    },
    #[error("an empty chunk is not the last of its stream")]
    EmptyChunk,
    #[error("it is marked as long, but is too short for that or of an older format")]
    LongMark,
    #[error("it belongs at byte {stated} of the contents, not at {position}")]
    Misplaced { stated: u64, position: u64 },
    #[error("it belongs to another stream")]
    OtherStream,
    #[error(
        "either it or the chunk at byte {first} is damaged or belongs to another stream, since they disagree on the stream's id"
    )]
    DisputedId { first: u64 },
    #[error("checksum mismatch (expected {expected:08x}, found {actual:08x})")]
    Checksum { expected: u32, actual: u32 },
    #[error("it does not decode to its input")]
    Differs,
    #[error("its blocks need more bytes than it has")]
    OutOfBytes,
    #[error("it has bytes that no block uses")]
    UnusedBytes,
    #[error("padding bits are not zero")]
    Padding,
    #[error("unknown block kind {0} (if the file is intact, it needs a newer huff)")]
    UnknownKind(u8),
    #[error("impossible tree: deeper than {limit} levels")]
    TreeTooDeep { limit: usize },
    #[error("impossible tree: byte {0:#04x} has two leaves")]
    DuplicateLeaf(u8),
    #[error("impossible tree: it has a single leaf")]
    SingleLeaf,
    #[error("impossible tree: its code lengths do not add up")]
    Lengths,
    #[error("a {inner} block is nested in a {outer} block, where it may not be")]
    Nested {
        inner: &'static str,
        outer: &'static str,
    },
    #[error("impossible numbers: {len} bytes in records of {lanes} lanes of width {width}")]
    Records {
        len: usize,
        width: usize,
        lanes: usize,
    },
    #[error("lane {lane} is predicted from a row or a lane that is not there")]
    Prediction { lane: usize },
    #[error("impossible scale {byte:#04x} for numbers of width {width}")]
    Scale { byte: u8, width: usize },
    #[error("palette index {index} is not among its {len} entries")]
    PaletteIndex { index: u64, len: usize },
    #[error("the escapes of a block do not add up to their number")]
    Escapes,
    #[error("a column of a table, or a template, has an impossible form or width")]
    Form,
    #[error("the lines, cells and lists of a table do not add up")]
    Cells,
    #[error("a skeleton has more than {limit} marks")]
    Marks { limit: usize },
    #[error("the slots, forms and numbers of some templates do not add up")]
    Slots,
    #[error("it has a patch block, but names no reference")]
    Unnamed,
    #[error("a patch block names pages that the reference does not have")]
    Pages,
    #[error("the stubs and digits of a hex block do not add up")]
    Stubs,
    #[error("the operands of some machine code do not add up")]
    Operands,
    #[error("the characters of a UTF-16 block are impossible, or do not add up")]
    Characters,
    #[error("impossible planes: {len} bytes with element width {width} and transform {transform}")]
    Planes {
        len: usize,
        width: u8,
        transform: u8,
    },
    #[error("the matches and literals of a block do not add up to its size")]
    RepeatsMismatch,
}

impl Defect {
    /// Passes `actual` through if it is at most `limit`.
    pub(crate) fn at_most(what: &'static str, actual: usize, limit: usize) -> Result<usize, Self> {
        if actual > limit {
            return Err(Self::PastLimit {
                what,
                actual,
                limit,
            });
        }
        Ok(actual)
    }

    /// Blames the chunk that starts at `offset`.
    pub(crate) fn in_chunk(self, offset: u64) -> Error {
        Error::Damaged {
            offset,
            damage: Damage(self),
        }
    }
}

/// Why a chunk could not be decoded.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Defect(#[from] Defect),
    /// The chunk itself may be sound.
    #[error(transparent)]
    Other(#[from] Error),
}

impl Failure {
    /// Blames the chunk that starts at `offset`, if it is to blame.
    pub(crate) fn in_chunk(self, offset: u64) -> Error {
        match self {
            Self::Defect(defect) => defect.in_chunk(offset),
            Self::Other(error) => error,
        }
    }
}
