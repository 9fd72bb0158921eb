//! The `.huf` at the end of a name.

use std::path::{Path, PathBuf};

const EXTENSION: &str = "huf";

/// True for `.HUF` too.
pub fn is_on(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

pub fn add(path: &Path) -> PathBuf {
    path.with_added_extension(EXTENSION)
}

/// `None` if there is no suffix, or no name before it.
pub fn strip(path: &Path) -> Option<PathBuf> {
    let stem = path
        .file_stem()
        .filter(|&stem| is_on(path) && stem != "." && stem != "..")?;
    Some(path.with_file_name(stem))
}
