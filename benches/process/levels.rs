//! Each file alone and on one thread, with several levels of huff and of its peers.

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use crate::common::{Sample, megabytes_per_second};
use crate::runner::Runner;
use crate::tools::Tool;
use crate::{Arguments, chart, heading};

/// Each program as it runs with no flag.
const DEFAULTS: [&str; 4] = ["huff -3", "gzip -6", "zstd -3", "xz -6"];

#[derive(Clone, Copy, Default)]
struct Figures {
    len: usize,
    size: u64,
    compress: Duration,
    decompress: Duration,
}

impl Figures {
    fn plus(self, other: Self) -> Self {
        Self {
            len: self.len + other.len,
            size: self.size + other.size,
            compress: self.compress + other.compress,
            decompress: self.decompress + other.decompress,
        }
    }

    /// The size in percent, and the two speeds.
    fn values(self) -> [f64; 3] {
        [
            100.0 * self.size as f64 / self.len as f64,
            megabytes_per_second(self.len, self.compress),
            megabytes_per_second(self.len, self.decompress),
        ]
    }
}

pub fn run(
    runner: &Runner,
    mut tools: Vec<Tool>,
    samples: &[Sample],
    arguments: &Arguments,
    chart_path: Option<&Path>,
) -> Result<()> {
    tools.retain(|tool| runner.has(tool.program()));
    let labels: Vec<&str> = tools.iter().map(|tool| &*tool.label).collect();
    let mut rows = Vec::new();
    heading("Size in percent", &[&["File"], &labels[..]].concat());
    for sample in samples {
        let row = measure(runner, &tools, sample, arguments.rounds)?;
        let sizes = row
            .iter()
            .map(|figures| format!("{:.2}", figures.values()[0]));
        print_row(&sample.name, sizes);
        rows.push(row);
    }

    let defaults: Vec<usize> = (0..labels.len())
        .filter(|&tool| DEFAULTS.contains(&labels[tool]))
        .collect();
    let names: Vec<&str> = defaults.iter().map(|&tool| labels[tool]).collect();
    heading(
        "MB/s to compress / to decompress",
        &[&["File"], &names[..]].concat(),
    );
    let mut files = Vec::new();
    for (sample, row) in samples.iter().zip(&rows) {
        let tools: Vec<_> = defaults.iter().map(|&tool| row[tool].values()).collect();
        print_row(
            &sample.name,
            tools
                .iter()
                .map(|[_, there, back]| format!("{there:.0} / {back:.0}")),
        );
        if arguments.chart_of.is_empty() || arguments.chart_of.contains(&sample.name) {
            files.push(chart::File {
                name: &sample.name,
                tools,
            });
        }
    }
    if let Some(path) = chart_path {
        fs::write(path, chart::draw(&names, &files)?)?;
    }

    heading(
        "The sums over all files",
        &["Tool", "Size %", "Compress MB/s", "Decompress MB/s"],
    );
    for (tool, label) in labels.iter().enumerate() {
        let sum = rows
            .iter()
            .map(|row| row[tool])
            .fold(Figures::default(), Figures::plus);
        print_row(
            label,
            sum.values().iter().map(|value| format!("{value:.1}")),
        );
    }
    Ok(())
}

fn measure(
    runner: &Runner,
    tools: &[Tool],
    sample: &Sample,
    rounds: usize,
) -> Result<Vec<Figures>> {
    fs::write(runner.path("one"), &sample.bytes)?;
    let mut there = Vec::new();
    let mut back = Vec::new();
    for (index, tool) in tools.iter().enumerate() {
        there.push(format!("{} < one > one{index}", tool.compress));
        back.push(format!("{} < one{index} > /dev/null", tool.decompress));
    }
    let compress = runner.best_of_scripts(&there, rounds)?;
    let decompress = runner.best_of_scripts(&back, rounds)?;
    let figures = |(index, tool): (usize, &Tool)| {
        runner.run(&format!("{} < one{index} | cmp - one", tool.decompress))?;
        Ok(Figures {
            len: sample.bytes.len(),
            size: fs::metadata(runner.path(&format!("one{index}")))?.len(),
            compress: compress[index],
            decompress: decompress[index],
        })
    };
    tools.iter().enumerate().map(figures).collect()
}

fn print_row(name: &str, cells: impl Iterator<Item = String>) {
    println!("| {name} | {} |", cells.collect::<Vec<_>>().join(" | "));
}
