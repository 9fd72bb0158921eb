//! The command line and the tables of results.

#[path = "chart.rs"]
mod chart;
#[path = "coder.rs"]
mod coder;
#[path = "../common/mod.rs"]
mod common;
#[path = "ladder.rs"]
mod ladder;
#[path = "peers.rs"]
mod peers;
#[path = "regret.rs"]
mod regret;
#[path = "shapes.rs"]
mod shapes;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use coder::{Coder, Figures, Huff, measure};
use common::{Sample, megabytes_per_second};
use huff::Options;
use huff::unstable::{cpu_levels, kernels};
use ladder::Ladders;

#[derive(Parser)]
struct Arguments {
    /// The files and directories to measure [default: generated data, and short messages]
    paths: Vec<PathBuf>,
    /// The levels to measure
    #[arg(long, value_delimiter = ',', default_value = "1,3")]
    levels: Vec<u32>,
    /// huff0 or zstd-LEVEL [default: huff0 at level 0, zstd-1 at 1, then zstd-3, from 6 zstd-9, and at 9 zstd-19]
    #[arg(long)]
    peer: Option<String>,
    /// Measure these sets of kernels side by side, or `all` that this CPU has [default: the best]
    #[arg(long, value_delimiter = ',')]
    kernels: Vec<String>,
    /// Cut the files into short messages, and measure those against zstd at the same level
    #[arg(long)]
    messages: bool,
    /// Measure no time, but what the chooser loses against coding every proposal
    #[arg(long)]
    regret: bool,
    /// Measure the speed over that of zstd at the same size, between zstd's levels
    #[arg(long)]
    ladder: bool,
    /// Draw the levels of both, as SVG
    #[arg(long, value_name = "FILE", requires = "ladder")]
    chart: Option<PathBuf>,
    /// Measure generated data of many shapes at two sizes, and list it from the slowest on
    #[arg(long, conflicts_with = "paths")]
    shapes: bool,
    /// The time to spend on each file in each direction
    #[arg(long, default_value_t = 1.0)]
    seconds: f64,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

/// huff with each chosen set of kernels, and last the peer.
struct Contest {
    title: String,
    kernels: Vec<&'static str>,
    coders: Vec<Box<dyn Coder>>,
    /// The name and length of each input, and the figures of each coder on it.
    rows: Vec<(String, usize, Vec<Figures>)>,
}

impl Contest {
    fn new(arguments: &Arguments, level: u32, usual_peer: &str) -> Result<Self> {
        let best = Options::default().level(level).threads(1);
        let is_chosen = |options: &Options| match &arguments.kernels[..] {
            [] => kernels(options) == kernels(&best),
            names => names
                .iter()
                .any(|name| name == "all" || name == kernels(options)),
        };
        let chosen: Vec<_> = cpu_levels(&best).into_iter().filter(is_chosen).collect();
        ensure!(!chosen.is_empty(), "this CPU has none of those kernels");
        let peer = arguments.peer.as_deref().unwrap_or(usual_peer);
        let mut coders: Vec<_> = chosen
            .iter()
            .map(|options| Box::new(Huff::new(options)) as _)
            .collect();
        coders.push(match peer.strip_prefix("zstd-") {
            Some(level) => Box::new(peers::Zstd::new(level.parse()?)) as Box<dyn Coder>,
            None if peer == "huff0" => Box::new(peers::Huff0::default()),
            None => bail!("no peer is called {peer}"),
        });
        Ok(Self {
            title: format!("Level {level} against {peer}"),
            kernels: chosen.iter().map(kernels).collect(),
            coders,
            rows: Vec::new(),
        })
    }

    /// Adds one row, with the sums over `inputs`.
    fn run(&mut self, name: &str, inputs: &[&[u8]], budget: Duration) -> Result<()> {
        let mut sums = vec![Figures::default(); self.coders.len()];
        for input in inputs {
            let figures = measure(input, &mut self.coders, budget / inputs.len() as u32);
            for (sum, figures) in sums.iter_mut().zip(figures.context(name.to_owned())?) {
                sum.size += figures.size;
                sum.encode += figures.encode;
                sum.decode += figures.decode;
            }
        }
        let len = inputs.iter().map(|input| input.len()).sum();
        self.rows.push((name.into(), len, sums));
        Ok(())
    }

