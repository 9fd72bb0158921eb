//! Where the result goes: a new file, which appears whole or not at all, or
//! something that is only written into, such as a pipe or a device.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::draft::{Draft, EXISTS};
pub use super::draft::{Existing, Manner};
use super::guard::Guard;
use super::input::Input;
pub use super::sparse::Zeros;
use crate::cli::messages::printable;
use crate::cli::platform::{self, Descriptor, Metadata, Original};

const STDOUT_NAME: &str = "stdout";

pub enum Target {
    Stdout,
    /// Named by `-o`, so a FIFO or device there is meant to be written into.
    Named(PathBuf),
    /// Made from the input's name.
    Derived(PathBuf),
}

impl Target {
    pub fn exists(&self) -> bool {
        matches!(self, Self::Named(path) | Self::Derived(path) if platform::symlink_metadata_at(path).is_ok())
    }
}

pub struct Output {
    /// For messages.
    pub name: String,
    pub(super) sink: Sink,
}

pub(super) enum Sink {
    WrittenInto(File),
    New(Draft),
}

impl Output {
    pub fn open(target: Target, manner: Manner, input: &Input, guard: &Guard) -> Result<Self> {
        let name = match &target {
            Target::Stdout => STDOUT_NAME.into(),
            Target::Named(path) | Target::Derived(path) => printable(path),
        };
        let sink = Sink::open(target, manner, input, guard).with_context(|| name.clone())?;
        Ok(Self { name, sink })
    }

    pub fn is_new_file(&self) -> bool {
        matches!(self.sink, Sink::New(_))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::WrittenInto(file) if file.is_terminal())
    }

    pub(super) fn file(&self) -> &File {
        match &self.sink {
            Sink::WrittenInto(file) => file,
            Sink::New(draft) => draft.file(),
        }
    }
}

impl Sink {
    fn open(target: Target, manner: Manner, input: &Input, guard: &Guard) -> Result<Self> {
        let may_replace = manner.existing == Existing::Replace;
        let is_named = matches!(target, Target::Named(_));
        let path = match target {
            Target::Stdout => {
                let stdout = platform::duplicate(io::stdout())?;
                return Self::write_into(stdout, |file, now| guard.check_stdout(file, now, input));
            }
            Target::Named(path) | Target::Derived(path) => path,
        };
        if is_taken(&path)? {
            // A link that leads nowhere has no metadata, and counts as a file.
            if let Ok(metadata) = platform::metadata_at(&path) {
                guard.check_path(&path, input)?;
                ensure!(!metadata.is_dir(), "is a directory");
                let is_stream = !metadata.is_file() || platform::descriptor_behind(&path).is_some();
                if is_stream && (is_named || may_replace) {
                    let private = input.original().filter(|_| !is_named);
                    let file = open_stream(&path, &metadata, private)?;
                    return Self::write_into(file, |file, now| {
                        guard.check_stream(file, now, input)
                    });
                }
            }
            ensure!(may_replace, EXISTS);
        }
        let draft = Draft::create(path, manner, input.original());
        draft.map(Self::New).context("cannot create")
    }

    fn write_into(file: File, check: impl Fn(&File, &Metadata) -> Result<()>) -> Result<Self> {
        let metadata = platform::metadata_of_stream(&file)?;
        check(&file, &metadata)?;
        platform::enlarge_pipe(&file, &metadata);
        Ok(Self::WrittenInto(file))
    }
}

fn is_taken(path: &Path) -> io::Result<bool> {
    match platform::symlink_metadata_at(path) {
        Ok(_) => Ok(true),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
    }
}

/// Opens a FIFO, a device or the likes of /dev/stdout. If `private` is given, the stream
/// must belong to someone who can read that file in any case.
fn open_stream(path: &Path, metadata: &Metadata, private: Option<Original>) -> Result<File> {
    // Anyone who can guess a derived name may have put a FIFO there, to listen in.
    let check_owner = |metadata: &Metadata| {
        ensure!(
            private.is_none_or(|original| platform::has_trusted_owner(metadata, original)),
            "belongs to another user; name it with -o to write into it"
        );
        Ok(())
    };
    check_owner(metadata)?;
    let file = match platform::descriptor_behind(path) {
        Some(Descriptor::Stdout) => platform::duplicate(io::stdout())?,
        _ => File::options()
            .write(true)
            .append(metadata.is_file())
            .open(path)?,
    };
    check_owner(&platform::metadata_of(&file)?)?;
    Ok(file)
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.sink {
            Sink::New(draft) => draft.write(bytes),
            Sink::WrittenInto(file) => loop {
                match file.write(bytes) {
                    // Whoever shares the pipe may have made it non-blocking.
                    Err(error) if error.kind() == ErrorKind::WouldBlock => {
                        platform::wait_for_room(file)?
                    }
                    result => return result,
                }
            },
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Fails wherever a write after the seek would not land there.
impl Seek for Output {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match &mut self.sink {
            Sink::New(draft) => draft.writer.seek(to),
            Sink::WrittenInto(file) if platform::writes_in_place(file) => file.seek(to),
            Sink::WrittenInto(_) => Err(ErrorKind::NotSeekable.into()),
        }
    }
}

/// Writes a report to standard output.
pub fn print(report: impl AsRef<[u8]>) -> Result<()> {
    if let Some(printed) = platform::print_to_console(report.as_ref()) {
        return printed.map_err(stdout_error);
    }
    let file = platform::duplicate(io::stdout()).map_err(stdout_error)?;
    let mut stdout = Output {
        name: STDOUT_NAME.into(),
        sink: Sink::WrittenInto(file),
    };
    stdout.write_all(report.as_ref()).map_err(stdout_error)
}

pub fn stdout_error(error: io::Error) -> anyhow::Error {
    anyhow::Error::new(huff::Error::Write(error)).context(STDOUT_NAME)
}
