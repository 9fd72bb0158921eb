//! The system calls that make a file, give it its name, and take a name away.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use nix::fcntl::OFlag;

use super::attributes::{first_mode, shed_inherited_list};
use crate::cli::platform::types::Original;

/// Whether what a writer seeks past can become a hole.
pub const MAKES_HOLES: bool = true;

/// A file that is private, if it is to get the permissions of an `original` later.
pub fn create_new(path: &Path, original: Option<Original>) -> io::Result<File> {
    let file = File::options()
        .read(true)
        .write(true)
        .create_new(true)
        .mode(first_mode(original))
        .open(path)?;
    if original.is_some() {
        shed_inherited_list(&file);
    }
    Ok(file)
}

/// Opens a file for writing, but not through a symbolic link, and without waiting for a FIFO's reader.
pub fn open_existing(path: &Path) -> io::Result<File> {
    let flags = OFlag::O_NOFOLLOW | OFlag::O_NONBLOCK;
    File::options()
        .write(true)
        .custom_flags(flags.bits())
        .open(path)
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)
}

pub fn remove_file(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
}

pub use unnamed::*;

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, RenameFlags, linkat, renameat_with};
    use rustix::io::Errno;

    use super::{File, OFlag, OpenOptionsExt, Original, Path, first_mode, io};

    /// A file that vanishes with the process, however that ends, unless it is linked first.
    pub fn create_unnamed(directory: &Path, original: Option<Original>) -> io::Result<File> {
        let flags = OFlag::O_TMPFILE.bits();
        File::options()
            .read(true)
            .write(true)
            .custom_flags(flags)
            .mode(first_mode(original))
            .open(directory)
    }

    /// Never replaces anything.
    pub fn link_unnamed(file: &File, path: &Path) -> io::Result<()> {
        let by_proc = format!("/proc/self/fd/{}", file.as_raw_fd());
        let linked = match linkat(CWD, by_proc, CWD, path, AtFlags::SYMLINK_FOLLOW) {
            // Without /proc there is this way, which older kernels allow only to root.
            Err(Errno::NOENT) => linkat(file, "", CWD, path, AtFlags::EMPTY_PATH),
            linked => linked,
        };
        linked.map_err(|error| {
            if error == Errno::NOENT {
                Errno::NOTSUP
            } else {
                error
            }
            .into()
        })
    }

    pub fn rename_unless_taken(from: &Path, to: &Path) -> io::Result<()> {
        Ok(renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Original, Path, io};

    pub fn create_unnamed(_: &Path, _: Option<Original>) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link_unnamed(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn rename_unless_taken(_: &Path, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
