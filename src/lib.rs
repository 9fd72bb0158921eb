//! Fast Huffman compression in safe Rust: the library behind the `huff` command.
//!
//! The package is `huff-cli`. Its default feature `cli` builds the command, which a
//! program does not need. It is not on crates.io, so give the path of a clone:
//!
//! ```toml
//! [dependencies]
//! huff-cli = { path = "../huff", default-features = false }
//! ```
//!
//! | The job | To compress | To decompress |
//! | --- | --- | --- |
//! | Other code wants a `Write` or a `Read`, as tar and serde do | [`Encoder`] | [`Decoder`] |
//! | It wants the other of the two, as an upload or a callback does | [`ReadEncoder`] | [`WriteDecoder`] |
//! | Reading lines, a range from the middle, or a file that is still growing | | [`Decoder`] |
//! | A stream inside another format | [`Encoder`] | [`Decoder::for_one_stream`] |
//! | All of a reader into a writer, as fast as can be | [`compress`] | [`decompress`] |
//! | One slice | [`compress_into`] | [`decompress_into`] |
//! | Many slices, such as short messages | [`Compressor`] | [`Decompressor`] |
//!
//! They all take [`Options`], and write and read the same format. With a [`Reference`] they write and read patches.
//!
//! A filter from standard input to standard output:
//!
//! ```no_run
//! use std::io::{stdin, stdout};
//!
//! huff::compress(stdin(), stdout(), &huff::Options::default())?;
//! # Ok::<(), huff::Error>(())
//! ```
//!
//! A round trip in memory:
//!
//! ```
//! let options = huff::Options::default().threads(1);
//! let text = "so much words wow many compression ".repeat(100);
//!
//! let mut packed = Vec::new();
//! huff::compress_into(text.as_bytes(), &mut packed, &options);
//! assert!(packed.len() < text.len() / 2);
//!
//! let mut unpacked = Vec::new();
//! huff::decompress_into(&packed, &mut unpacked, &options)?;
//! assert_eq!(unpacked, text.as_bytes());
//! # Ok::<(), huff::Error>(())
//! ```
//!
//! # The readers and writers of `compress` and `decompress`
//!
//! They need no buffering and no seeking. Worker threads take turns at them, so
//! they must be [`Send`], which those of [`Encoder`] and [`Decoder`] need not be.
//! Data is coded in *chunks* of up to 4 MiB, unless [long ones](Options::long_chunks) are asked for, and the writer is flushed after each.
//!
//! A call returns when its threads have ended. If one is blocked in `read` when
//! another meets an error, that is when the read returns. A reader that may
//! idle for long can return [`Interrupted`](std::io::ErrorKind::Interrupted)
//! now and then, which is otherwise retried.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
#![cfg_attr(
    not(target_arch = "x86_64"),
    allow(
        dead_code,
        unused_imports,
        reason = "only x86-64 runs the 64-byte kernels"
    )
)]

mod bytes;
mod choose;
mod error;
mod format;
mod frame;
mod hash;
mod headroom;
mod huffman;
mod logarithm;
mod model;
mod options;
mod reference;
mod simd;
mod stream;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod unstable;

use std::io::{Read, Write};

pub use error::{Damage, Error};
pub use options::Options;
pub use reference::Reference;
pub use stream::compress::Compressor;
pub use stream::decoder::Decoder;
pub use stream::decompress::Decompressor;
pub use stream::encoder::Encoder;
pub use stream::read_encoder::ReadEncoder;
pub use stream::write_decoder::WriteDecoder;

/// Compresses all of `reader` to `writer` as one stream, in one pass and in
/// bounded memory. Returns the number of bytes written.
///
/// ```
/// let mut packed = Vec::new();
/// let written = huff::compress(&b"Mississippi"[..], &mut packed, &Default::default())?;
/// assert_eq!(written, packed.len() as u64);
/// # Ok::<(), huff::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Read`], [`Error::Write`], [`Error::OutOfMemory`] or [`Error::Mismatch`].
/// The stream then lacks its end, so it cannot pass for a whole one.
pub fn compress(
    reader: impl Read + Send,
    writer: impl Write + Send,
    options: &Options,
) -> Result<u64, Error> {
    stream::compress::reader(reader, writer, options)
}

/// Decompresses one or more concatenated streams from `reader` to `writer`, in
/// one pass and in bounded memory. Returns the number of bytes written.
///
/// Each chunk is written as soon as it has arrived and passed its checksum.
///
/// ```
/// let result = huff::decompress(&b"plain text"[..], std::io::sink(), &Default::default());
/// assert!(matches!(result, Err(huff::Error::NotHuff { .. })));
/// ```
///
/// # Errors
///
/// Any [`Error`]. What was written before it is a true prefix of the contents.
pub fn decompress(
    reader: impl Read + Send,
    writer: impl Write + Send,
    options: &Options,
) -> Result<u64, Error> {
    stream::decompress::reader(reader, writer, options)
}

/// Compresses `input` and appends the stream to `output`. The bytes are those
/// that [`compress`] writes.
pub fn compress_into(input: &[u8], output: &mut Vec<u8>, options: &Options) {
    Compressor::new(options).compress_into(input, output);
}

/// Decompresses `input` and appends the contents to `output`. Returns the
/// number of bytes appended. Only [`Options::max_size`] bounds that.
///
/// # Errors
///
/// Any [`Error`] but `Read` and `Write`. What was appended before it is a true
/// prefix of the contents.
pub fn decompress_into(
    input: &[u8],
    output: &mut Vec<u8>,
    options: &Options,
) -> Result<u64, Error> {
    Decompressor::new(options).decompress_into(input, output)
}
