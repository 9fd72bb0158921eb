//! Gives finished outputs their names. If they are to be synced, none gets its name before its bytes are on disk.

use std::fs::File;

use anyhow::{Context, Result};
use indicatif::HumanBytes;

use super::attributes::Heir;
use super::draft::{Draft, Finished};
use super::guard::Guard;
use super::input::Input;
use super::output::{Output, Sink};
use super::syncing::{Durability, sync_directories, sync_files};
use crate::cli::messages::Verbosity;
use crate::cli::platform;

/// An output that has all its bytes, and the input that they came from.
pub struct Filled<'a> {
    pub output: Output,
    pub input: &'a Input,
}

pub struct Publisher<'a> {
    pub durability: Durability,
    pub guard: &'a mut Guard,
    pub verbosity: Verbosity,
}

impl Publisher<'_> {
    /// Takes each step for all the outputs, so that their syncs can share the disk's flushes.
    /// Returns the outcome for each.
    pub fn publish(&mut self, outputs: Vec<Filled>) -> Vec<Result<()>> {
        let is_synced = self.durability == Durability::Synced;
        let mut complete = Vec::from_iter(outputs.into_iter().map(|filled| self.complete(filled)));
        if is_synced {
            sync_files(&mut complete, |filled| Some(filled.output.file()));
        }
        let mut named = Vec::from_iter(complete.into_iter().map(|filled| self.name(filled?)));
        if is_synced {
            // Each file's count of names has changed since it was synced.
            sync_files(&mut named, |named| Some(&named.as_ref()?.file));
            sync_directories(&mut named, |named| Some(&named.as_ref()?.path));
        }
        Vec::from_iter(named.into_iter().map(|named| named.map(drop)))
    }

    fn complete<'i>(&self, mut filled: Filled<'i>) -> Result<Filled<'i>> {
        let heir = self.heir(&filled.output.name);
        match &mut filled.output.sink {
            Sink::WrittenInto(file) => platform::check_writes(file).context("cannot write")?,
            Sink::New(draft) => draft.complete(&|file| settle(heir, filled.input, file))?,
        }
        Ok(filled)
    }

    /// `None` for an output that is only written into.
    fn name(&mut self, Filled { output, input }: Filled) -> Result<Option<Finished>> {
        match output.sink {
            Sink::WrittenInto(_) => Ok(None),
            Sink::New(draft) => self
                .name_draft(draft, self.heir(&output.name), input)
                .map(Some),
        }
    }

    fn name_draft(&mut self, draft: Draft, heir: Heir, input: &Input) -> Result<Finished> {
        // An output that waited along with this one may just have taken the name.
        self.guard.check_path(draft.destination(), input)?;
        self.warn_of_missing_holes(heir.name, draft.filled_in);
        let finished = draft.publish(input.original(), &|copy| {
            settle(heir, input, copy)?;
            match self.durability {
                Durability::Synced => platform::sync_file(copy).context("cannot sync"),
                Durability::Cached => Ok(()),
            }
        })?;
        if let Some(original) = input.original() {
            let handed_over = platform::copy_owner(original.metadata, &finished.file);
            heir.warn("permissions", handed_over);
        }
        self.guard.add_output(&finished)?;
        Ok(finished)
    }

    fn warn_of_missing_holes(&self, name: &str, zeros: u64) {
        /// Many ordinary files have less, and nobody would miss the room.
        const NOTABLE: u64 = 16 << 20;
        if zeros >= NOTABLE {
            self.verbosity.warn(format_args!(
                "{name}: {} of zeros take room on disk, as huff cannot make holes on this system",
                HumanBytes(zeros)
            ));
        }
    }

    fn heir<'n>(&self, name: &'n str) -> Heir<'n> {
        let verbosity = self.verbosity;
        Heir { name, verbosity }
    }
}

/// Gives a new file the attributes of `input`, and asks whether any write has failed.
fn settle(heir: Heir, input: &Input, file: &File) -> Result<()> {
    if let Some(original) = input.original() {
        heir.inherit(original, file);
    }
    platform::check_writes(file).context("cannot write")
}
