//! Tells whether two names or descriptors lead to one file.
//!
//! A shared inode number says that they do, but different numbers prove little: FUSE and network file systems
//! may invent one for each spelling of a name, and for each hard link. So names and looks are compared too.

use std::cell::OnceCell;
use std::ffi::OsStr;
use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::path::{self, Path, PathBuf};
use std::time::UNIX_EPOCH;

use unicode_normalization::UnicodeNormalization;

use super::file_system::FileSystem;
use crate::cli::platform::{self, FileId, Metadata};

/// What two sightings of one file are likely to share. It is cheap to get, and can be looked up.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Clue {
    Id(FileId),
    /// The canonical path, [folded](fold).
    Name(String),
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
    pub fn matches(&self, other: &Self) -> Option<&Clue> {
        let mut shared = self.clues.iter().filter(|clue| other.clues.contains(clue));
        let ids_tell_apart = || self.has_true_id() && other.has_true_id();
        shared.find(|clue| match clue {
            Clue::Id(_) => true,
            Clue::Name(_) if self.canonical == other.canonical => true,
            _ if ids_tell_apart() => false,
            Clue::Name(_) => !self.is_listed_beside(other) && other.exists(),
            Clue::Look { .. } => self.may_start_like(other) && other.exists(),
        })
    }

    /// Whether, where the two paths part, the directory has an entry for each spelling. One that folds has only one.
    fn is_listed_beside(&self, other: &Self) -> bool {
        let (Some(own), Some(other)) = (&self.canonical, &other.canonical) else {
            return false;
        };
        let mut directory = PathBuf::new();
        for (own, other) in own.iter().zip(other) {
            if own != other {
                let names = self.system.names_in(&directory).unwrap_or_default();
                let is_listed = |spelling: &OsStr| names.iter().any(|name| name == spelling);
                return is_listed(own) && is_listed(other);
            }
            directory.push(own);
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
fn fold(path: &Path) -> String {
    let mut folded = String::new();
    for name in path {
        let name = name.to_string_lossy();
        let letters = name.trim_end_matches(['.', ' ']).nfd();
        // Either step alone leaves some pairs apart, such as σ and ς, or ß and ẞ.
        folded.extend(
            letters
                .flat_map(char::to_lowercase)
                .flat_map(char::to_uppercase),
        );
        folded.push('/');
    }
    folded
}
