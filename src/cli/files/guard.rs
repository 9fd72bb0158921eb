//! Keeps an output from overwriting any input or earlier output of the same command, even with `-f`.

use std::collections::HashSet;
use std::io;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::input::{Input, is_stdio};
use crate::cli::platform::{self, FileId, Metadata};

/// Knows files by identity, which no spelling or link changes.
pub struct Guard {
    inputs: HashSet<FileId>,
    /// With `--rm`, one of these may be the only copy left.
    outputs: HashSet<FileId>,
}

impl Guard {
    pub fn new<'a>(inputs: impl Iterator<Item = &'a PathBuf>) -> Self {
        let identify = |path: &PathBuf| {
            let metadata = if is_stdio(path) {
                platform::metadata_of(&platform::duplicate(io::stdin()).ok()?)
            } else {
                platform::metadata_at(path)
            };
            FileId::of(&metadata.ok()?)
        };
        Self {
            inputs: inputs.filter_map(identify).collect(),
            outputs: HashSet::new(),
        }
    }

    pub fn add_output(&mut self, metadata: &Metadata) {
        if let Some(id) = FileId::of(metadata) {
            // A removed input's identity may have been given out again.
            self.inputs.remove(&id);
            self.outputs.insert(id);
        }
    }

    /// Checks an existing file, which the output of `input` would replace or add to.
    pub fn check(&self, metadata: &Metadata, input: &Input) -> Result<()> {
        let Some(id) = FileId::of(metadata) else {
            return Ok(());
        };
        let is_input = Some(&id) == FileId::of(&input.metadata).as_ref();
        ensure!(!is_input, "is the same file as the input {}", input.name);
        ensure!(
            !self.inputs.contains(&id),
            "is another input of this command, so {} was skipped",
            input.name
        );
        ensure!(
            !self.outputs.contains(&id),
            "was just written from another input, so {} was skipped",
            input.name
        );
        Ok(())
    }
}
