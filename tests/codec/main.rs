//! The library and the format, through the public API.

#[path = "../common/data.rs"]
mod data;

mod round_trip;
mod streaming;

use huff::{Error, Options};

/// The size of a chunk at level 1.
const CHUNK: usize = 256 << 10;

fn one_thread() -> Options {
    Options::default().threads(1)
}

fn pack_with(data: &[u8], options: &Options) -> Vec<u8> {
    let mut packed = Vec::new();
    huff::compress_into(data, &mut packed, options);
    packed
}

fn pack(data: &[u8]) -> Vec<u8> {
    pack_with(data, &one_thread())
}

fn unpack(packed: &[u8]) -> Result<Vec<u8>, Error> {
    let mut data = Vec::new();
    huff::decompress_into(packed, &mut data, &one_thread()).map(|_| data)
}
