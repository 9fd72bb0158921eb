//! Files that earlier releases wrote. They are added to, and never regenerated.

use std::fs;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_128;

use crate::{one_thread, second_decoder};

pub struct Golden {
    pub name: String,
    pub file: Vec<u8>,
    pub size: usize,
    hash: u128,
    reference: Option<Vec<u8>>,
}

impl Golden {
    fn by_the_second_decoder(&self) -> Vec<u8> {
        match &self.reference {
            Some(reference) => second_decoder::decode_file_against(&self.file, reference),
            None => second_decoder::decode_file(&self.file),
        }
        .expect(&self.name)
    }
}

/// The reference of each file in `patches/`: random letters from `a` to `p`.
/// This formula must never change, as those files do not open without it.
pub fn reference(size: usize) -> Vec<u8> {
    let mut state = 0_u64;
    let letter = |_| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        b'a' + (state >> 60) as u8
    };
    (0..size).map(letter).collect()
}

/// The files outside the subdirectories. They need no reference, and hold at most 20 MB.
pub fn all() -> Vec<Golden> {
    let mut goldens = listed();
    goldens.retain(|golden| !golden.name.contains('/'));
    goldens
}

fn listed() -> Vec<Golden> {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden");
    let list = fs::read_to_string(directory.join("contents.txt")).unwrap();
    let parse = |line: &str| {
        let fields: Vec<&str> = line.split_whitespace().collect();
        let file = fs::read(directory.join(fields[0])).unwrap();
        let is_patch = fields[0].starts_with("patches/");
        Golden {
            name: fields[0].into(),
            file,
            size: fields[1].parse().unwrap(),
            hash: u128::from_str_radix(fields[2], 16).unwrap(),
            reference: is_patch.then(|| reference(fields[3].parse().unwrap())),
        }
    };
    let goldens: Vec<_> = list
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(parse)
        .collect();
    for path in files_in(&directory) {
        let name = path.strip_prefix(&directory).unwrap();
        let is_listed = goldens.iter().any(|golden| name == &golden.name);
        if !is_listed && name != "contents.txt" {
            let contents = second_decoder::decode_file(&fs::read(&path).unwrap());
            let fields = contents.map(|it| format!("{} {:032x}", it.len(), xxh3_128(&it)));
            panic!(
                "contents.txt lacks the line: {} {}",
                name.display(),
                fields.unwrap_or_default()
            );
        }
    }
    goldens
}

fn files_in(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return vec![path.into()];
    }
    let entries = fs::read_dir(path).unwrap();
    entries
        .flat_map(|entry| files_in(&entry.unwrap().path()))
        .collect()
}

#[test]
fn every_golden_file_opens_whole() {
    for golden in listed() {
        let contents = golden.by_the_second_decoder();
        assert_eq!(
            (contents.len(), xxh3_128(&contents)),
            (golden.size, golden.hash),
            "{}",
            golden.name
        );
        let mut allowing = one_thread().very_long_chunks(usize::MAX);
        if let Some(reference) = golden.reference {
            allowing = allowing.reference(&huff::Reference::from_bytes(reference));
        }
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
                golden.by_the_second_decoder();
            }
        })
    };
    let missed = missed_by(&listed());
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
