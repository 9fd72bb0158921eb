//! Gives an output the time, the access list and the read-only flag of its input, and keeps it encrypted if that is.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::windows::fs::MetadataExt;
use std::path::Path;

use super::access_list;
use super::files::Metadata;
use crate::cli::platform::types::Original;

/// `FILE_ATTRIBUTE_ENCRYPTED`
const ENCRYPTED: u32 = 0x4000;

/// The attributes to create an output with. Later its data would already be on the disk.
pub(super) fn first_attributes(original: Option<Original>) -> u32 {
    let standard = original.and_then(|original| original.metadata.standard());
    standard.map_or(0, |it| it.file_attributes() & ENCRYPTED)
}

/// Some file systems ignore the request to encrypt.
pub(super) fn check_encryption(output: &File, original: Option<Original>) -> io::Result<()> {
    let wanted = first_attributes(original);
    if wanted == 0 || output.metadata()?.file_attributes() & wanted == wanted {
        return Ok(());
    }
    Err(io::Error::other(
        "it would not be encrypted, as its input is; -c writes it all the same",
    ))
}

pub(super) fn copy_access_list(original: Original, output: &File) -> io::Result<()> {
    if !original.metadata.is_file() {
        return Ok(());
    }
    access_list::copy(original.file, output)
}

pub fn copy_times(original: Original, output: &File) -> io::Result<()> {
    if !original.metadata.is_file() {
        return Ok(());
    }
    output.set_modified(original.metadata.modified()?)
}

pub fn copy_permissions(original: Original, output: &File) -> io::Result<()> {
    copy_access_list(original, output).and(copy_read_only_flag(original, output))
}

/// The other attributes, such as "offline" or "temporary", would not be true of the output.
fn copy_read_only_flag(original: Original, output: &File) -> io::Result<()> {
    let is_read_only = |metadata: &fs::Metadata| metadata.permissions().readonly();
    if !original.metadata.standard().is_some_and(is_read_only) {
        return Ok(());
    }
    let mut permissions = output.metadata()?.permissions();
    permissions.set_readonly(true);
    output.set_permissions(permissions)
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

/// Shuts an older file to all but its owner and those who can read the original in any case.
pub fn make_private(file: &File, original: Original) -> io::Result<()> {
    check_encryption(file, Some(original))?;
    copy_access_list(original, file)
}

pub fn copy_extended_attributes(_: &File, _: &File) -> io::Result<()> {
    Ok(())
}

pub fn have_one_owner(_: &Metadata, _: &Metadata) -> bool {
    true
}

pub fn copy_owner(_: &Metadata, _: &File) -> io::Result<()> {
    Ok(())
}
