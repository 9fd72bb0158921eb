//! The guard on file systems whose inode numbers say nothing, as on exFAT through FUSE and on sshfs.

use std::cell::Cell;
use std::ffi::OsString;
use std::fs;
use std::time::UNIX_EPOCH;

use tempfile::TempDir;
use unicode_normalization::UnicodeNormalization;

use super::super::file_system::System;
use super::*;
use crate::cli::platform::FileId;

/// Shows a real directory, but no two sightings ever share an id.
struct StandIn {
    /// What it compares in place of a name.
    key: fn(&str) -> String,
}

const EXACT: &StandIn = &StandIn { key: str::to_owned };
const FOLDING: &StandIn = &StandIn {
    key: |name| name.trim_end_matches('.').to_uppercase().nfc().collect(),
};

thread_local! {
    static DIRECTORIES_READ: Cell<usize> = const { Cell::new(0) };
}

impl StandIn {
    fn real_path(&self, path: &Path) -> PathBuf {
        let key = |name: &std::ffi::OsStr| (self.key)(&name.to_string_lossy());
        let mut real = PathBuf::new();
        for name in path {
            if real.join(name).exists() || real.parent().is_none() {
                real.push(name);
                continue;
            }
            let mut stored = System.names_in(&real).unwrap_or_default().into_iter();
            real.push((stored.find(|stored| key(stored) == key(name))).unwrap_or(name.into()));
        }
        real
    }
}

impl FileSystem for StandIn {
    fn id_of(&self, _: &Metadata) -> Option<FileId> {
        None
    }

    fn has_true_id(&self, _: &File) -> bool {
        false
    }

    fn metadata_at(&self, path: &Path) -> io::Result<Metadata> {
        System.metadata_at(&self.real_path(path))
    }

    fn open(&self, path: &Path) -> io::Result<File> {
        System.open(&self.real_path(path))
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(path.into())
    }

    fn names_in(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        DIRECTORIES_READ.set(DIRECTORIES_READ.get() + 1);
        System.names_in(&self.real_path(directory))
    }
}

/// A command with `-f`, in a directory of its own.
struct Run {
    system: &'static dyn FileSystem,
    directory: TempDir,
    guard: Guard,
}

