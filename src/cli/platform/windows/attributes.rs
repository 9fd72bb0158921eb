//! Gives an output the time and the read-only flag of its input.
//! Who may open the output is decided by its directory.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use super::files::Metadata;
use crate::cli::platform::types::Original;

pub fn copy_times(original: Original, output: &File) -> io::Result<()> {
    if !original.metadata.is_file() {
        return Ok(());
    }
    output.set_modified(original.metadata.modified()?)
}

/// The other attributes, such as "offline" or "temporary", would not be true of the output.
pub fn copy_permissions(original: Original, output: &File) -> io::Result<()> {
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

pub fn make_private(_: &File, _: Original) -> io::Result<()> {
    Ok(())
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
