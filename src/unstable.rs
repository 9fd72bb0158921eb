//! What the `huff` command, the tests, the benchmarks and the tutorial example need beyond the public
//! API. It may change or vanish in any release.

pub use crate::choose::{Outcome, Verdict};
pub use crate::format::{LONGEST_CHUNK, USUAL_LONG_CHUNK};
pub use crate::headroom::{Headroom, set_memory_gauge};
pub use crate::huffman::bits::{BitReader, BitWriter};
pub use crate::huffman::frequency::Counts;
pub use crate::huffman::header::{read_tree, size_in_bits as header_size_in_bits, write_tree};
pub use crate::huffman::sequential::{Codes, walk};
pub use crate::huffman::tree::{Code, Fork, Node, Tree};
pub use crate::model::machine_code::ListReport;
pub use crate::model::templates::{Tallies, Tally};
pub use crate::model::{Coding, ColumnReport};
pub use crate::options::{CHUNK_SIZES, DEFAULT_LEVEL, Meter};
pub use crate::reference::Fingerprint;
pub use crate::stream::compress::{agrees_on_reference, compress_with};
pub use crate::stream::salvage::{Loss, TooFar, salvage, salvage_seeking};
pub use crate::stream::savings::Saving;
pub use crate::stream::summary::Summary;
pub use crate::stream::survey::{BlockTotals, Survey};

use std::sync::Arc;

use crate::choose::{Chooser, Level};
use crate::options::{Fault, Options};
use crate::simd::Cpu;

/// `options` once for each set of kernels that this CPU can run, plain loops first.
pub fn cpu_levels(options: &Options) -> Vec<Options> {
    Cpu::levels()
        .map(|cpu| Options {
            cpu,
            ..options.clone()
        })
        .collect()
}

/// The name of the set of kernels that `options` use.
pub fn kernels(options: &Options) -> &'static str {
    options.cpu.name()
}

/// `options` that tell `meter` of their progress.
pub fn metered(options: &Options, meter: Arc<dyn Meter>) -> Options {
    Options {
        meter: Some(meter),
        ..options.clone()
    }
}

/// `options` with which the encoder has a bug, to test [`Options::verify`].
pub fn with_fault(options: &Options, fault: Fault) -> Options {
    Options {
        fault: Some(fault),
        ..options.clone()
    }
}

/// For each part of `data`: the verdict of the chooser, and the verdict if every proposal is coded.
pub fn hindsight(data: &[u8], options: &Options) -> Vec<[Verdict; 2]> {
    let level = Level::new(options.level);
    let mut chooser = Chooser::new(options.cpu, level);
    let mut all = Vec::new();
    for (chunk, start) in data
        .chunks(level.chunk_size)
        .zip((0..).step_by(level.chunk_size))
    {
        let moved = |verdicts: [Verdict; 2]| verdicts.map(|verdict| verdict.moved(start));
        all.extend(chooser.hindsight(chunk).into_iter().map(moved));
    }
    all
}
