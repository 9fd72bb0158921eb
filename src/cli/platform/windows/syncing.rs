//! The system calls that get a file safely onto the disk.

use std::fs::File;
use std::io;
use std::path::Path;

use super::files::is_device_or_pipe;

pub fn check_writes(_: &File) -> io::Result<()> {
    Ok(())
}

/// A device or a pipe has nothing to sync. The call would fail, or wait for the reader.
pub fn sync_file(file: &File) -> io::Result<()> {
    if is_device_or_pipe(file)? {
        return Ok(());
    }
    file.sync_all()
}

/// A file is synced once it has its name, and the file system's journal then holds that name too.
pub fn sync_directory(_: &Path) -> io::Result<()> {
    Ok(())
}
