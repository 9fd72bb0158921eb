//! The library and the format, through the public API.

#[path = "../common/data.rs"]
mod data;
#[allow(dead_code, reason = "its `main` is not run")]
#[path = "../../examples/five_steps.rs"]
mod five_steps;
#[path = "../common/handmade.rs"]
mod handmade;
#[path = "../common/patching.rs"]
mod patching;
#[path = "../common/properties.rs"]
mod properties;
#[path = "../common/second_decoder/mod.rs"]
mod second_decoder;

mod adapters;
mod choosing;
mod damage;
mod defaults;
mod following;
mod frames;
mod golden;
mod hex;
mod levels;
mod limits;
mod long;
mod machine_code;
mod machine_code_format;
mod modelling;
mod numbers;
mod patch_format;
mod patches;
mod placing;
mod round_trip;
mod salvage;
mod sizes;
mod streaming;
mod tables;
mod templates;
mod trees;
mod utf16;
mod verifying;
mod wreckage;

use huff::{Error, Options};

/// The size of a chunk at level 1.
const CHUNK: usize = 1 << 20;

/// Level 1, for the tests of models. The tests of streams use [`defaults`].
fn one_thread() -> Options {
    Options::default().level(1).threads(1)
}

fn pack_at(data: &[u8], level: u32) -> Vec<u8> {
    let mut packed = Vec::new();
    huff::compress_into(data, &mut packed, &one_thread().level(level));
    packed
}

/// The descriptions of the kinds of block that hold at least a tenth of `data` at level 1, from the largest share down.
fn main_codings(data: &[u8]) -> Vec<String> {
    main_codings_at(data, 1)
}

fn main_codings_at(data: &[u8], level: u32) -> Vec<String> {
    let blocks = huff::unstable::Survey::of(data, &one_thread().level(level))
        .unwrap()
        .blocks
        .into_iter();
    let mut large =
        Vec::from_iter(blocks.filter(|(_, totals)| 10 * totals.size >= data.len() as u64));
    large.sort_by_key(|(_, totals)| std::cmp::Reverse(totals.size));
    large.iter().map(|(coding, _)| coding.to_string()).collect()
}

fn pack(data: &[u8]) -> Vec<u8> {
    pack_at(data, 1)
}

fn unpack(packed: &[u8]) -> Result<Vec<u8>, Error> {
    let mut data = Vec::new();
    let options = one_thread().long_chunks(usize::MAX);
    huff::decompress_into(packed, &mut data, &options).map(|_| data)
}
