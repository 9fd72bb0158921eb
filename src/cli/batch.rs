//! Takes each input of `compress` or `decompress` to its output: picks the name, opens both,
//! converts the one into the other, and removes the input if that was asked for.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use indicatif::HumanBytes;

use super::args::{OutputArgs, WorkArgs, usage_error};
use super::files::guard::Guard;
use super::files::input::{Input, is_stdio};
use super::files::mirror::Mirror;
use super::files::output::{Durability, Existing, Manner, Output, Target, Zeros};
use super::files::removal::{Removal, Removals};
use super::files::walk::{Found, Wanted};
use super::messages::{Status, percent, printable};
use super::platform;
use super::progress::{Bar, Progress, Totals};

/// What `compress` and `decompress` do differently.
pub trait Conversion {
    /// The files to take from a directory.
    const WANTED: Wanted;

    /// Where the output goes if the user does not say.
    fn output_path(&self, input: &Input) -> Result<PathBuf>;

    /// Refuses compressed data on a terminal. Not called with `-f`.
    fn check_terminals(&self, input: &Input, output: &Output) -> Result<()>;

    /// Why an input of this name is not even to be opened, if it is not.
    fn reason_to_skip(&self, _: &Path) -> Option<&'static str> {
        None
    }

    fn zeros(&self) -> Zeros {
        Zeros::Written
    }

    fn coverage(&self) -> Coverage {
        Coverage::Whole
    }

    fn convert(&self, progress: &Progress, output: &mut Output) -> Result<Verdict>;
}

/// How much of its input an output stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    Whole,
    Range,
    WhatIsIntact,
}

/// What there is to say of an output that is kept.
pub enum Verdict {
    Good,
    /// To be reported as a failure.
    Flawed(anyhow::Error),
}

/// What becomes of an input once its output is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Kept,
    /// Its output is synced before it gets its name.
    RemovedNow,
    /// It waits until its output is synced together with others.
    RemovedLater,
}

pub fn run<C: Conversion>(conversion: &C, work: &WorkArgs, outputs: &OutputArgs) -> Status {
    check_usage(work, outputs);
    let inputs = work.inputs.paths(C::WANTED);
    let found = || inputs.iter().flatten();
    let mirror = outputs.output_dir.as_deref().map(|root| {
        let durability = durability(outputs.rm || outputs.synchronous);
        Mirror::new(root, found(), durability, work.verbosity())
    });
    let mut batch = Batch {
        conversion,
        work,
        outputs,
        guard: Guard::new(found().map(|found| &found.path)),
        removals: Removals::new(inputs.len()),
        mirror,
    };
    let status = Status::of_all(inputs.into_iter().map(|found| batch.convert(&found?)));
    batch.removals.flush();
    if let Some(mirror) = batch.mirror {
        mirror.finish();
    }
    status.max(batch.removals.status)
}

/// Exits if the flags ask for something that cannot be done.
fn check_usage(work: &WorkArgs, outputs: &OutputArgs) {
    if let Some(reason) = outputs.gzip.refusal() {
        usage_error(reason);
    }
    let files = &work.inputs.files;
    let has_several =
        || files.len() > 1 || work.inputs.recursive && files.iter().any(|path| path.is_dir());
    if outputs.output.is_some() && has_several() {
        usage_error("-o names one output, but there are several inputs; -c concatenates them");
    }
}

struct Batch<'a, C> {
    conversion: &'a C,
    work: &'a WorkArgs,
    outputs: &'a OutputArgs,
    guard: Guard,
    removals: Removals,
    mirror: Option<Mirror<'a>>,
}

