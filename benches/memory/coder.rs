//! What is measured: huff or a peer, on one input after another.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

pub trait Coder {
    /// Keeps the result, and returns its size.
    fn compress(&mut self, data: &[u8]) -> usize;
    /// Replaces the contents of `out`, which has the right length.
    fn decompress(&mut self, out: &mut Vec<u8>);
}

pub struct Huff {
    compressor: huff::Compressor,
    decompressor: huff::Decompressor,
    packed: Vec<u8>,
}

impl Huff {
    pub fn new(options: &huff::Options) -> Self {
        Self {
            compressor: huff::Compressor::new(options),
            decompressor: huff::Decompressor::new(options),
            packed: Vec::new(),
        }
    }
}

impl Coder for Huff {
    fn compress(&mut self, data: &[u8]) -> usize {
        self.packed.clear();
        self.compressor.compress_into(data, &mut self.packed);
        self.packed.len()
    }

    fn decompress(&mut self, out: &mut Vec<u8>) {
        out.clear();
        self.decompressor
            .decompress_into(&self.packed, out)
            .unwrap();
    }
}

#[derive(Clone, Copy, Default)]
pub struct Figures {
    pub size: usize,
    pub encode: Duration,
    pub decode: Duration,
}

/// The figures of each coder on `data`, after checking its round trip.
pub fn measure(
    data: &[u8],
    coders: &mut [Box<dyn Coder>],
    budget: Duration,
) -> Result<Vec<Figures>> {
    let mut sizes = Vec::new();
    let mut out = Vec::new();
    for coder in &mut *coders {
        sizes.push(coder.compress(data));
        out = data.iter().map(|byte| !byte).collect();
        coder.decompress(&mut out);
        ensure!(out == data, "a round trip failed");
    }
    let encode = best_times(budget, coders, |coder| _ = coder.compress(data));
    let decode = best_times(budget, coders, |coder| coder.decompress(&mut out));
    let figures = |index: usize| Figures {
        size: sizes[index],
        encode: encode[index],
        decode: decode[index],
    };
    Ok((0..coders.len()).map(figures).collect())
}

/// Timings drift, so the coders take turns and each keeps its best round. A slow one runs only once.
fn best_times(
    budget: Duration,
    coders: &mut [Box<dyn Coder>],
    mut run: impl FnMut(&mut dyn Coder),
) -> Vec<Duration> {
    /// Far longer than any pause in which the system runs something else.
    const SLOW: Duration = Duration::from_millis(500);
    let mut time = |coder: &mut Box<dyn Coder>| {
        let start = Instant::now();
        run(coder.as_mut());
        start.elapsed()
    };
    let mut best = Vec::from_iter(coders.iter_mut().map(&mut time));
    let is_quick = |best: &Duration| *best < SLOW;
    let start = Instant::now();
    while start.elapsed() < budget && best.iter().any(is_quick) {
        for (coder, best) in coders.iter_mut().zip(&mut best) {
            if is_quick(best) {
                *best = time(coder).min(*best);
            }
        }
    }
    best
}
