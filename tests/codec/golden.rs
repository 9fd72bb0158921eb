//! Files that earlier releases wrote. They are added to, and never regenerated.

use std::fs;
use std::path::Path;

use xxhash_rust::xxh3::xxh3_128;

use crate::{one_thread, second_decoder};

pub struct Golden {
    pub name: String,
    pub file: Vec<u8>,
    pub size: usize,
    hash: u128,
}

pub fn all() -> Vec<Golden> {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden");
    let list = fs::read_to_string(directory.join("contents.txt")).unwrap();
    let parse = |line: &str| {
        let fields: Vec<&str> = line.split_whitespace().collect();
        let file = fs::read(directory.join(fields[0])).unwrap();
        Golden {
            name: fields[0].into(),
            file,
            size: fields[1].parse().unwrap(),
            hash: u128::from_str_radix(fields[2], 16).unwrap(),
        }
    };
    let goldens: Vec<_> = list
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(parse)
        .collect();
    assert_eq!(
        goldens.len() + 1,
        fs::read_dir(directory).unwrap().count(),
        "a golden file is not listed"
    );
    goldens
}

#[test]
fn every_golden_file_opens_whole() {
    for golden in all() {
        let contents = second_decoder::decode_file(&golden.file).expect(&golden.name);
        assert_eq!(
            (contents.len(), xxh3_128(&contents)),
            (golden.size, golden.hash),
            "{}",
            golden.name
        );
        let allowing = one_thread().long_chunks(usize::MAX);
        for options in [allowing.clone(), allowing.threads(3)]
            .iter()
            .flat_map(huff::unstable::cpu_levels)
        {
            let mut out = Vec::new();
            huff::decompress_into(&golden.file, &mut out, &options).unwrap();
            assert!(out == contents, "{} with {options:?}", golden.name);
        }
    }
}

#[test]
fn the_golden_files_take_every_branch_of_the_second_decoder() {
    let missed_by = |goldens: &[Golden]| {
        second_decoder::branches::missed_by(|| {
            for golden in goldens {
                second_decoder::decode_file(&golden.file).expect(&golden.name);
            }
        })
    };
    let missed = missed_by(&all());
    assert!(
        missed.is_empty(),
        "no golden file reaches:\n{}",
        missed.join("\n")
    );
    assert!(missed_by(&all()[..1]).contains(&"masks deep".into()));
}

#[test]
fn the_example_in_the_format_document_is_what_huff_writes() {
    let hex: Vec<_> = crate::pack("Mississippi".repeat(3).as_bytes())
        .iter()
        .map(|byte| format!("{byte:02X}"))
        .collect();
    assert!(include_str!("../../docs/format.md").contains(&format!("\n{}\n", hex.join(" "))));
}
