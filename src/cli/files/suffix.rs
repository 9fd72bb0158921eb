//! The `.huf` at the end of a name, or what `-S` puts there instead.

use std::ffi::OsStr;
use std::path::{Path, PathBuf, is_separator};
use std::str::FromStr;

use crate::cli::platform;

const USUAL: &str = ".huf";

/// Is added to names. Both it and the usual one are recognised, in either case.
#[derive(Clone)]
pub struct Suffix(pub String);

impl FromStr for Suffix {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.is_empty() || text.contains(is_separator) {
            return Err("a suffix must be part of a file's name");
        }
        Ok(Self(text.into()))
    }
}

impl Suffix {
    pub fn is_on(&self, path: &Path) -> bool {
        self.stem(path).is_some()
    }

    pub fn add(&self, path: &Path) -> PathBuf {
        let mut name = path.file_name().unwrap_or_default().to_owned();
        name.push(&self.0);
        path.with_file_name(name)
    }

    /// `None` if there is no suffix, or no name before it.
    pub fn strip(&self, path: &Path) -> Option<PathBuf> {
        let stem = self
            .stem(path)
            .filter(|&stem| stem != "." && stem != "..")?;
        Some(path.with_file_name(stem))
    }

    fn stem<'a>(&self, path: &'a Path) -> Option<&'a OsStr> {
        let name = path.file_name()?.as_encoded_bytes();
        [&self.0, USUAL].into_iter().find_map(|suffix| {
            let (stem, end) = name.split_at(name.len().checked_sub(suffix.len())?);
            let end = str::from_utf8(end).ok()?;
            let is_match = !stem.is_empty() && end.to_uppercase() == suffix.to_uppercase();
            is_match.then(|| platform::name_from_bytes(stem))?
        })
    }
}
