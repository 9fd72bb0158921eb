//! The system calls that get a file safely onto the disk.

use std::fs::File;
use std::io;
use std::path::Path;

use nix::libc::EINVAL;
use nix::unistd::sync as sync_everything;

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
    file.sync_all().or_else(|error| {
        or_if_lacking(error, || {
            // A pipe or a terminal has nothing to sync.
            if file.metadata().is_ok_and(|it| it.is_file() || it.is_dir()) {
                sync_everything();
            }
        })
    })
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