    fn print(&self) {
        for (index, kernels) in self.kernels.iter().enumerate() {
            println!("{}, {kernels} kernels\n", self.title);
            println!(
                "| Input            | Size % |   Peer | Encode MB/s |   Peer | Ratio | Decode MB/s |   Peer | Ratio |"
            );
            println!(
                "| ---------------- | -----: | -----: | ----------: | -----: | ----: | ----------: | -----: | ----: |"
            );
            let mut means = [1.0; 3];
            for (name, len, figures) in &self.rows {
                let ours = figures[index];
                let theirs = figures[figures.len() - 1];
                let [size, peer_size] =
                    [ours, theirs].map(|coder| 100.0 * coder.size as f64 / *len as f64);
                print!("| {name:<16} | {size:>6.2} | {peer_size:>6.2} |");
                let [encode, decode] = [[ours.encode, theirs.encode], [ours.decode, theirs.decode]]
                    .map(|times| {
                        let [ours, theirs] = times.map(|time| megabytes_per_second(*len, time));
                        print!(" {ours:>11.0} | {theirs:>6.0} | {:>5.2} |", ours / theirs);
                        ours / theirs
                    });
                println!();
                for (mean, ratio) in means.iter_mut().zip([size / peer_size, encode, decode]) {
                    *mean *= ratio.powf(1.0 / self.rows.len() as f64);
                }
            }
            let [size, encode, decode] = means;
            println!(
                "\nGeometric means: size {size:.3}x, encode {encode:.2}x, decode {decode:.2}x.\n"
            );
        }
    }
}

fn whole_files(arguments: &Arguments, samples: &[Sample], budget: Duration) -> Result<()> {
    for &level in &arguments.levels {
        let peer = match level {
            0 => "huff0",
            1 => "zstd-1",
            2..=5 => "zstd-3",
            6..=8 => "zstd-9",
            9.. => "zstd-19",
        };
        let mut contest = Contest::new(arguments, level, peer)?;
        for sample in samples {
            contest.run(&sample.name, &[&sample.bytes], budget)?;
        }
        contest.print();
    }
    Ok(())
}

fn messages(arguments: &Arguments, samples: &[Sample], budget: Duration) -> Result<()> {
    /// Of each length, from all over the file.
    const MESSAGES: usize = 32;
    for &level in &arguments.levels {
        let mut contest = Contest::new(arguments, level, &format!("zstd-{}", level.max(1)))?;
        for sample in samples {
            for len in [1 << 10, 4 << 10, 16 << 10] {
                let parts = sample
                    .bytes
                    .chunks(sample.bytes.len().div_ceil(MESSAGES).max(len));
                let inputs: Vec<_> = parts.map(|part| &part[..len.min(part.len())]).collect();
                contest.run(&format!("{} {len}", sample.name), &inputs, budget)?;
            }
        }
        contest.print();
    }
    Ok(())
}

/// Growth is the time for each byte at ten times the size, over that at the first size.
fn shapes(arguments: &Arguments, level: u32, budget: Duration) -> Result<()> {
    const SIZE: usize = 4 << 20;
    let mut contest = Contest::new(arguments, level, "zstd-3")?;
    let mut rows = Vec::new();
    for shape in shapes::all() {
        let mut figures_at = |len| measure(&(shape.generate)(len), &mut contest.coders, budget);
        let small = figures_at(SIZE)?;
        let large = figures_at(10 * SIZE)?;
        let ratios = |a: Figures, b: Figures| {
            [
                a.encode.div_duration_f64(b.encode),
                a.decode.div_duration_f64(b.decode),
            ]
        };
        let ours = small[0];
        let theirs = small[small.len() - 1];
        let size = ours.size as f64 / theirs.size as f64;
        rows.push((
            ratios(theirs, ours),
            ratios(large[0], ours),
            size,
            shape.name,
        ));
    }
    rows.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    println!("{}, {} MiB of each shape\n", contest.title, SIZE >> 20);
    println!("| Shape                |  Size | Encode | Decode | Encode growth | Decode growth |");
    println!("| -------------------- | ----: | -----: | -----: | ------------: | ------------: |");
    for ([encode, decode], growths, size, name) in rows {
        let [encode_growth, decode_growth] = growths.map(|growth| growth / 10.0);
        println!(
            "| {name:<20} | {size:>5.2} | {encode:>6.2} | {decode:>6.2} | {encode_growth:>13.2} | {decode_growth:>13.2} |"
        );
    }
    Ok(())
}

fn ladders(arguments: &Arguments, samples: &[Sample], budget: Duration) -> Result<()> {
    let measure = |sample| Ladders::measure(sample, &arguments.levels, budget);
    let files = samples.iter().map(measure).collect::<Result<Vec<_>>>()?;
    ladder::print(&files, &arguments.levels);
    if let Some(path) = &arguments.chart {
        std::fs::write(path, chart::draw(&files)?).with_context(|| path.display().to_string())?;
    }
    Ok(())
}

pub fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let samples = common::samples(&arguments.paths)?;
    let budget = Duration::try_from_secs_f64(arguments.seconds)?;
    if arguments.regret {
        arguments
            .levels
            .iter()
            .for_each(|&level| regret::print(&samples, level));
        return Ok(());
    } else if arguments.shapes {
        return arguments
            .levels
            .iter()
            .try_for_each(|&level| shapes(&arguments, level, budget));
    } else if arguments.ladder {
        return ladders(&arguments, &samples, budget);
    } else if arguments.messages {
        return messages(&arguments, &samples, budget);
    }
    whole_files(&arguments, &samples, budget)?;
    if arguments.paths.is_empty() {
        let prose = Sample {
            name: "prose".into(),
            bytes: include_bytes!("../../docs/how-it-works.md").repeat(32),
        };
        messages(&arguments, &[prose], budget)?;
    }
    Ok(())
}
