//! Takes each input of `compress` or `decompress` to its output: picks the name, opens both,
//! converts the one into the other, and removes the input if that was asked for.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use huff::Options;
use indicatif::HumanBytes;

use super::advice;
use super::args::{OutputArgs, WorkArgs, usage_error};
use super::files::backlog::{Backlog, is_lack_of_room};
use super::files::file_system::System;
use super::files::guard::Guard;
use super::files::input::{Input, is_stdio};
use super::files::mirror::Mirror;
use super::files::output::{Existing, Manner, Output, Target, Zeros};
use super::files::publishing::{Filled, Publisher};
use super::files::reference::ReferenceFile;
use super::files::removal::remove_if_unchanged;
use super::files::syncing::Durability;
use super::files::walk::{Found, Wanted};
use super::messages::{Status, percent, printable};
use super::platform;
use super::progress::{Progress, Style, Totals};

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

    /// `options` have the threads and the reference.
    fn convert(
        &self,
        progress: &Progress,
        output: &mut Output,
        options: Options,
    ) -> Result<Verdict>;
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
    Removed,
}

/// An input that has been read, and what is left to do once its output has its name.
struct Converted {
    found: Found,
    input: Input,
    output_name: String,
    /// Whether the output holds a range, under the name of the whole.
    is_misnamed: bool,
    verdict: Verdict,
    totals: Totals,
    fate: Fate,
}

pub fn run<C: Conversion>(conversion: &C, work: &WorkArgs, outputs: &OutputArgs) -> Status {
    check_usage(C::WANTED, work, outputs);
    let inputs = work.inputs.paths(C::WANTED);
    let found = || inputs.iter().flatten();
    let mut guard = Guard::new(&System, found().map(|found| &found.path), existing(work));
    let reference = match guarded_reference(work, &mut guard) {
        Ok(reference) => reference,
        Err(error) => return Status::of(Err(error)),
    };
    let mirror = outputs.output_dir.as_deref().map(|root| {
        let durability = durability(outputs.rm || outputs.synchronous);
        Mirror::new(root, found(), durability, work.verbosity())
    });
    let mut batch = Batch {
        conversion,
        work,
        outputs,
        reference,
        guard,
        backlog: Backlog::new(inputs.len()),
        mirror,
        status: Status::Success,
    };
    for found in inputs {
        let outcome = found.and_then(|found| batch.take_on(&found));
        batch.report(outcome);
    }
    batch.clear_backlog();
    if let Some(mirror) = batch.mirror {
        mirror.finish();
    }
    batch.status
}

fn guarded_reference(work: &WorkArgs, guard: &mut Guard) -> Result<ReferenceFile> {
    let reference = work.reference.open()?;
    if let Some(path) = work.reference.path() {
        guard.add_reference(path).with_context(|| printable(path))?;
    }
    Ok(reference)
}

/// Exits if the flags ask for something that cannot be done.
fn check_usage(wanted: Wanted, work: &WorkArgs, outputs: &OutputArgs) {
    if let Some(reason) = outputs.gzip.refusal() {
        usage_error(reason);
    }
    let files = &work.inputs.files;
    let directory = || files.iter().find(|path| path.is_dir());
    if let Some(output) = &outputs.output
        && (files.len() > 1 || work.inputs.recursive && directory().is_some())
    {
        let suits_tar = wanted == Wanted::Plain && directory().is_some();
        let tar = suits_tar.then(|| {
            format!(
                ", and this keeps their names too: {}",
                advice::tar(files, output)
            )
        });
        usage_error(&format!(
            "-o names one output, but there are several inputs; -c concatenates them{}",
            tar.unwrap_or_default()
        ));
    }
}

struct Batch<'a, C> {
    conversion: &'a C,
    work: &'a WorkArgs,
    outputs: &'a OutputArgs,
    reference: ReferenceFile,
    guard: Guard,
    backlog: Backlog<(Output, Converted)>,
    mirror: Option<Mirror<'a>>,
    status: Status,
}

