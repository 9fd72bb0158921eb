//! The flag `--long`, which makes chunks larger so that distant repeats are found.
//! It takes a size with a unit, or a power of two as zstd does.

use std::ops::RangeInclusive;

use clap::Args;
use huff::unstable::{LONGEST_CHUNK, USUAL_LONG_CHUNK};

use super::size;

/// zstd takes these powers of two.
const BITS: RangeInclusive<u32> = 10..=31;

#[derive(Args, Clone, Copy)]
pub struct Long {
    /// Find copies up to 128M apart, as in backups, or up to a SIZE of at most 1G. A plain number is a power of two
    #[arg(long, value_name = "SIZE", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "27", value_parser = parse)]
    long: Option<Reach>,
}

#[derive(Clone, Copy)]
enum Reach {
    /// Readers rely on these for their memory, so they never mean more than the usual long chunk.
    Bits(u32),
    Bytes(usize),
}

fn parse(text: &str) -> Result<Reach, &'static str> {
    if let Ok(bits) = text.parse() {
        let bits = Some(bits).filter(|bits| BITS.contains(bits));
        return bits.map(Reach::Bits).ok_or(
            "a plain number is a power of two, from 10 to 31; a size needs a unit, as in 512M",
        );
    }
    let bytes = usize::try_from(size::parse(text)?).ok();
    let bytes = bytes.filter(|&bytes| bytes <= LONGEST_CHUNK);
    bytes
        .map(Reach::Bytes)
        .ok_or("a long chunk can have at most 1G")
}

impl Long {
    /// As it is typed after other flags, if it was given.
    pub fn flag(self) -> String {
        match self.long {
            None => String::new(),
            Some(Reach::Bits(bits)) => format!(" --long={bits}"),
            Some(Reach::Bytes(bytes)) => format!(" --long={}M", bytes.div_ceil(1 << 20)),
        }
    }

    /// The size of the long chunks in bytes, or 0 for none.
    pub fn chunk_size(self) -> usize {
        match self.long {
            None => 0,
            Some(Reach::Bits(bits)) => USUAL_LONG_CHUNK.min(1 << bits),
            Some(Reach::Bytes(bytes)) => bytes,
        }
    }

    /// What to say if an input of `size` bytes got shorter chunks than the flag seems to ask for.
    pub fn warning(self, size: u64) -> Option<String> {
        let Some(Reach::Bits(bits)) = self.long else {
            return None;
        };
        (size.min(1 << bits) > USUAL_LONG_CHUNK as u64).then(|| {
            format!("--long={bits} finds copies only up to 128 MiB apart; for more, give a size with a unit, up to --long=1G")
        })
    }
}

/// zstd needs the flag to decompress too, so scripts give it there.
#[derive(Args, Default)]
pub struct NeedlessLong {
    #[arg(long, hide = true, num_args = 0..=1, require_equals = true)]
    long: Option<Option<String>>,
}
