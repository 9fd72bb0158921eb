//! Emulation is slow, so `.ci/other-cpus` has only a few inputs. This makes them, and checks that they are enough.

#[path = "../tests/common/data.rs"]
mod data;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::simd::Cpu;
use crate::simd::coverage::{Site, reached_by};
use crate::{Options, Reference, compress_into, decompress_into};

/// The levels of `.ci/other-cpus`. Between them they have every parser.
const LEVELS: [u32; 5] = [0, 1, 3, 5, 9];

/// Each kind of data, and what a few kernels need besides, by name.
fn inputs() -> BTreeMap<&'static str, Vec<u8>> {
    const LEN: usize = 100_000;
    let kinds = data::KINDS
        .iter()
        .map(|kind| (kind.name, (kind.generate)(LEN)));
    let cubes = (0..5000_u64).flat_map(|number| number.pow(3).to_le_bytes());
    let others = [
        ("message", data::text(300)),
        ("short_array", data::audio_16(4000)),
        ("four_channels", data::audio(LEN, 2, 4)),
        ("cubes", cubes.collect()),
        ("long_and_steady", data::genome(600_000)),
    ];
    kinds.chain(others).collect()
}

/// The kernels in the source files under `folder`.
fn sites_in(folder: &Path) -> Vec<Site> {
    let mut sites = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            sites.extend(sites_in(&path));
            continue;
        }
        let source = fs::read_to_string(&path).unwrap();
        let product = source.lines().take_while(|&text| text != "mod tests {");
        for (line, text) in (1..).zip(product) {
            let is_definition = text.contains("$crate") || text.trim_start().starts_with("//");
            if text.contains(concat!("dispatch", "!(")) && !is_definition {
                let file = path.clone();
                sites.push(Site { file, line });
            }
        }
    }
    sites
}

/// If `HUFF_TEST_SAVE_INPUTS` names a folder, the inputs are also written there.
#[test]
fn the_inputs_for_other_cpus_reach_every_kernel() {
    let folder = std::env::var_os("HUFF_TEST_SAVE_INPUTS");
    let reached = reached_by(|| {
        for (name, input) in inputs() {
            if let Some(folder) = &folder {
                fs::write(Path::new(folder).join(name), &input).unwrap();
            }
            for level in LEVELS {
                let mut options = Options::default().threads(1).level(level);
                options.cpu = Cpu::Scalar;
                let mut packed = Vec::new();
                compress_into(&input, &mut packed, &options);
                decompress_into(&packed, &mut Vec::new(), &options).unwrap();
            }
        }
        let mut options = Options::default()
            .threads(1)
            .reference(&Reference::from_bytes(data::text(2000)));
        options.cpu = Cpu::Scalar;
        compress_into(&data::text(3000), &mut Vec::new(), &options);
    });
    let sites = sites_in(Path::new("src"));
    let missed = Vec::from_iter(sites.iter().filter(|site| !reached.contains(site)));
    assert!(missed.is_empty(), "no input reaches {missed:#?}");
    assert_eq!(sites.len(), reached.len());
}
