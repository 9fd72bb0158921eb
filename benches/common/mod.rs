//! The files that a benchmark runs on.

#[path = "../../tests/common/data.rs"]
pub mod data;
pub mod svg;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

const GENERATED_SIZE: usize = 4 << 20;

pub struct Sample {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// The named files and those in the named directories, by name and without empty ones. With no paths, generated data.
pub fn samples(paths: &[PathBuf]) -> Result<Vec<Sample>> {
    if paths.is_empty() {
        let generate = |kind: &data::Kind| Sample {
            name: kind.name.into(),
            bytes: (kind.generate)(GENERATED_SIZE),
        };
        return Ok(data::KINDS.iter().map(generate).collect());
    }
    let mut samples = Vec::new();
    for path in paths {
        for entry in walkdir::WalkDir::new(path).sort_by_file_name() {
            let path = entry?.into_path();
            if path.is_file() {
                samples.push(Sample {
                    name: path
                        .file_name()
                        .unwrap_or_default()
                        .to_string_lossy()
                        .into(),
                    bytes: fs::read(&path).with_context(|| path.display().to_string())?,
                });
            }
        }
    }
    samples.retain(|sample| !sample.bytes.is_empty());
    ensure!(!samples.is_empty(), "no files with data");
    Ok(samples)
}

pub fn megabytes_per_second(bytes: usize, time: std::time::Duration) -> f64 {
    bytes as f64 / 1e6 / time.as_secs_f64()
}
