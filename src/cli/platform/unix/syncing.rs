//! The system calls that get a file safely onto the disk.

use std::fs::File;
use std::io;
use std::path::Path;

use nix::libc::{EBADF, EINVAL, ENODEV, ENOTTY};
use nix::unistd::{fsync, sync as sync_everything};

use super::refusals::{is_among, is_lacking};

/// A network file system may report a failed write only when a descriptor is closed, and `drop` would ignore it.
pub fn check_writes(file: &File) -> io::Result<()> {
    let closed = nix::unistd::close(file.try_clone()?);
    closed
        .map_err(io::Error::from)
        .or_else(|error| or_if_lacking(error, || ()))
}

/// Each output gets its own `fsync`, since only that tells of every failed write.
/// One `syncfs` for all would succeed on an overlay though the disk below has failed.
pub fn sync_file(file: &File) -> io::Result<()> {
    let mut synced = file.sync_all();
    if cfg!(target_vendor = "apple") {
        synced = synced.or_else(|error| after_full_sync(error, file));
    }
    synced.or_else(|error| {
        or_if_lacking(error, || {
            // A pipe or a terminal has nothing to sync.
            if file.metadata().is_ok_and(|it| it.is_file() || it.is_dir()) {
                sync_everything();
            }
        })
    })
}

/// On macOS `sync_all` is `F_FULLFSYNC`, which also empties the drive's cache. Network file systems,
/// pipes and devices refuse that, each with a number of its own, and may still have `fsync`.
fn after_full_sync(error: io::Error, file: &File) -> io::Result<()> {
    if !is_lacking(&error) && !is_among(&error, &[ENOTTY, EBADF, EINVAL, ENODEV]) {
        return Err(error);
    }
    Ok(fsync(file)?)
}

/// A directory that cannot be read cannot be synced by itself.
pub fn sync_directory(path: &Path) -> io::Result<()> {
    match File::open(path) {
        Ok(directory) => sync_file(&directory),
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            sync_everything();
            Ok(())
        }
        Err(error) => Err(error),
    }
}

/// Only these errors mean that a call does not exist here. Any other may mean lost data.
fn or_if_lacking(error: io::Error, fallback: impl FnOnce()) -> io::Result<()> {
    if !is_lacking(&error) && !is_among(&error, &[EINVAL]) {
        return Err(error);
    }
    fallback();
    Ok(())
}

#[cfg(test)]
mod tests {
    use nix::libc::{EIO, ENOSPC, ENOTSUP};

    use super::*;

    #[test]
    fn fsync_follows_a_full_sync_that_is_refused_but_not_one_that_has_failed() {
        let after = |number, file| after_full_sync(io::Error::from_raw_os_error(number), file);
        let file = tempfile::tempfile().unwrap();
        let pipe = File::from(std::os::fd::OwnedFd::from(io::pipe().unwrap().1));
        for refusal in [ENOTSUP, ENOTTY, EBADF] {
            assert!(after(refusal, &file).is_ok());
            // That shows that `fsync` is called, and heeded.
            assert!(after(refusal, &pipe).is_err());
        }
        for failure in [EIO, ENOSPC] {
            assert_eq!(
                after(failure, &file).unwrap_err().raw_os_error(),
                Some(failure)
            );
        }
    }
}
