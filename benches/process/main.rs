//! The `huff` command against other compressors: whole processes on real files.
//!
//! `cargo bench --bench process -- [PATH]... [--chart FILE.svg]`

mod chart;
#[path = "../common/mod.rs"]
mod common;
mod copies;
mod levels;
mod runner;
mod tools;

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum};
use common::megabytes_per_second;
use runner::Runner;
use tools::Tool;

#[derive(Parser)]
struct Arguments {
    /// The files and directories to measure [default: generated data]
    paths: Vec<PathBuf>,
    /// Only these benchmarks
    #[arg(long, value_delimiter = ',')]
    only: Vec<Benchmark>,
    /// Measure only patches against this file
    #[arg(long, value_name = "FILE", conflicts_with = "only")]
    reference: Option<PathBuf>,
    /// Draw each program's size and speed at its default level, as SVG
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Draw only the files with these names
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    chart_of: Vec<String>,
    /// Where to put the files [default: /dev/shm if it exists, else the temporary directory]
    #[arg(long, value_name = "DIRECTORY")]
    scratch: Option<PathBuf>,
    /// How often to run each command, unless it is slow. The best time counts
    #[arg(long, default_value_t = 15)]
    rounds: usize,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Benchmark {
    Speed,
    Small,
    Memory,
    Levels,
    Code,
    Long,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let samples = common::samples(&arguments.paths)?;
    let memory_disk = Some(PathBuf::from("/dev/shm")).filter(|path| path.is_dir());
    let runner = Runner::new(
        &arguments
            .scratch
            .clone()
            .or(memory_disk)
            .unwrap_or_else(std::env::temp_dir),
    )?;
    if let Some(reference) = &arguments.reference {
        fs::copy(reference, runner.path("old"))?;
        return copies::run(&runner, tools::with_reference(), &samples, arguments.rounds);
    }
    let all: Vec<u8> = samples
        .iter()
        .flat_map(|sample| &sample.bytes)
        .copied()
        .collect();
    fs::write(runner.path("all"), &all)?;

    let wants = |benchmark| arguments.only.is_empty() || arguments.only.contains(&benchmark);
    if wants(Benchmark::Speed) {
        speed(&runner, all.len(), arguments.rounds)?;
        test_threads(&runner, all.len(), arguments.rounds)?;
    }
    if wants(Benchmark::Small) {
        small_files(&runner, &all, arguments.rounds)?;
    }
    if wants(Benchmark::Memory) && runner.has("time") {
        memory(&runner, all.len())?;
    }
    if wants(Benchmark::Levels) {
        let chart = arguments.chart.as_deref();
        levels::run(&runner, tools::levels(), &samples, &arguments, chart)?;
    }
    if wants(Benchmark::Code) {
        levels::run(&runner, tools::for_code(), &samples, &arguments, None)?;
    }
    if wants(Benchmark::Long) {
        copies::run(
            &runner,
            tools::with_and_without_long(),
            &samples,
            arguments.rounds,
        )?;
    }
    Ok(())
}

fn heading(title: &str, columns: &[&str]) {
    println!(
        "\n{title}\n\n| {} |\n| --- |{}",
        columns.join(" | "),
        " ---: |".repeat(columns.len() - 1)
    );
}

fn speed(runner: &Runner, len: usize, rounds: usize) -> Result<()> {
    let tools: Vec<Tool> = tools::fastest()
        .into_iter()
        .filter(|tool| runner.has(tool.program()))
        .collect();
    let mut scripts = Vec::new();
    for (index, tool) in tools.iter().enumerate() {
        let packed = format!("packed{index}");
        runner.run(&tool.compress_file("all", &packed))?;
        runner.run(&format!(
            "{} && cmp all out && rm out",
            tool.decompress_file(&packed, "out")
        ))?;
        scripts.extend([
            tool.compress_file("all", "out"),
            tool.decompress_file(&packed, "out"),
            format!("cat all | {} | cat > /dev/null", tool.compress),
            format!("cat {packed} | {} | cat > /dev/null", tool.decompress),
        ]);
    }
    let times = runner.best_of_scripts(&scripts, rounds)?;
    heading(
        "All files concatenated, in MB/s",
        &[
            "Tool",
            "Compress",
            "Decompress",
            "Compress, pipes",
            "Decompress, pipes",
        ],
    );
    for (tool, times) in tools.iter().zip(times.chunks(4)) {
        let speeds: Vec<_> = times
            .iter()
            .map(|&time| format!("{:.0}", megabytes_per_second(len, time)))
            .collect();
        println!("| {} | {} |", tool.compress, speeds.join(" | "));
    }
    Ok(())
}

fn test_threads(runner: &Runner, len: usize, rounds: usize) -> Result<()> {
    runner.run("huff compress all")?;
    let scripts = [1, 2].map(|threads| format!("huff test -T{threads} all.huf"));
    heading("Verifying", &["Command", "MB/s"]);
    for (script, time) in scripts
        .iter()
        .zip(runner.best_of_scripts(&scripts, 4 * rounds)?)
    {
        println!("| {script} | {:.0} |", megabytes_per_second(len, time));
    }
    Ok(())
}

fn small_files(runner: &Runner, all: &[u8], rounds: usize) -> Result<()> {
    const SIZE: usize = 4096;
    const COUNT: usize = 5000;
    fs::create_dir(runner.path("many"))?;
    for index in 0..COUNT {
        let start = all.len().saturating_sub(SIZE) / COUNT * index;
        fs::write(
            runner.path(&format!("many/{index}")),
            &all[start..all.len().min(start + SIZE)],
        )?;
    }
    let programs: Vec<_> = ["huff", "gzip"]
        .into_iter()
        .filter(|program| runner.has(program))
        .collect();
    let mut columns = Vec::new();
    for (arguments, rounds) in [(["-k", "many/0"], 40 * rounds), (["-rk", "many"], rounds)] {
        let commands = programs
            .iter()
            .map(|program| runner.command(program, &arguments))
            .collect();
        let clean_up = || {
            runner
                .run("rm -f many/0.*; [ ! -e many/1.huf -a ! -e many/1.gz ] || rm many/*.*")
                .map(drop)
        };
        columns.push(runner::best_of(commands, rounds, clean_up)?);
    }
    heading(
        "Files of 4 KB, in milliseconds",
        &["Tool", "One", "5,000 with -r"],
    );
    for (index, program) in programs.iter().enumerate() {
        let [one, many] = [0, 1].map(|column| columns[column][index].as_secs_f64() * 1e3);
        println!("| {program} | {one:.2} | {many:.0} |");
    }
    Ok(())
}

fn memory(runner: &Runner, len: usize) -> Result<()> {
    heading(
        "A pipe through both directions, 2 threads each",
        &[
            "Level",
            "Input MB",
            "Seconds",
            "Compress MiB",
            "Decompress MiB",
        ],
    );
    for (level, copies) in [(1, 1), (1, 10), (3, 1), (3, 10), (9, 1)] {
        let feed = format!("for i in $(seq {copies}); do cat all; done");
        let pipe = format!(
            "{feed} | env time -f %M -o c huff -T2 -{level} | env time -f %M -o d huff -T2 -d | wc -c"
        );
        let start = std::time::Instant::now();
        let count = runner.run(&pipe)?;
        let seconds = start.elapsed().as_secs_f64();
        ensure!(
            count.trim() == (len * copies).to_string(),
            "the pipe lost bytes"
        );
        let peak = |file| {
            anyhow::Ok(
                fs::read_to_string(runner.path(file))?
                    .trim()
                    .parse::<f64>()?
                    / 1024.0,
            )
        };
        println!(
            "| {level} | {} | {seconds:.2} | {:.1} | {:.1} |",
            len * copies / 1_000_000,
            peak("c")?,
            peak("d")?
        );
    }
    Ok(())
}
