//! What the `huff` command, the tests and the benchmarks need beyond the public
//! API. It may change or vanish in any release.

use crate::options::Options;
use crate::simd::Cpu;

/// `options` once for each set of kernels that this CPU can run, plain loops first.
pub fn cpu_levels(options: &Options) -> impl Iterator<Item = Options> {
    Cpu::levels().map(|cpu| Options {
        cpu,
        ..options.clone()
    })
}
