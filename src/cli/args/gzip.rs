//! Flags that are there only so that scripts written for gzip or zstd run, or are told why not.

use clap::Args;

#[derive(Args)]
pub struct GzipArgs {
    /// No effect: a .huf file holds no name or time
    #[arg(short = 'n', long, hide_short_help = true)]
    no_name: bool,
    /// No effect: an output always gets the time of its input, and its name from it
    #[arg(short = 'N', long, hide_short_help = true)]
    name: bool,
    #[arg(long, hide = true)]
    rsyncable: bool,
    #[arg(short, long, hide = true)]
    ascii: bool,
    #[arg(short = 'Z', long, hide = true)]
    lzw: bool,
    #[arg(long, hide = true)]
    bits: Option<String>,
    /// zstd's benchmark, or gzip's `--bits`.
    #[arg(short = 'b', hide = true, num_args = 0..=1)]
    benchmark: Option<Option<String>>,
}

impl GzipArgs {
    /// The reason, if a flag was given that huff cannot honour.
    pub fn refusal(&self) -> Option<&'static str> {
        if self.rsyncable {
            Some(
                "--rsyncable is not supported: huff cuts chunks by size and checks their positions, so an insertion changes all output after it",
            )
        } else if self.ascii {
            Some(
                "--ascii is not supported: huff gives back every byte as it was, line ends included",
            )
        } else if self.lzw || self.bits.is_some() {
            Some("--lzw and --bits are not supported: huff writes only its own format")
        } else if self.benchmark.is_some() {
            Some(
                "-b is not supported: huff has its benchmarks in its source, where `cargo bench -- FILE` compares it with zstd",
            )
        } else {
            None
        }
    }
}
