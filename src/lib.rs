//! Fast Huffman compression in safe Rust: the library behind the `huff` command.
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
//! # Readers and writers
//!
//! They need no buffering and no seeking. Worker threads take turns at them, so
//! they must be [`Send`]. The writer is flushed after each chunk.
//!
//! A call returns when its threads have ended. If one is blocked in `read` when
//! another meets an error, that is when the read returns. A reader that may
//! idle for long can return [`Interrupted`](std::io::ErrorKind::Interrupted)
//! now and then, which is otherwise retried.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod bytes;
mod error;
mod frame;
mod huffman;
mod logarithm;
mod model;
mod options;
mod simd;
mod stream;
#[doc(hidden)]
pub mod unstable;

use std::io::{Read, Write};

pub use error::{Damage, Error};
pub use options::Options;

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
/// [`Error::Read`] or [`Error::Write`]. The stream then lacks its end, so it
/// cannot pass for a whole one.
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
    stream::compress::slice(input, output, options);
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
    stream::decompress::slice(input, output, options)
}
