//! What huff asks the system in order to tell files apart. Tests put a stand-in behind it.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::cli::platform::{self, FileId, Metadata};

pub trait FileSystem {
    fn id_of(&self, metadata: &Metadata) -> Option<FileId>;

    /// Whether `file` is sure to have one id, by whatever name and at whatever time it is asked for.
    fn has_true_id(&self, file: &File) -> bool;

    fn metadata_at(&self, path: &Path) -> io::Result<Metadata>;

    fn open(&self, path: &Path) -> io::Result<File>;

    /// An absolute path without links or dots. The names in it may keep the spelling that they were given.
    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf>;

    /// Spelled as they are stored.
    fn names_in(&self, directory: &Path) -> io::Result<Vec<OsString>>;
}

pub struct System;

impl FileSystem for System {
    fn id_of(&self, metadata: &Metadata) -> Option<FileId> {
        FileId::of(metadata)
    }

    fn has_true_id(&self, file: &File) -> bool {
        platform::has_true_id(file)
    }

    fn metadata_at(&self, path: &Path) -> io::Result<Metadata> {
        platform::metadata_at(path)
    }

    fn open(&self, path: &Path) -> io::Result<File> {
        File::open(path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path)
    }

    fn names_in(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        let entries = fs::read_dir(directory)?;
        entries.map(|entry| Ok(entry?.file_name())).collect()
    }
}