impl<C: Conversion> Batch<'_, C> {
    fn convert(&mut self, found: &Found) -> Result<()> {
        if self.skips(&found.path) {
            return Ok(());
        }
        let input = Input::open(&found.path)?;
        let target = self.target(&input, found)?;
        // The file in the way may be an input that is about to go.
        let is_in_the_way = self.outputs.rm && target.exists();
        if is_in_the_way {
            self.removals.flush();
        }
        let has_name_of_whole = matches!(target, Target::Derived(_));
        let mut output = self.open(target, &input)?;
        let (verdict, totals) = self.fill(&mut output, &input)?;

        let fate = self.fate_of(&input, &output, is_in_the_way);
        let durability = durability(self.outputs.synchronous || fate == Fate::RemovedNow);
        let verbosity = self.work.verbosity();
        let output_name = output.name.clone();
        let finished = output
            .finish(&input, durability, &mut self.guard, verbosity)
            .with_context(|| output_name.clone())?;
        if has_name_of_whole && self.conversion.coverage() == Coverage::Range {
            verbosity.warn(format_args!(
                "{output_name}: holds only the part of {} that was asked for; -o can give it another name",
                input.name
            ));
        }
        match verdict {
            Verdict::Good => self.summarize(&output_name, totals),
            Verdict::Flawed(error) => return Err(error.context(input.name)),
        }

        let removal = Removal::new(input, totals.read);
        match (fate, finished) {
            (Fate::RemovedNow, _) => removal.remove_if_unchanged()?,
            (Fate::RemovedLater, Some(finished)) => self.removals.add(removal, finished),
            _ => {}
        }
        Ok(())
    }

    /// Says why, if it does.
    fn skips(&self, path: &Path) -> bool {
        let Some(reason) = self.conversion.reason_to_skip(path) else {
            return false;
        };
        // What is missing, or a directory, is an error by any name.
        let is_skipped = path.metadata().is_ok_and(|it| !it.is_dir());
        if is_skipped {
            let name = printable(path);
            (self.work.verbosity()).say(format_args!("{name}: skipped, as {reason}"));
        }
        is_skipped
    }

    /// Runs the conversion under a progress bar. An error names the file that is at fault.
    fn fill(&self, output: &mut Output, input: &Input) -> Result<(Verdict, Totals)> {
        // A bar would run through text that goes to the same terminal.
        let bar = if output.is_terminal() {
            Bar::Hidden
        } else {
            self.work.bar()
        };
        let progress = Progress::new(input, bar);
        match self.conversion.convert(&progress, output) {
            Ok(verdict) => Ok((verdict, progress.finish())),
            Err(error) if matches!(error.downcast_ref(), Some(huff::Error::Write(_))) => {
                Err(error.context(output.name.clone()))
            }
            Err(error) => Err(error.context(input.name.clone())),
        }
    }

    fn fate_of(&self, input: &Input, output: &Output, replaces_a_file: bool) -> Fate {
        if !self.outputs.rm || !self.can_remove(input, output) {
            Fate::Kept
        } else if replaces_a_file || self.outputs.synchronous || !self.removals.can_wait(input) {
            Fate::RemovedNow
        } else {
            Fate::RemovedLater
        }
    }

    fn target(&mut self, input: &Input, found: &Found) -> Result<Target> {
        Ok(match &self.outputs.output {
            Some(output) if is_stdio(output) => Target::Stdout,
            Some(output) => Target::Named(output.clone()),
            // Nothing can be created beside the likes of /dev/fd/63.
            None if self.outputs.stdout
                || input.is_stdin()
                || platform::descriptor_behind(&input.path).is_some() =>
            {
                Target::Stdout
            }
            None => {
                let beside = self.conversion.output_path(input)?;
                let Some(mirror) = &mut self.mirror else {
                    return Ok(Target::Derived(beside));
                };
                let directory = mirror.directory_for(found)?;
                Target::Derived(directory.join(beside.file_name().unwrap_or_default()))
            }
        })
    }

    fn open(&self, target: Target, input: &Input) -> Result<Output> {
        let force = self.work.inputs.force;
        let manner = Manner {
            existing: if force {
                Existing::Replace
            } else {
                Existing::Refuse
            },
            zeros: self.conversion.zeros(),
        };
        let output = Output::open(target, manner, input, &self.guard)?;
        if !force {
            self.conversion.check_terminals(input, &output)?;
        }
        Ok(output)
    }

    /// Says why, if it cannot.
    fn can_remove(&self, input: &Input, output: &Output) -> bool {
        let obstacle = if self.conversion.coverage() != Coverage::Whole {
            "its output may not hold all of it"
        } else if !input.is_removable() || !output.is_new_file() {
            "--rm needs a regular file on both sides"
        } else {
            return true;
        };
        if !input.is_stdin() {
            self.work
                .verbosity()
                .say(format_args!("{}: kept, as {obstacle}", input.name));
        }
        false
    }

    fn summarize(&self, name: &str, Totals { read, written }: Totals) {
        let ratio = match C::WANTED {
            Wanted::Plain => percent(written, read),
            Wanted::Compressed => percent(read, written),
        };
        let read = HumanBytes(read);
        let written = HumanBytes(written);
        self.work
            .verbosity()
            .say(format_args!("{name}: {read} -> {written} ({ratio})"));
    }
}

fn durability(is_synced: bool) -> Durability {
    if is_synced {
        Durability::Synced
    } else {
        Durability::Cached
    }
}
