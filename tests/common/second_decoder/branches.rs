//! Notes which way the decoder goes wherever valid input has a choice, so that a
//! test can list what no golden file holds.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;

/// The other files of this decoder.
fn sources() -> Vec<String> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/common/second_decoder");
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let others = paths.filter(|path| !path.ends_with("branches.rs"));
    others
        .map(|path| fs::read_to_string(path).unwrap())
        .collect()
}

#[derive(Default)]
struct Record {
    version: usize,
    /// For each format version and each fork that was met, the ways not yet taken.
    untaken: BTreeMap<(usize, &'static str), BTreeSet<usize>>,
}

thread_local! {
    static RECORD: RefCell<Option<Record>> = const { RefCell::new(None) };
}

pub(super) fn enter_version(version: usize) {
    RECORD.with_borrow_mut(|record| record.as_mut().map(|record| record.version = version));
}

/// Passes `way` through, which for valid input is one of `ways`.
pub(super) fn one_of(
    fork: &'static str,
    way: usize,
    ways: impl IntoIterator<Item = usize>,
) -> usize {
    RECORD.with_borrow_mut(|record| {
        if let Some(Record { version, untaken }) = record {
            let ways = BTreeSet::from_iter(ways);
            assert!(ways.contains(&way), "{fork}: {way} is not among its ways");
            // The later formats only add to the blocks of format 2, and one decoder reads them all.
            let left = untaken.entry((2.min(*version), fork));
            left.or_insert(ways).remove(&way);
        }
    });
    way
}

pub(super) fn whether(fork: &'static str, is_so: bool) -> bool {
    one_of(fork, is_so.into(), 0..2) == 1
}

/// The branches that `decode` leaves out, as text.
pub fn missed_by(decode: impl FnOnce()) -> Vec<String> {
    RECORD.set(Some(Record::default()));
    decode();
    let untaken = RECORD.take().unwrap().untaken;
    let mut missed = Vec::new();
    for ((version, fork), ways) in &untaken {
        let formats = if *version == 1 {
            "format 1"
        } else {
            "later formats"
        };
        missed.extend(ways.iter().map(|way| format!("{formats}: {fork}: {way}")));
    }
    // A fork that was never met is known only to the source.
    for (source, call) in sources()
        .iter()
        .flat_map(|source| [(source, "one_of("), (source, "whether(")])
    {
        let forks = source
            .split(call)
            .skip(1)
            .map(|rest| rest.split('"').nth(1).unwrap());
        let unmet = forks.filter(|fork| untaken.keys().all(|(_, met)| met != fork));
        missed.extend(unmet.map(String::from));
    }
    missed
}
