//! Prints a part of a compressed file, and decodes only the chunks that hold it.
//!
//! `cargo run --example read_range -- FILE.huf OFFSET LENGTH`

use std::error::Error;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [file, offset, length] = &arguments[..] else {
        return Err("usage: read_range FILE OFFSET LENGTH".into());
    };
    let mut decoder = huff::Decoder::new(File::open(file)?, &huff::Options::default());
    decoder.seek(SeekFrom::Start(offset.parse()?))?;
    io::copy(&mut decoder.take(length.parse()?), &mut io::stdout())?;
    Ok(())
}
