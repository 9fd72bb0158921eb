//! Remembers what directories list, so that one reading serves many pairs of names.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::file_system::FileSystem;

/// Stands for one reading of one directory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reading(u64);

#[derive(Default)]
pub struct Listings {
    latest: RefCell<HashMap<PathBuf, (Reading, HashSet<OsString>)>>,
    readings: Cell<u64>,
}

impl Listings {
    /// A reading of `directory` that has both `names`, if there is one. An old one will do,
    /// since a directory that has once kept two spellings apart always does.
    pub fn with_both(
        &self,
        system: &dyn FileSystem,
        directory: &Path,
        names: [&OsStr; 2],
    ) -> Option<Reading> {
        let has_both = |listed: &HashSet<OsString>| names.iter().all(|&name| listed.contains(name));
        let mut latest = self.latest.borrow_mut();
        if let Some((reading, listed)) = latest.get(directory)
            && has_both(listed)
        {
            return Some(*reading);
        }
        let listed = HashSet::from_iter(system.names_in(directory).ok()?);
        let reading = Reading(self.readings.replace(self.readings.get() + 1));
        let found = has_both(&listed).then_some(reading);
        latest.insert(directory.into(), (reading, listed));
        found
    }
}
