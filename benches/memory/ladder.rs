//! The levels of huff and of zstd as two *ladders* of size against speed, and huff's speed over zstd's at the same size.

use std::time::Duration;

use anyhow::{Context, Result};
use huff::Options;

use super::coder::{Coder, Huff, measure};
use super::common::{Sample, megabytes_per_second};
use super::peers::Zstd;

/// Negative ones are zstd's `--fast`.
const ZSTD_LEVELS: [i32; 10] = [-3, 1, 2, 3, 5, 7, 9, 12, 16, 19];

/// What one level makes of one file.
#[derive(Clone, Copy)]
pub struct Rung {
    pub level: i32,
    /// In percent of the original.
    pub size: f64,
    /// Of compression, in MB/s.
    pub speed: f64,
}

pub struct Ladders {
    pub name: String,
    pub huff: Vec<Rung>,
    pub zstd: Vec<Rung>,
}

impl Ladders {
    pub fn measure(sample: &Sample, levels: &[u32], budget: Duration) -> Result<Self> {
        let mut coders: Vec<Box<dyn Coder>> = Vec::new();
        for &level in levels {
            let options = Options::default().level(level).threads(1);
            coders.push(Box::new(Huff::new(&options)));
        }
        for level in ZSTD_LEVELS {
            coders.push(Box::new(Zstd::new(level)));
        }
        let figures = measure(&sample.bytes, &mut coders, budget).context(sample.name.clone())?;
        let all_levels = levels.iter().map(|&level| level as i32).chain(ZSTD_LEVELS);
        let mut huff = Vec::from_iter(all_levels.zip(figures).map(|(level, figures)| Rung {
            level,
            size: 100.0 * figures.size as f64 / sample.bytes.len() as f64,
            speed: megabytes_per_second(sample.bytes.len(), figures.encode),
        }));
        let zstd = huff.split_off(levels.len());
        let name = sample.name.clone();
        Ok(Self { name, huff, zstd })
    }

    /// The highest speed at which zstd reaches `size`. Between two levels, the logarithms of size and speed lie on a line.
    /// If no level reaches it, this is the speed of the one that comes closest, which flatters zstd.
    fn zstd_speed_at(&self, size: f64) -> f64 {
        let mut frontier: Vec<Rung> = Vec::new();
        let mut fastest_first = self.zstd.clone();
        fastest_first.sort_by(|a, b| b.speed.total_cmp(&a.speed));
        for rung in fastest_first {
            if frontier.last().is_none_or(|faster| rung.size < faster.size) {
                frontier.push(rung);
            }
        }
        match frontier.iter().position(|rung| rung.size <= size) {
            None => frontier[frontier.len() - 1].speed,
            Some(0) => frontier[0].speed,
            Some(index) => {
                let larger = frontier[index - 1];
                let smaller = frontier[index];
                let share = (larger.size / size).ln() / (larger.size / smaller.size).ln();
                larger.speed * (smaller.speed / larger.speed).powf(share)
            }
        }
    }
}

pub fn print(files: &[Ladders], levels: &[u32]) {
    println!("Size in percent, and speed of compression over that of zstd at the same size\n");
    print!("| Input                |");
    levels
        .iter()
        .for_each(|level| print!("        huff -{level} |"));
    println!(
        "\n| -------------------- |{}",
        " -------------: |".repeat(levels.len())
    );
    let mut means = vec![1.0; levels.len()];
    for file in files {
        print!("| {:<20} |", file.name);
        for (rung, mean) in file.huff.iter().zip(&mut means) {
            let ratio = rung.speed / file.zstd_speed_at(rung.size);
            print!(" {:>6.2}% {ratio:>6.2} |", rung.size);
            *mean *= ratio.powf(1.0 / files.len() as f64);
        }
        println!();
    }
    print!("| Geometric mean       |");
    means.iter().for_each(|mean| print!(" {mean:>14.2} |"));
    println!("\n");
}
