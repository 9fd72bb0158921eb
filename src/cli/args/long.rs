//! The flag `--long`, which makes chunks larger so that distant repeats are found.
//! It takes a size as zstd does.

use clap::Args;

/// zstd takes these powers of two. Above 27 they mean the longest chunks that there are.
const BITS: std::ops::RangeInclusive<i64> = 10..=31;

#[derive(Args, Clone, Copy)]
pub struct Long {
    /// Find copies up to 128 MiB apart, or 2^BITS bytes, as in backups. Takes up to 400 MiB a thread
    #[arg(long, value_name = "BITS", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "27", value_parser = clap::value_parser!(u32).range(BITS))]
    long: Option<u32>,
}

impl Long {
    /// As it is typed after other flags, if it was given.
    pub fn flag(self) -> String {
        self.long
            .map_or(String::new(), |bits| format!(" --long={bits}"))
    }

    /// The size of the long chunks in bytes, or 0 for none.
    pub fn chunk_size(self) -> usize {
        self.long.map_or(0, |bits| 1 << bits)
    }
}

/// zstd needs the flag to decompress too, so scripts give it there.
#[derive(Args, Default)]
pub struct NeedlessLong {
    #[arg(long, hide = true, num_args = 0..=1, require_equals = true)]
    long: Option<Option<u32>>,
}
