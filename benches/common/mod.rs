//! The files that a benchmark runs on.

#[path = "../../tests/common/data.rs"]
mod data;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

const GENERATED_SIZE: usize = 4 << 20;

pub struct Sample {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// The files in `directory` that are not empty, by name, or else generated data.
pub fn samples(directory: Option<&Path>) -> Result<Vec<Sample>> {
    let Some(directory) = directory else {
        let generate = |kind: &data::Kind| Sample {
            name: kind.name.into(),
            bytes: (kind.generate)(GENERATED_SIZE),
        };
        return Ok(data::KINDS.iter().map(generate).collect());
    };
    let mut samples = Vec::new();
    for entry in fs::read_dir(directory).with_context(|| directory.display().to_string())? {
        let entry = entry?;
        let path = entry.path();
        if path.is_file() {
            let bytes = fs::read(&path).with_context(|| path.display().to_string())?;
            samples.push(Sample {
                name: entry.file_name().to_string_lossy().into(),
                bytes,
            });
        }
    }
    samples.retain(|sample| !sample.bytes.is_empty());
    samples.sort_by(|a, b| a.name.cmp(&b.name));
    ensure!(
        !samples.is_empty(),
        "{}: no files with data",
        directory.display()
    );
    Ok(samples)
}

pub fn megabytes_per_second(bytes: usize, time: std::time::Duration) -> f64 {
    bytes as f64 / 1e6 / time.as_secs_f64()
}
