//! Takes each input of `compress` or `decompress` to its output.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use indicatif::HumanBytes;

use super::args::{OutputArgs, WorkArgs, usage_error};
use super::files::guard::Guard;
use super::files::input::{Input, is_stdio};
use super::files::output::{Durability, Existing, Output, Target};
use super::files::walk::Wanted;
use super::messages::{Status, Verbosity, percent};
use super::platform;
use super::progress::Progress;

/// What `compress` and `decompress` do differently.
pub trait Conversion {
    /// The files to take from a directory.
    const WANTED: Wanted;

    /// Where the output goes if the user does not say.
    fn output_path(&self, input: &Input) -> Result<PathBuf>;

    /// Refuses compressed data on a terminal. Not called with `-f`.
    fn check_terminals(&self, input: &Input, output: &Output) -> Result<()>;

    /// Returns the number of bytes written.
    fn convert(&self, input: &mut Progress, output: &mut Output) -> Result<u64, huff::Error>;
}

pub fn run<C: Conversion>(conversion: &C, work: &WorkArgs, outputs: &OutputArgs) -> Status {
    let files = &work.inputs.files;
    let has_several =
        || files.len() > 1 || work.inputs.recursive && files.iter().any(|path| path.is_dir());
    if outputs.output.is_some() && has_several() {
        usage_error("-o names one output, but there are several inputs; -c concatenates them");
    }
    let paths = work.inputs.paths(C::WANTED);
    let guard = Guard::new(paths.iter().flatten());
    let mut batch = Batch {
        conversion,
        work,
        outputs,
        guard,
    };
    Status::of_all(paths.into_iter().map(|path| batch.convert(&path?)))
}

struct Batch<'a, C> {
    conversion: &'a C,
    work: &'a WorkArgs,
    outputs: &'a OutputArgs,
    guard: Guard,
}

impl<C: Conversion> Batch<'_, C> {
    fn convert(&mut self, path: &Path) -> Result<()> {
        let input = Input::open(path)?;
        let existing = if self.work.inputs.force {
            Existing::Replace
        } else {
            Existing::Refuse
        };
        let mut output = Output::open(self.target(&input)?, existing, &input, &self.guard)?;
        if !self.work.inputs.force {
            self.conversion.check_terminals(&input, &output)?;
        }

        let (verbosity, output_name) = (self.work.verbosity(), output.name.clone());
        // A bar would run through text that goes to the same terminal.
        let bar = if output.is_terminal() {
            Verbosity::Quiet
        } else {
            verbosity
        };
        let mut progress = Progress::new(&input, bar);
        let written = self
            .conversion
            .convert(&mut progress, &mut output)
            .map_err(|error| {
                let culprit = if matches!(error, huff::Error::Write(_)) {
                    &output_name
                } else {
                    &input.name
                };
                anyhow::Error::new(error).context(culprit.clone())
            })?;
        let read = progress.finish();

        let removes_input = self.outputs.rm && input.is_removable() && output.is_new_file();
        let durability = if removes_input {
            Durability::Synced
        } else {
            Durability::Cached
        };
        output
            .finish(&input, durability, &mut self.guard)
            .with_context(|| output_name.clone())?;
        let ratio = match C::WANTED {
            Wanted::Plain => percent(written, read),
            Wanted::Compressed => percent(read, written),
        };
        verbosity.say(format_args!(
            "{output_name}: {} -> {} ({ratio})",
            HumanBytes(read),
            HumanBytes(written)
        ));

        if removes_input {
            input.remove_if_unchanged(read)?;
        } else if self.outputs.rm && !input.is_stdin() {
            verbosity.say(format_args!(
                "{}: kept, as --rm needs a regular file on both sides",
                input.name
            ));
        }
        Ok(())
    }

    fn target(&self, input: &Input) -> Result<Target> {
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
            None => Target::Derived(self.conversion.output_path(input)?),
        })
    }
}