impl<C: Conversion> Batch<'_, C> {
    fn take_on(&mut self, found: &Found) -> Result<()> {
        if self.skips(&found.path) {
            return Ok(());
        }
        match self.convert(found) {
            Err(error) if is_lack_of_room(&error) && !self.backlog.is_empty() => {
                self.clear_backlog();
                self.convert(found)
            }
            outcome => outcome,
        }
    }

    fn convert(&mut self, found: &Found) -> Result<()> {
        let input = self.open_input(&found.path)?;
        let target = self.target(&input, found)?;
        let may_wait = self.may_wait(&input, &target);
        if !may_wait {
            self.clear_backlog();
        }
        let is_misnamed =
            matches!(target, Target::Derived(_)) && self.conversion.coverage() == Coverage::Range;
        let is_compressed_twice = matches!(target, Target::Derived(_))
            && C::WANTED == Wanted::Plain
            && self.work.inputs.suffix.is_on(&input.path);
        let mut output = self.open(target, &input)?;
        if is_compressed_twice {
            self.warn_of_second_suffix(&input, &output);
        }
        let (verdict, totals) = self.fill(&mut output, &input)?;
        let fate = self.fate_of(&input, &output);
        let converted = Converted {
            found: found.clone(),
            input,
            output_name: output.name.clone(),
            is_misnamed,
            verdict,
            totals,
            fate,
        };
        self.backlog.add((output, converted), totals.read);
        if !may_wait || fate == Fate::Kept || self.backlog.is_full() {
            self.clear_backlog();
        }
        Ok(())
    }

    fn open_input(&self, path: &Path) -> Result<Input> {
        if let Some(output) = &self.outputs.output
            && C::WANTED == Wanted::Plain
            && !is_stdio(path)
            && path.is_dir()
        {
            bail!(
                "{}: is a directory; to put it into one file, run: {}",
                printable(path),
                advice::tar(&self.work.inputs.files, output)
            );
        }
        let advice = || advice::name_the_output(path, self.work, self.outputs);
        Input::open(path).map_err(|error| advice::if_missing(error, advice()))
    }

    fn warn_of_second_suffix(&self, input: &Input, output: &Output) {
        let advice = advice::name_the_output(&input.path, self.work, self.outputs);
        self.work.verbosity().warn(format_args!(
            "{}: its name says that it is compressed already, and it now becomes {}{}",
            input.name,
            output.name,
            advice.as_deref().unwrap_or("; to decompress it, give -d")
        ));
    }

    /// Not if a file is in the way, since that may be an input that is about to go.
    /// Nor if the output is a stream, which could not be written again after a lack of room.
    fn may_wait(&self, input: &Input, target: &Target) -> bool {
        self.outputs.rm
            && !self.outputs.synchronous
            && self.backlog.accepts(input)
            && matches!(target, Target::Derived(_))
            && !target.exists()
    }

    /// Gives the outputs that wait their names, and then removes their inputs.
    fn clear_backlog(&mut self) {
        let (outputs, converted): (Vec<_>, Vec<_>) = self.backlog.take().into_iter().unzip();
        let removes_any = converted.iter().any(|it| it.fate == Fate::Removed);
        let mut publisher = Publisher {
            durability: durability(removes_any || self.outputs.synchronous),
            guard: &mut self.guard,
            verbosity: self.work.verbosity(),
        };
        let filled = (outputs.into_iter().zip(&converted))
            .map(|(output, Converted { input, .. })| Filled { output, input });
        let outcomes = publisher.publish(filled.collect());
        let shared_the_room = outcomes.len() > 1;
        let mut crowded_out = Vec::new();
        for (published, converted) in outcomes.into_iter().zip(converted) {
            if shared_the_room
                && published.as_ref().is_err_and(is_lack_of_room)
                && self.has_no_output(&converted)
            {
                crowded_out.push(converted.found);
                continue;
            }
            let published = published.with_context(|| converted.output_name.clone());
            self.report(published.and_then(|()| self.conclude(converted)));
        }
        // Each goes alone, so none comes back here.
        for found in crowded_out {
            let outcome = self.convert(&found);
            self.report(outcome);
            self.clear_backlog();
        }
    }

    /// An output that has failed after it got its name would be in the way of a second try.
    fn has_no_output(&mut self, Converted { input, found, .. }: &Converted) -> bool {
        self.target(input, found).is_ok_and(|it| !it.exists())
    }

    fn conclude(&self, converted: Converted) -> Result<()> {
        let Converted {
            input,
            output_name,
            totals,
            ..
        } = converted;
        if converted.is_misnamed {
            self.work.verbosity().warn(format_args!(
                "{output_name}: holds only the part of {} that was asked for; -o can give it another name",
                input.name
            ));
        }
        match converted.verdict {
            Verdict::Good => self.summarize(&output_name, totals),
            Verdict::Flawed(error) => return Err(error.context(input.name)),
        }
        match converted.fate {
            Fate::Removed => remove_if_unchanged(input, totals.read),
            Fate::Kept => Ok(()),
        }
    }

    fn report(&mut self, outcome: Result<()>) {
        self.status = self.status.max(Status::of(outcome));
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
        let style = match self.work.progress_style() {
            Style::Bar if output.is_terminal() => Style::Hidden,
            style => style,
        };
        let progress = Progress::new(input, style);
        let mut convert = |options| self.conversion.convert(&progress, output, options);
        // A patch on itself would look like a backup, and hold nothing.
        let outcome = if C::WANTED == Wanted::Plain && self.guard.is_reference(input) {
            convert(self.work.options())
        } else {
            self.reference.lend(self.work.options(), convert)
        };
        match outcome {
            Ok(Verdict::Flawed(error)) => {
                let error = self.reference.name_beside_damage(error);
                Ok((Verdict::Flawed(error), progress.finish()))
            }
            Ok(verdict) => Ok((verdict, progress.finish())),
            Err(error) if matches!(error.downcast_ref(), Some(huff::Error::Write(_))) => {
                Err(error.context(output.name.clone()))
            }
            Err(error) => Err(error.context(input.name.clone())),
        }
    }

    fn fate_of(&self, input: &Input, output: &Output) -> Fate {
        if self.outputs.rm && self.can_remove(input, output) {
            Fate::Removed
        } else {
            Fate::Kept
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
        let manner = Manner {
            existing: existing(self.work),
            zeros: self.conversion.zeros(),
        };
        let output = Output::open(target, manner, input, &self.guard)?;
        if !self.work.inputs.force {
            self.conversion.check_terminals(input, &output)?;
        }
        Ok(output)
    }

    /// Says why, if it cannot.
    fn can_remove(&self, input: &Input, output: &Output) -> bool {
        if !input.is_stdin() && self.guard.is_reference(input) {
            let name = &input.name;
            (self.work.verbosity()).warn(format_args!(
                "{name}: kept, as it is the file that --reference names"
            ));
            return false;
        }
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

fn existing(work: &WorkArgs) -> Existing {
    if work.inputs.force {
        Existing::Replace
    } else {
        Existing::Refuse
    }
}

fn durability(is_synced: bool) -> Durability {
    if is_synced {
        Durability::Synced
    } else {
        Durability::Cached
    }
}
