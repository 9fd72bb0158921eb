//! huff against a peer: in memory, on one thread, through the public API.
//!
//! `cargo bench -- [DIRECTORY]`

#[path = "../common/mod.rs"]
mod common;
mod peers;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use clap::Parser;
use common::{Sample, megabytes_per_second};

#[derive(Parser)]
struct Arguments {
    /// The files to measure [default: generated data]
    directory: Option<PathBuf>,
    /// The levels to measure. The peer is huff0 at level 1, and zstd -3 above it
    #[arg(long, value_delimiter = ',', default_value = "1,3")]
    levels: Vec<u32>,
    /// The time to spend on each file in each direction
    #[arg(long, default_value_t = 1.0)]
    seconds: f64,
    /// Use the plain loops, as a CPU without byte shuffles does
    #[arg(long)]
    scalar: bool,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

trait Coder {
    /// Keeps the result, and returns its size.
    fn compress(&mut self, data: &[u8]) -> usize;
    /// Replaces the contents of `out`, which has the right length.
    fn decompress(&mut self, out: &mut Vec<u8>);
}

struct Huff {
    options: huff::Options,
    packed: Vec<u8>,
}

impl Coder for Huff {
    fn compress(&mut self, data: &[u8]) -> usize {
        self.packed.clear();
        huff::compress_into(data, &mut self.packed, &self.options);
        self.packed.len()
    }

    fn decompress(&mut self, out: &mut Vec<u8>) {
        out.clear();
        huff::decompress_into(&self.packed, out, &self.options).unwrap();
    }
}

/// Timings drift, so the two coders take turns and each keeps its best round.
fn best_times(
    budget: Duration,
    coders: &mut [&mut dyn Coder; 2],
    mut run: impl FnMut(&mut dyn Coder),
) -> [Duration; 2] {
    const FEWEST_ROUNDS: usize = 2;
    let (start, mut rounds, mut best) = (Instant::now(), 0, [Duration::MAX; 2]);
    while rounds < FEWEST_ROUNDS || start.elapsed() < budget {
        for (coder, best) in coders.iter_mut().zip(&mut best) {
            let start = Instant::now();
            run(*coder);
            *best = start.elapsed().min(*best);
        }
        rounds += 1;
    }
    best
}

/// Each pair is huff's figure, then the peer's.
struct Measurement {
    sizes: [usize; 2],
    encode: [Duration; 2],
    decode: [Duration; 2],
}

fn measure(
    sample: &Sample,
    mut coders: [&mut dyn Coder; 2],
    budget: Duration,
) -> Result<Measurement> {
    let mut sizes = [0; 2];
    let mut out = Vec::new();
    for (coder, size) in coders.iter_mut().zip(&mut sizes) {
        *size = coder.compress(&sample.bytes);
        out = sample.bytes.iter().map(|byte| !byte).collect();
        coder.decompress(&mut out);
        ensure!(out == sample.bytes, "{}: a round trip failed", sample.name);
    }
    let encode = best_times(budget, &mut coders, |coder| {
        _ = coder.compress(&sample.bytes)
    });
    let decode = best_times(budget, &mut coders, |coder| coder.decompress(&mut out));
    Ok(Measurement {
        sizes,
        encode,
        decode,
    })
}

fn speedup([ours, theirs]: [Duration; 2]) -> f64 {
    theirs.div_duration_f64(ours)
}

fn print_row(sample: &Sample, row: &Measurement) {
    let len = sample.bytes.len();
    let [ours, theirs] = row.sizes.map(|size| 100.0 * size as f64 / len as f64);
    print!("| {:<16} | {ours:>6.2} | {theirs:>6.2} |", sample.name);
    for times in [row.encode, row.decode] {
        let [ours, theirs] = times.map(|time| megabytes_per_second(len, time));
        print!(" {ours:>11.0} | {theirs:>6.0} | {:>5.2} |", speedup(times));
    }
    println!();
}

fn print_summary(rows: &[Measurement]) {
    let mean = |times: fn(&Measurement) -> [Duration; 2]| {
        (rows.iter().map(|row| speedup(times(row)).ln()).sum::<f64>() / rows.len() as f64).exp()
    };
    let [ours, theirs] = [0, 1].map(|coder| rows.iter().map(|row| row.sizes[coder]).sum::<usize>());
    println!(
        "\nGeometric mean: encode {:.2}x, decode {:.2}x.",
        mean(|row| row.encode),
        mean(|row| row.decode)
    );
    println!("Total: {ours} bytes against {theirs}.\n");
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let samples = common::samples(arguments.directory.as_deref())?;
    let budget = Duration::try_from_secs_f64(arguments.seconds)?;
    for level in arguments.levels {
        let mut options = huff::Options::default().level(level).threads(1);
        if arguments.scalar {
            options = huff::unstable::cpu_levels(&options).swap_remove(0);
        }
        let mut huff = Huff {
            options,
            packed: Vec::new(),
        };
        let (name, peer): (_, &mut dyn Coder) = match level {
            ..=1 => ("huff0", &mut peers::Huff0::default()),
            _ => ("zstd", &mut peers::Zstd3::default()),
        };
        println!("Level {level}\n");
        println!(
            "| File             | Size % | {name:>6} | Encode MB/s | {name:>6} | Ratio | Decode MB/s | {name:>6} | Ratio |"
        );
        println!(
            "| ---------------- | -----: | -----: | ----------: | -----: | ----: | ----------: | -----: | ----: |"
        );
        let mut rows = Vec::new();
        for sample in &samples {
            let row = measure(sample, [&mut huff, peer], budget)?;
            print_row(sample, &row);
            rows.push(row);
        }
        print_summary(&rows);
    }
    Ok(())
}
