//! Expands `*` and `?` in the command line, which no shell does on Windows.
//! Quotes need no care, since no name there can have either.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Component, Path, PathBuf, is_separator};

/// The files that `word` stands for, in order, or else the word itself.
/// A name that would be taken for a flag or a command gets `.\` before it.
pub fn expand(word: OsString, is_command: impl Fn(&OsStr) -> bool) -> Vec<OsString> {
    let paths = paths_matching(&word);
    if paths.is_empty() {
        return vec![word];
    }
    let as_file = |path: PathBuf| {
        let name = path.into_os_string();
        if name.as_encoded_bytes().starts_with(b"-") || is_command(&name) {
            Path::new(".").join(name).into()
        } else {
            name
        }
    };
    paths.into_iter().map(as_file).collect()
}

fn paths_matching(word: &OsStr) -> Vec<PathBuf> {
    let parts = Path::new(word).components();
    if !parts.clone().any(is_pattern) {
        return Vec::new();
    }
    let mut paths = vec![PathBuf::new()];
    for part in parts {
        if is_pattern(part) {
            let pattern = fold(part.as_os_str());
            let matching = paths
                .iter()
                .flat_map(|path| entries_matching(path, &pattern));
            paths = matching.collect();
        } else {
            paths.iter_mut().for_each(|path| path.push(part));
        }
    }
    let wants_directories = word.to_string_lossy().ends_with(is_separator);
    paths.retain(|path| path.is_dir() || !wants_directories && path.symlink_metadata().is_ok());
    paths
}

/// The `?` of the prefix `\\?\` is none.
fn is_pattern(part: Component) -> bool {
    matches!(part, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']))
}

fn entries_matching(directory: &Path, pattern: &[char]) -> Vec<PathBuf> {
    let is_current = directory.as_os_str().is_empty();
    let entries = fs::read_dir(if is_current {
        Path::new(".")
    } else {
        directory
    });
    let names = (entries.into_iter().flatten().flatten()).map(|entry| entry.file_name());
    let matching = names.filter(|name| matches_name(pattern, &fold(name)));
    let mut paths = Vec::from_iter(matching.map(|name| directory.join(name)));
    paths.sort();
    paths
}

/// As Windows does, this takes each letter by itself, so `ß` is not `SS`.
fn fold(name: &OsStr) -> Vec<char> {
    let upper = |letter: char| {
        let mut upper = letter.to_uppercase();
        upper.next().filter(|_| upper.len() == 0).unwrap_or(letter)
    };
    name.to_string_lossy().chars().map(upper).collect()
}

/// A name without a dot counts as having an empty extension, so `*.*` and `*.` match `README`.
fn matches_name(pattern: &[char], name: &[char]) -> bool {
    match pattern {
        [stem @ .., '.'] | [stem @ .., '.', '*'] if !name.contains(&'.') => matches(stem, name),
        _ => matches(pattern, name),
    }
}

/// What lies between two stars can take the first place where it fits.
fn matches(pattern: &[char], name: &[char]) -> bool {
    let fits = |piece: &[char], text: &[char]| {
        piece.len() == text.len() && piece.iter().zip(text).all(|(&a, &b)| a == '?' || a == b)
    };
    let mut pieces = pattern.split(|&letter| letter == '*');
    let first = pieces.next().unwrap_or_default();
    let Some(last) = pieces.next_back() else {
        return fits(first, name);
    };
    let Some(middle) = name.len().checked_sub(first.len() + last.len()) else {
        return false;
    };
    let (start, rest) = name.split_at(first.len());
    let (middle, end) = rest.split_at(middle);
    let mut inner = pieces.filter(|piece| !piece.is_empty());
    let after_inner = inner.try_fold(middle, |rest, piece| {
        let place = rest
            .windows(piece.len())
            .position(|text| fits(piece, text))?;
        Some(&rest[place + piece.len()..])
    });
    fits(first, start) && fits(last, end) && after_inner.is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_as_on_windows() {
        for (pattern, matched, missed) in [
            ("*.*", &["README", "a.txt", ".profile"][..], &[][..]),
            ("*.", &["README"], &["a.txt"]),
            ("a.*", &["a", "A.tar.gz"], &["ab"]),
            ("*.txt", &["a.TXT", ".txt"], &["txt", "a.txt.huf"]),
            ("äö?.σ*", &["ÄÖü.Σ"], &["äö.σ", "aoü.σ"]),
            ("a?", &["ab"], &["a", "abc"]),
            ("a*b**b*a", &["abba", "axbxbxa"], &["aba", "a", "abbax"]),
            ("ß*", &["ßa"], &["ssa"]),
            ("[1]*", &["[1]"], &["1"]),
        ] {
            let is_match =
                |name: &&str| matches_name(&fold(pattern.as_ref()), &fold(name.as_ref()));
            assert!(matched.iter().all(is_match), "{pattern}");
            assert!(!missed.iter().any(is_match), "{pattern}");
        }
    }

    #[test]
    fn any_part_of_a_path_can_be_a_pattern() {
        let scratch = tempfile::TempDir::new().unwrap();
        let at = |path: &str| PathBuf::from_iter(scratch.path().join(path).components());
        for directory in ["d2/a", "d1/a", "d3"] {
            fs::create_dir_all(at(directory)).unwrap();
        }
        fs::write(at("data"), "").unwrap();
        let expanded = |word| expand(scratch.path().join(word).into(), |_| false);
        assert_eq!(expanded("D?/a"), ["d1/a", "d2/a"].map(at));
        assert_eq!(expanded("d*/"), ["d1", "d2", "d3"].map(at));
        assert_eq!(expanded("x*"), [at("x*")]);
    }
}