impl Run {
    /// Each input holds its own name.
    fn new(system: &'static dyn FileSystem, inputs: &[&str]) -> Self {
        let directory = TempDir::new().unwrap();
        let paths = Vec::from_iter(inputs.iter().map(|name| directory.path().join(name)));
        for (path, name) in paths.iter().zip(inputs) {
            write(path, name);
        }
        Self {
            guard: Guard::new(system, paths.iter(), Existing::Replace),
            system,
            directory,
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    fn input(&self, name: &str) -> Input {
        let path = self.path(name);
        Input {
            name: name.into(),
            file: self.system.open(&path).unwrap(),
            metadata: self.system.metadata_at(&path).unwrap(),
            path,
        }
    }

    fn add_output(&mut self, name: &str, is_older_file: bool) {
        let path = self.path(name);
        write(&path, "output");
        let output = Finished {
            file: File::open(&path).unwrap(),
            path,
            is_older_file,
        };
        self.guard.add_output(&output).unwrap();
    }

    /// Why the output of `input` may not replace `name`, or nothing if it may.
    fn replacing(&self, name: &str, input: &str) -> String {
        let outcome = self.guard.check_path(&self.path(name), &self.input(input));
        outcome.map_or_else(|error| error.to_string(), |()| String::new())
    }

    /// The same for `>> name`.
    fn appending(&self, name: &str, input: &str) -> String {
        let file = File::options().append(true).open(self.path(name)).unwrap();
        let metadata = platform::metadata_of(&file).unwrap();
        let outcome = (self.guard).check_stream(&file, &metadata, &self.input(input));
        outcome.map_or_else(|error| error.to_string(), |()| String::new())
    }

    fn link(&self, name: &str, link: &str) {
        fs::hard_link(self.path(name), self.path(link)).unwrap();
    }
}

/// All files get one time, as those from some archives do.
fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
    let file = File::options().write(true).open(path).unwrap();
    let time = UNIX_EPOCH + std::time::Duration::from_secs(1 << 30);
    file.set_modified(time).unwrap();
}

const SPELLINGS: [[&str; 2]; 6] = [
    ["s.txt", "s.txt"],
    ["Makefile", "makefile"],
    ["dir/a", "DIR/a"],
    ["οδος", "ΟΔΟΣ"],
    ["caf\u{e9}", "cafe\u{301}"],
    ["dot", "dot."],
];

#[test]
fn no_spelling_of_an_input_is_replaced() {
    for [stored, other] in SPELLINGS {
        let run = Run::new(FOLDING, &[stored, "second"]);
        let same = |input| format!("is the same file as the input {input}");
        assert_eq!(run.replacing(other, stored), same(stored));
        assert_eq!(run.replacing(stored, other), same(other));
        // It no longer looks as it did, so only the name tells.
        write(&run.path(stored), "has grown since the start");
        assert_eq!(
            run.replacing(other, "second"),
            "is another input of this command, so second was skipped"
        );
    }
}

#[test]
fn no_spelling_of_an_earlier_output_is_replaced() {
    for [stored, other] in SPELLINGS {
        let mut run = Run::new(FOLDING, &["input"]);
        run.add_output(stored, false);
        assert_eq!(
            run.replacing(other, "input"),
            "was just written from another input, so input was skipped"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn spellings_that_the_file_system_keeps_apart_are_two_files() {
    for [stored, other] in &SPELLINGS[1..] {
        let mut run = Run::new(EXACT, &["input"]);
        run.add_output(stored, false);
        // From an earlier run, and just like the new output.
        write(&run.path(other), "output");
        assert_eq!(run.replacing(other, "input"), "", "{other}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn one_reading_of_a_directory_serves_all_names_that_fold_alike() {
    let names = Vec::from_iter((0..20).map(|dots| format!("out{}", ".".repeat(dots))));
    let mut run = Run::new(EXACT, &["input"]);
    for name in &names {
        write(&run.path(name), "older");
    }
    DIRECTORIES_READ.set(0);
    for name in &names {
        assert_eq!(run.replacing(name, "input"), "");
        run.add_output(name, false);
    }
    assert_eq!(DIRECTORIES_READ.get(), 1);
    for name in &names {
        assert!(run.replacing(name, "input").starts_with("was just written"));
    }
}

#[test]
fn no_hard_link_of_an_input_is_written_into() {
    let run = Run::new(EXACT, &["first", "second"]);
    run.link("first", "link");
    for refusal in [Run::appending, Run::replacing] {
        assert!(refusal(&run, "link", "first").starts_with("is the same file"));
        assert!(refusal(&run, "link", "second").starts_with("is another input"));
    }
}

#[test]
fn no_hard_link_of_an_output_that_was_written_in_place_is_overwritten() {
    let mut run = Run::new(EXACT, &["input"]);
    run.add_output("out", true);
    run.link("out", "link");
    assert!(
        run.replacing("link", "input")
            .starts_with("was just written")
    );
}

#[test]
fn other_files_can_be_replaced_and_added_to() {
    let run = Run::new(EXACT, &["first", "gone"]);
    write(&run.path("alike"), "FIRST");
    write(&run.path("longer"), "first and more");
    assert_eq!(run.replacing("alike", "first"), "");
    assert_eq!(run.appending("longer", "first"), "");
    fs::remove_file(run.path("gone")).unwrap();
    write(&run.path("copy"), "gone");
    assert_eq!(run.replacing("copy", "first"), "");
}

#[test]
fn an_exact_copy_is_another_file_just_where_ids_are_true() {
    for system in [&System as &dyn FileSystem, EXACT] {
        let run = Run::new(system, &["input"]);
        write(&run.path("copy"), "input");
        let has_true_id = system.has_true_id(&run.input("input").file);
        assert_eq!(run.replacing("copy", "input").is_empty(), has_true_id);
    }
}
