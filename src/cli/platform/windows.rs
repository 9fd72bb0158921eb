//! Windows, with what the standard library alone can do: no owners, no signals,
//! and files known by their canonical paths.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::windows::fs::FileExt;
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::types::{Descriptor, Original, Readiness};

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

pub fn first_mode(_: Option<Original>) -> u32 {
    0
}

pub fn create_private_directory(path: &Path) -> io::Result<()> {
    fs::create_dir(path)
}

pub fn open_new_directory(_: &Path) -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}

pub fn has_trusted_owner(_: &Metadata, _: Original) -> bool {
    true
}

pub fn make_private(_: &File, _: Original) -> io::Result<()> {
    Ok(())
}

pub fn is_unsupported(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::Unsupported | ErrorKind::PermissionDenied
    )
}

pub fn create_unnamed(_: &Path, _: u32) -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}

pub fn link_unnamed(_: &File, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub fn create_new(path: &Path, _: u32) -> io::Result<File> {
    File::create_new(path)
}

pub fn open_existing(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

pub fn rename_unless_taken(_: &Path, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub fn copy_user_attributes(_: &File, _: &File) -> io::Result<()> {
    Ok(())
}

pub fn copy_times(Original { metadata, .. }: Original, output: &File) -> io::Result<()> {
    if !metadata.is_file() {
        return Ok(());
    }
    output.set_modified(metadata.modified()?)
}

pub fn copy_permissions(Original { metadata, .. }: Original, output: &File) -> io::Result<()> {
    if !metadata.is_file() {
        return Ok(());
    }
    output.set_permissions(metadata.permissions())
}

pub fn have_one_owner(_: &Metadata, _: &Metadata) -> bool {
    true
}

pub fn copy_owner(_: &Metadata, _: &File) -> io::Result<()> {
    Ok(())
}

pub fn check_writes(_: &File) -> io::Result<()> {
    Ok(())
}

pub fn sync_file(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// A directory cannot be opened here; the file system's journal keeps the rename.
pub fn sync_directory(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn open_file_limit() -> usize {
    usize::MAX
}

pub fn name_from_bytes(bytes: &[u8]) -> Option<&OsStr> {
    str::from_utf8(bytes).ok().map(OsStr::new)
}

pub fn has_other_names(_: &Metadata) -> bool {
    false
}

pub fn read_at(file: &File, buffer: &mut [u8], position: u64) -> io::Result<usize> {
    file.seek_read(buffer, position)
}

pub fn descriptor_behind(_: &Path) -> Option<Descriptor> {
    None
}

pub fn enlarge_pipe(_: &File, _: &Metadata) {}

pub fn input_within(_: &File, _: Duration) -> io::Result<Readiness> {
    Ok(Readiness::Unknown)
}

pub fn wait_for_room(_: &File) -> io::Result<()> {
    std::thread::yield_now();
    Ok(())
}

pub fn survive_file_size_limit() {}

pub fn fail_on_abort() {}

pub fn ignores_fatal_signals() -> bool {
    false
}

pub struct SignalWatch;

impl SignalWatch {
    pub fn start(_: fn()) -> Self {
        Self
    }

    pub fn catch_up(&self) {}
}

pub fn heed_closed_pipe() {
    /// What a Unix shell shows for SIGPIPE.
    const STATUS: i32 = 141;
    std::process::exit(STATUS)
}
