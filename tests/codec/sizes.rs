//! The size that each kind of data comes to, exactly, so that a diff shows what a change costs.
//!
//! `SNAPSHOTS=overwrite cargo test --test codec sizes::` rewrites the table.

use snapbox::{assert_data_eq, file};

use crate::{data, pack_at};

const LEVELS: [u32; 4] = [0, 1, 3, 9];

/// A short message, a small file, and one that is long enough for both trials.
const LENGTHS: [usize; 3] = [400, 20_000, 300_000];

fn line(kind: &str, length: &str, cells: [impl std::fmt::Display; LEVELS.len()]) -> String {
    let cells = cells.map(|cell| format!("{cell:>10}")).concat();
    format!("{kind:<14}{length:>8}{cells}\n")
}

#[test]
fn compressed_sizes_are_those_in_the_table() {
    let mut table = line("kind", "bytes", LEVELS.map(|level| format!("-{level}")));
    for len in LENGTHS {
        let mut totals = [0; LEVELS.len()];
        table.push('\n');
        for kind in data::KINDS {
            let data = (kind.generate)(len);
            let sizes = LEVELS.map(|level| pack_at(&data, level).len());
            table += &line(kind.name, &len.to_string(), sizes);
            for (total, size) in totals.iter_mut().zip(sizes) {
                *total += size;
            }
        }
        table += &line("all", &(len * data::KINDS.len()).to_string(), totals);
    }
    assert_data_eq!(table, file!["../sizes.txt"].raw());
}
