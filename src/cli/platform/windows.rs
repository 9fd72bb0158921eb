//! Windows, with what the standard library alone can do: no owners, no signals,
//! and files known by their canonical paths.

use std::fs::{File, Metadata};
use std::io;
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};

use super::{Descriptor, Original};

#[derive(PartialEq, Eq, Hash)]
pub struct FileId(PathBuf);

impl FileId {
    pub fn of(metadata: &Metadata, path: &Path) -> Option<Self> {
        path.canonicalize()
            .ok()
            .filter(|_| metadata.is_file())
            .map(Self)
    }
}

pub fn last_change(metadata: &Metadata) -> impl PartialEq {
    metadata.modified().ok()
}

pub fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

pub fn create_private(path: &Path) -> io::Result<File> {
    File::create_new(path)
}

pub fn copy_attributes(source: Option<Original>, output: &File, _: &Metadata) -> io::Result<()> {
    let Some(Original { file, metadata }) = source.filter(|source| source.metadata.is_file())
    else {
        return Ok(());
    };
    output.set_modified(metadata.modified()?)?;
    output.set_permissions(file.metadata()?.permissions())
}

pub fn close(_: File) -> io::Result<()> {
    Ok(())
}

/// A directory cannot be opened here; the file system's journal keeps the rename.
pub fn sync_directory(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn descriptor_behind(_: &Path) -> Option<Descriptor> {
    None
}

pub fn enlarge_pipe(_: &File, _: &Metadata) {}

pub fn wait_briefly_for_input(_: &File) -> io::Result<()> {
    Ok(())
}

pub fn wait_for_room(_: &File) -> io::Result<()> {
    std::thread::yield_now();
    Ok(())
}

pub fn survive_file_size_limit() {}

pub struct SignalDelay;

impl SignalDelay {
    pub fn start() -> Self {
        Self
    }
}

pub struct SignalWatch;

impl SignalWatch {
    pub fn start(_: fn()) -> Self {
        Self
    }

    pub fn catch_up(&self) {}
}

pub fn die_of_closed_pipe() -> ! {
    /// What a Unix shell shows for SIGPIPE.
    const STATUS: i32 = 141;
    std::process::exit(STATUS)
}
