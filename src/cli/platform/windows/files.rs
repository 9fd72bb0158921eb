//! Tells files from consoles, pipes and NUL, and one file from another.
//!
//! `std::fs::Metadata` can do neither on Windows. It comes from `GetFileInformationByHandle`,
//! which is meant for files on a disk: for anything else it fails, or describes a regular file.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::os::windows::io::AsHandle;
use std::path::{self, Component, Path, Prefix};
use std::time::SystemTime;

use crate::cli::platform::types::Descriptor;

/// `FILE_FLAG_BACKUP_SEMANTICS`
const ALLOW_DIRECTORY: u32 = 0x0200_0000;
/// `FILE_FLAG_OPEN_REPARSE_POINT`
pub(super) const DO_NOT_FOLLOW: u32 = 0x0020_0000;

/// Offers what huff uses of `std::fs::Metadata`, for any handle.
#[derive(Clone)]
pub struct Metadata {
    /// `None` for a device or a pipe.
    stored: Option<Stored>,
}

/// What is known of a file or directory on a disk.
#[derive(Clone)]
struct Stored {
    standard: fs::Metadata,
    id: FileId,
    names: u64,
}

impl Metadata {
    pub fn is_file(&self) -> bool {
        self.standard().is_some_and(fs::Metadata::is_file)
    }

    pub fn is_dir(&self) -> bool {
        self.standard().is_some_and(fs::Metadata::is_dir)
    }

    pub fn len(&self) -> u64 {
        self.standard().map_or(0, fs::Metadata::len)
    }

    pub fn modified(&self) -> io::Result<SystemTime> {
        self.standard().ok_or(ErrorKind::Unsupported)?.modified()
    }

    pub(super) fn standard(&self) -> Option<&fs::Metadata> {
        self.stored.as_ref().map(|stored| &stored.standard)
    }
}

pub fn metadata_of(file: &File) -> io::Result<Metadata> {
    if is_device_or_pipe(file)? {
        return Ok(Metadata { stored: None });
    }
    let information = winapi_util::file::information(file)?;
    let stored = Some(Stored {
        standard: file.metadata()?,
        id: FileId {
            volume: information.volume_serial_number(),
            index: information.file_index(),
        },
        names: information.number_of_links(),
    });
    Ok(Metadata { stored })
}

/// For a file that huff only reads or adds to, such as a standard stream. If it cannot be
/// described, as when it comes from outside Wine, it is treated as a pipe.
pub fn metadata_of_stream(file: &File) -> io::Result<Metadata> {
    Ok(metadata_of(file).unwrap_or(Metadata { stored: None }))
}

/// A handle of unknown type counts as a file, so that it is not overwritten like a device.
pub(super) fn is_device_or_pipe(file: &File) -> io::Result<bool> {
    let kind = winapi_util::file::typ(file)?;
    Ok(kind.is_char() || kind.is_pipe())
}

pub fn metadata_at(path: &Path) -> io::Result<Metadata> {
    look_up(path, ALLOW_DIRECTORY)
}

pub fn symlink_metadata_at(path: &Path) -> io::Result<Metadata> {
    look_up(path, ALLOW_DIRECTORY | DO_NOT_FOLLOW)
}

fn look_up(path: &Path, flags: u32) -> io::Result<Metadata> {
    // A console cannot be opened just for a look, and a named pipe would take that for its client.
    if names_device_or_pipe(path) {
        return Ok(Metadata { stored: None });
    }
    let file = File::options()
        .access_mode(0)
        .custom_flags(flags)
        .open(path)?;
    metadata_of(&file)
}

/// In full, `NUL` is `\\.\NUL` and a pipe is `\\.\pipe\name`. But `\\.\C:\name` is a file.
fn names_device_or_pipe(path: &Path) -> bool {
    if let Ok(path) = path::absolute(path)
        && let Some(Component::Prefix(prefix)) = path.components().next()
        && let Prefix::DeviceNS(device) = prefix.kind()
    {
        let is_drive = device.as_encoded_bytes().contains(&b':');
        device.eq_ignore_ascii_case("pipe") || !is_drive && path.file_name().is_none()
    } else {
        false
    }
}

/// If a file system gives two files one index, huff takes them for one, and refuses to overwrite.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct FileId {
    volume: u64,
    index: u64,
}

impl FileId {
    /// `None` for a device or a pipe, which may be both input and output.
    pub fn of(metadata: &Metadata) -> Option<Self> {
        metadata.stored.as_ref().map(|stored| stored.id.clone())
    }
}

/// Windows itself resolves each spelling of a name to the stored one, so only hard links rest on this.
pub fn has_true_id(_: &File) -> bool {
    true
}

pub fn is_disk(_: &Metadata) -> bool {
    false
}

pub fn last_change(metadata: &Metadata) -> impl PartialEq {
    metadata.modified().ok()
}

/// A standard stream as a plain file, without its buffer.
pub fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

pub fn descriptor_behind(_: &Path) -> Option<Descriptor> {
    None
}

pub fn name_from_bytes(bytes: &[u8]) -> Option<&OsStr> {
    str::from_utf8(bytes).ok().map(OsStr::new)
}

pub fn has_other_names(metadata: &Metadata) -> bool {
    (metadata.stored.as_ref()).is_some_and(|stored| stored.names > 1)
}

pub fn open_file_limit() -> usize {
    usize::MAX
}

/// Leaves the file's own position where it was, as Unix does.
pub fn read_at(mut file: &File, buffer: &mut [u8], position: u64) -> io::Result<usize> {
    let own = file.stream_position()?;
    let read = file.seek_read(buffer, position);
    file.seek(SeekFrom::Start(own)).and(read)
}
