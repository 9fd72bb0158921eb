//! Tells what kind of file a path or descriptor leads to, and one file from another.

use std::ffi::OsStr;
pub use std::fs::Metadata;
use std::fs::{self, File};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt};
use std::path::Path;

use nix::sys::resource::{Resource, getrlimit};

use crate::cli::platform::types::Descriptor;

pub fn metadata_of(file: &File) -> io::Result<Metadata> {
    file.metadata()
}

/// For a file that huff only reads or adds to, such as a standard stream.
pub fn metadata_of_stream(file: &File) -> io::Result<Metadata> {
    file.metadata()
}

pub fn metadata_at(path: &Path) -> io::Result<Metadata> {
    fs::metadata(path)
}

/// Describes a symbolic link itself, and not what it leads to.
pub fn symlink_metadata_at(path: &Path) -> io::Result<Metadata> {
    fs::symlink_metadata(path)
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum FileId {
    Inode {
        device: u64,
        number: u64,
    },
    /// A disk is the same disk through any of its nodes.
    BlockDevice(u64),
}

impl FileId {
    /// `None` for a terminal, /dev/null or a socket, which may be both input and output.
    pub fn of(metadata: &Metadata) -> Option<Self> {
        match metadata.file_type() {
            kind if kind.is_char_device() || kind.is_socket() => None,
            kind if kind.is_block_device() => Some(Self::BlockDevice(metadata.rdev())),
            _ => Some(Self::Inode {
                device: metadata.dev(),
                number: metadata.ino(),
            }),
        }
    }
}

/// Whether `file` is on a kind of file system that stores its inode numbers. Others may invent them.
#[cfg(target_os = "linux")]
pub fn has_true_id(file: &File) -> bool {
    const EXT4: u32 = 0xEF53;
    const XFS: u32 = 0x5846_5342;
    const BTRFS: u32 = 0x9123_683E;
    const F2FS: u32 = 0xF2F5_2010;
    const ZFS: u32 = 0x2FC1_2FC1;
    const TMPFS: u32 = 0x0102_1994;
    const OVERLAY: u32 = 0x794C_7630;
    let kinds = [EXT4, XFS, BTRFS, F2FS, ZFS, TMPFS, OVERLAY];
    let system = nix::sys::statfs::fstatfs(file);
    system.is_ok_and(|it| kinds.contains(&(it.filesystem_type().0 as u32)))
}

#[cfg(target_os = "macos")]
pub fn has_true_id(file: &File) -> bool {
    let system = nix::sys::statfs::fstatfs(file);
    system.is_ok_and(|it| ["apfs", "hfs"].contains(&it.filesystem_type_name()))
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
pub fn has_true_id(_: &File) -> bool {
    false
}

/// Whether it is a disk or a partition, which can be read at any place.
pub fn is_disk(metadata: &Metadata) -> bool {
    metadata.file_type().is_block_device()
}

/// Unlike the modification time, this cannot be set back.
pub fn last_change(metadata: &Metadata) -> impl PartialEq {
    [metadata.ctime(), metadata.ctime_nsec()]
}

/// A standard stream as a plain file, without its buffer.
pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// Follows links from `path` to see whether one is an entry of /dev/fd.
pub fn descriptor_behind(path: &Path) -> Option<Descriptor> {
    /// Linux follows no more either.
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let directory = path.parent()?;
        let name = path.file_name()?;
        if let Some(number) = name.to_str().and_then(|name| name.parse::<u32>().ok())
            && let Ok(directory) = Path::new(".").join(directory).canonicalize()
            && (directory == Path::new("/dev/fd")
                || directory.starts_with("/proc") && directory.ends_with("fd"))
        {
            let is_stdout =
                number == 1 && fs::canonicalize("/dev/fd").is_ok_and(|ours| ours == directory);
            return Some(if is_stdout {
                Descriptor::Stdout
            } else {
                Descriptor::Other
            });
        }
        path = directory.join(fs::read_link(&path).ok()?);
    }
    None
}

pub fn name_from_bytes(bytes: &[u8]) -> Option<&OsStr> {
    Some(OsStr::from_bytes(bytes))
}

pub fn has_other_names(metadata: &Metadata) -> bool {
    metadata.nlink() > 1
}

/// How many files the process may have open.
pub fn open_file_limit() -> usize {
    getrlimit(Resource::RLIMIT_NOFILE).map_or(0, |(soft, _)| soft.try_into().unwrap_or(usize::MAX))
}

pub fn read_at(file: &File, buffer: &mut [u8], position: u64) -> io::Result<usize> {
    file.read_at(buffer, position)
}
