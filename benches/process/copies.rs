//! What `--long` and `--reference` save and cost, in huff and in zstd.

use std::fs;

use anyhow::Result;

use crate::common::{Sample, megabytes_per_second};
use crate::heading;
use crate::runner::Runner;
use crate::tools::Tool;

pub fn run(runner: &Runner, mut tools: Vec<Tool>, samples: &[Sample], rounds: usize) -> Result<()> {
    tools.retain(|tool| runner.has(tool.program()));
    let has_time = runner.has("time");
    let peak = |script: &str| {
        if !has_time {
            return anyhow::Ok("?".into());
        }
        let kibibytes = runner.run(&format!("env time -f %M -o peak {script}; cat peak"))?;
        Ok((kibibytes.trim().parse::<usize>()? / 1024).to_string())
    };
    heading(
        "Distant copies: compression / decompression",
        &["File", "Tool", "Bytes", "MB/s", "MiB"],
    );
    for sample in samples {
        fs::write(runner.path("in"), &sample.bytes)?;
        let mut scripts = Vec::new();
        for (index, tool) in tools.iter().enumerate() {
            // zstd sizes its window by the input, which it cannot do for a pipe.
            runner.run(&format!("{} -c in > packed{index}", tool.compress))?;
            runner.run(&format!("{} < packed{index} | cmp - in", tool.decompress))?;
            scripts.push(format!("{} -c in > out", tool.compress));
            scripts.push(format!("{} < packed{index} > out", tool.decompress));
        }
        let times = runner.best_of_scripts(&scripts, rounds)?;
        for (index, tool) in tools.iter().enumerate() {
            let speed =
                |side: usize| megabytes_per_second(sample.bytes.len(), times[2 * index + side]);
            println!(
                "| {} | {} | {} | {:.0} / {:.0} | {} / {} |",
                sample.name,
                tool.label,
                fs::metadata(runner.path(&format!("packed{index}")))?.len(),
                speed(0),
                speed(1),
                peak(&scripts[2 * index])?,
                peak(&scripts[2 * index + 1])?,
            );
        }
    }
    Ok(())
}
