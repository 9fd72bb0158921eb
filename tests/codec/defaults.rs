//! The default level, with chunks so small that a test needs little data to have several.

use huff::Options;

pub const CHUNK: usize = 256 << 10;

pub fn one_thread() -> Options {
    Options::default().chunk_size(CHUNK).threads(1)
}

pub fn thread_counts() -> [Options; 4] {
    [1, 2, 4, usize::MAX].map(|threads| one_thread().threads(threads))
}

pub fn pack(data: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    huff::compress_into(data, &mut packed, &one_thread());
    packed
}
