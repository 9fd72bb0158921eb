//! The system calls that make a file, give it its name, and take a name away.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;

use super::attributes::{check_encryption, copy_access_list, first_attributes};
use super::files::{DO_NOT_FOLLOW, has_other_names, symlink_metadata_at};
use crate::cli::platform::types::Original;

/// NTFS makes holes only after `FSCTL_SET_SPARSE`, which safe Rust cannot send. It fills in zeros instead.
pub const MAKES_HOLES: bool = false;

const GENERIC_READ: u32 = 0x8000_0000;
const GENERIC_WRITE: u32 = 0x4000_0000;

/// Whether an error says that the call does not exist here, as FAT and some network drives do of a hard link.
pub(super) fn is_lacking(error: &io::Error) -> bool {
    const ERROR_INVALID_FUNCTION: i32 = 1;
    const ERROR_NOT_SUPPORTED: i32 = 50;
    error.kind() == ErrorKind::Unsupported
        || matches!(
            error.raw_os_error(),
            Some(ERROR_INVALID_FUNCTION | ERROR_NOT_SUPPORTED)
        )
}

/// Whether an error says "not here" or "not in this way", so that another way may work.
pub fn is_unsupported(error: &io::Error) -> bool {
    is_lacking(error) || error.kind() == ErrorKind::PermissionDenied
}

/// A file that is no more open than its `original`, if there is one.
pub fn create_new(path: &Path, original: Option<Original>) -> io::Result<File> {
    const FILE_SHARE_DELETE: u32 = 4;
    // `a:b` is a stream inside the file `a`, and would be lost with it under `--rm`.
    let name = path.file_name().unwrap_or_default();
    if name.as_encoded_bytes().contains(&b':') {
        return Err(ErrorKind::InvalidFilename.into());
    }
    let mut options = File::options();
    options
        .create_new(true)
        .attributes(first_attributes(original));
    // It can be renamed, but nobody can open it in the moment in which it has its directory's list.
    options.share_mode(FILE_SHARE_DELETE);
    let file = open_to_set_list(&mut options, GENERIC_READ | GENERIC_WRITE, path)?;
    check_encryption(&file, original).inspect_err(|_| _ = fs::remove_file(path))?;
    if let Some(original) = original {
        // If this fails, so will `copy_permissions`, which is reported.
        let _ = copy_access_list(original, &file);
    }
    Ok(file)
}

/// Opens a file for writing, but not through a symbolic link.
pub fn open_existing(path: &Path) -> io::Result<File> {
    if path.is_symlink() {
        return Err(ErrorKind::PermissionDenied.into());
    }
    open_to_set_list(&mut File::options(), GENERIC_WRITE, path)
}

/// A network drive may allow writing, but no change to an access list.
fn open_to_set_list(options: &mut OpenOptions, access: u32, path: &Path) -> io::Result<File> {
    const WRITE_DAC: u32 = 0x0004_0000;
    match options
        .write(true)
        .access_mode(access | WRITE_DAC)
        .open(path)
    {
        Err(error) if is_unsupported(&error) => options.access_mode(access).open(path),
        opened => opened,
    }
}

pub fn create_unnamed(_: &Path, _: Option<Original>) -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}

pub fn link_unnamed(_: &File, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub fn rename_unless_taken(_: &Path, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

/// Replaces any file at `to`, even a read-only one.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    despite_read_only(to, || fs::rename(from, to))
}

/// Removes even a read-only file.
pub fn remove_file(path: &Path) -> io::Result<()> {
    despite_read_only(path, || fs::remove_file(path))
}

/// Runs `unlink`, which takes the name `path` from its file. If the file's read-only flag
/// is in the way, it is cleared, and set again if the file lives on.
fn despite_read_only(path: &Path, unlink: impl Fn() -> io::Result<()>) -> io::Result<()> {
    let refusal = match unlink() {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => error,
        outcome => return outcome,
    };
    let Ok(metadata) = symlink_metadata_at(path) else {
        return Err(refusal);
    };
    let permissions = metadata.standard().map(fs::Metadata::permissions);
    let Some(read_only) = permissions.filter(fs::Permissions::readonly) else {
        return Err(refusal);
    };
    let mut writable = read_only.clone();
    #[allow(clippy::permissions_set_readonly_false, reason = "it warns of Unix")]
    writable.set_readonly(false);
    fs::set_permissions(path, writable)?;

    // Hard links share the flag, and only a handle still leads to them once this name is gone.
    let survivor = has_other_names(&metadata).then(|| open_for_attributes(path));
    let outcome = unlink();
    if outcome.is_err() {
        let _ = fs::set_permissions(path, read_only);
    } else if let Some(Ok(file)) = survivor {
        let _ = file.set_permissions(read_only);
    }
    outcome
}

fn open_for_attributes(path: &Path) -> io::Result<File> {
    const FILE_WRITE_ATTRIBUTES: u32 = 0x100;
    File::options()
        .access_mode(FILE_WRITE_ATTRIBUTES)
        .custom_flags(DO_NOT_FOLLOW)
        .open(path)
}
