//! The *magic number*: the four bytes that start a stream and name its version.

use crate::format::Version;

/// No UTF-8 or ASCII text starts with 0xB7.
pub const SIGNATURE: [u8; 3] = [0xB7, b'H', b'F'];

/// The signature and the version.
pub const MAGIC_LEN: usize = SIGNATURE.len() + 1;

/// Whether `bytes` start with the magic number of a known version.
pub fn starts_stream(bytes: &[u8]) -> bool {
    matches!(bytes.strip_prefix(&SIGNATURE), Some(&[number, ..]) if Version::new(number).is_some())
}

/// The compressor whose files start like `start`, to help someone who picked the wrong tool.
pub fn foreign_format(start: &[u8]) -> Option<&'static str> {
    match start {
        [0x1F, 0x8B, ..] => Some("gzip"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => Some("zstd"),
        [0xFD, b'7', b'z', b'X', ..] => Some("xz"),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some("bzip2"),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..] => Some("zip"),
        [0x04, 0x22, 0x4D, 0x18, ..] => Some("lz4"),
        _ => None,
    }
}
