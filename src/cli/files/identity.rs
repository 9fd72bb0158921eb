//! Tells whether two names or descriptors lead to one file.
//!
//! A shared inode number says that they do, but different numbers prove little: FUSE and network file systems
//! may invent one for each spelling of a name, and for each hard link. So names and looks are compared too.

use std::cell::{Cell, OnceCell};
use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::path::{self, Path, PathBuf};
use std::time::UNIX_EPOCH;

use unicode_normalization::UnicodeNormalization;

use super::file_system::FileSystem;
use super::listings::{Listings, Reading};
use crate::cli::platform::{self, FileId, Metadata};

/// What two sightings of one file are likely to share. It is cheap to get, and can be looked up.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Clue {
    Id(FileId),
    /// The canonical path, [folded](fold).
    Name(Vec<u8>),
    /// Some file systems keep only whole seconds.
    Look {
        size: u64,
        second: Option<u64>,
    },
}

pub enum Route {
    Path(PathBuf),
    Open(File),
}

/// A file as one route shows it.
pub struct Sighting {
    system: &'static dyn FileSystem,
    route: Route,
    canonical: Option<PathBuf>,
    is_regular: bool,
    /// The surest first.
    pub clues: Vec<Clue>,
    /// A reading of its own directory that has its name.
    listed_in: Cell<Option<Reading>>,
    has_true_id: OnceCell<bool>,
    hash_of_start: OnceCell<Option<u64>>,
}

impl Sighting {
    pub fn new(system: &'static dyn FileSystem, route: Route, metadata: &Metadata) -> Self {
        Self {
            system,
            route,
            canonical: None,
            is_regular: metadata.is_file(),
            clues: Vec::from_iter(system.id_of(metadata).map(Clue::Id)),
            listed_in: Cell::new(None),
            has_true_id: OnceCell::new(),
            hash_of_start: OnceCell::new(),
        }
    }

    pub fn with_name(mut self) -> Self {
        if let Route::Path(path) = &self.route
            && self.is_regular
        {
            let canonical = (self.system.canonicalize(path))
                .or_else(|_| path::absolute(path))
                .unwrap_or_else(|_| path.clone());
            self.clues.push(Clue::Name(fold(&canonical)));
            self.canonical = Some(canonical);
        }
        self
    }

    /// Empty files all look alike, and have nothing to lose.
    pub fn with_look(mut self, metadata: &Metadata) -> Self {
        let size = metadata.len();
        if self.is_regular && size > 0 {
            let time = metadata.modified().ok();
            let second =
                time.and_then(|time| Some(time.duration_since(UNIX_EPOCH).ok()?.as_secs()));
            self.clues.push(Clue::Look { size, second });
        }
        self
    }

    /// The clue by which this must be taken for the same file as `other`, if there is one.
    pub fn matches(&self, other: &Self, listings: &Listings) -> Option<&Clue> {
        let mut shared = self.clues.iter().filter(|clue| other.clues.contains(clue));
        let ids_tell_apart = || self.has_true_id() && other.has_true_id();
        shared.find(|clue| match clue {
            Clue::Id(_) => true,
            Clue::Name(_) if self.canonical == other.canonical => true,
            _ if ids_tell_apart() => false,
            Clue::Name(_) => {
                !self.shares_a_reading(other)
                    && other.exists()
                    && !self.is_listed_beside(other, listings)
            }
            Clue::Look { .. } => self.may_start_like(other) && other.exists(),
        })
    }

    /// The quick way to know that it [is listed beside](Self::is_listed_beside) `other`.
    fn shares_a_reading(&self, other: &Self) -> bool {
        self.listed_in.get().is_some() && self.listed_in == other.listed_in
    }

    /// Whether, where the two paths part, the directory has an entry for each spelling. One that folds has only one.
    fn is_listed_beside(&self, other: &Self, listings: &Listings) -> bool {
        let (Some(own_path), Some(other_path)) = (&self.canonical, &other.canonical) else {
            return false;
        };
        let mut directory = PathBuf::new();
        for (own_name, other_name) in own_path.iter().zip(other_path) {
            if own_name != other_name {
                let reading = listings.with_both(self.system, &directory, [own_name, other_name]);
                if [own_path, other_path].map(|path| path.parent()) == [Some(&*directory); 2] {
                    self.listed_in.set(reading);
                    other.listed_in.set(reading);
                }
                return reading.is_some();
            }
            directory.push(own_name);
        }
        false
    }

    /// A file that cannot be read, as standard output cannot, may start like any.
    fn may_start_like(&self, other: &Self) -> bool {
        let hashes = self.hash_of_start().zip(other.hash_of_start());
        hashes.is_none_or(|(own, other)| own == other)
    }

    /// An input may have been removed since it was seen.
    fn exists(&self) -> bool {
        match &self.route {
            Route::Path(path) => self.system.metadata_at(path).is_ok(),
            Route::Open(_) => true,
        }
    }

    fn has_true_id(&self) -> bool {
        let ask = || self.inspect(|file| Some(self.system.has_true_id(file)));
        *self.has_true_id.get_or_init(|| ask().unwrap_or(false))
    }

    fn hash_of_start(&self) -> Option<u64> {
        const START: usize = 64 << 10;
        let hash = |file: &File| {
            let mut start = vec![0; START];
            let mut len = 0;
            while let more @ 1.. = platform::read_at(file, &mut start[len..], len as u64).ok()? {
                len += more;
            }
            let mut hasher = DefaultHasher::new();
            hasher.write(&start[..len]);
            Some(hasher.finish())
        };
        *self.hash_of_start.get_or_init(|| self.inspect(hash))
    }

    fn inspect<T>(&self, question: impl FnOnce(&File) -> Option<T>) -> Option<T> {
        match &self.route {
            Route::Path(path) => question(&self.system.open(path).ok()?),
            Route::Open(file) => question(file),
        }
    }
}

/// Makes one of all spellings that some file system takes for one: it may ignore case,
/// the way in which an accent is encoded, and dots and spaces at the end of a name.
/// Bytes that are not UTF-8 stay as they are.
fn fold(path: &Path) -> Vec<u8> {
    let mut folded = Vec::new();
    for name in path {
        let mut name = name.as_encoded_bytes();
        while let [start @ .., b'.' | b' '] = name {
            name = start;
        }
        for chunk in name.utf8_chunks() {
            // Either step alone leaves some pairs apart, such as σ and ς, or ß and ẞ.
            let lower = chunk.valid().nfd().flat_map(char::to_lowercase);
            folded.extend(String::from_iter(lower.flat_map(char::to_uppercase)).bytes());
            folded.extend(chunk.invalid());
        }
        folded.push(b'/');
    }
    folded
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn bytes_that_are_not_utf_8_keep_names_apart_and_the_rest_is_folded() {
        let fold = |name| fold(Path::new(platform::name_from_bytes(name).unwrap()));
        assert_ne!(fold(b"a\xE0.txt"), fold(b"a\xE1.txt"));
        assert_eq!(fold(b"a\xE0.txt"), fold(b"A\xE0.TXT. "));
    }
}
