//! Generated data of many shapes, to find those that huff is slow on.

use std::fmt::Display;

use fastrand::Rng;

use super::common::data::{self, KINDS, Kind, pieces};

/// Those of the tests, and then odd ones.
pub fn all() -> impl Iterator<Item = &'static Kind> {
    KINDS.iter().chain(SHAPES)
}

#[rustfmt::skip]
const SHAPES: &[Kind] = &[
    Kind { name: "one column", generate: |len| table(len, 1, ",", |rng| rng.u32(..100_000)) },
    Kind { name: "one digit a line", generate: |len| table(len, 1, ",", |rng| rng.u8(..10)) },
    Kind { name: "100 columns", generate: |len| table(len, 100, ",", |rng| rng.u32(..1000)) },
    Kind { name: "500 columns", generate: |len| table(len, 500, ",", |rng| format!("{:.3}", rng.f64())) },
    Kind { name: "1,000 columns", generate: |len| table(len, 1000, "\t", small_count) },
    Kind { name: "4,000 columns", generate: |len| table(len, 4000, "\t", small_count) },
    Kind { name: "20,000 columns", generate: |len| table(len, 20_000, "\t", small_count) },
    Kind { name: "256 units", generate: |len| table(len, 4, ",", |rng| format!("{} {}", rng.u32(..1000), word(rng.u64(..256), 2))) },
    Kind { name: "many forms", generate: |len| table(len, 4, ",", |rng| format!("{}{}{}", word(rng.u64(..40), 1), rng.u32(..1000), word(rng.u64(..40), 1))) },
    Kind { name: "words in cells", generate: |len| table(len, 8, ",", |rng| word(rng.u64(..5000), 7)) },
    Kind { name: "sparse cells", generate: |len| table(len, 200, ",", |rng| if rng.u8(..50) == 0 { "1.5" } else { "" }) },
    Kind { name: "open quotes", generate: |len| table(len, 5, ",", |rng| format!("\"{}", rng.u32(..1000))) },
    Kind { name: "constant lines", generate: |len| table(len, 12, ",", |_| "12.5") },
    Kind { name: "many templates", generate: |len| pieces(len, |rng| templated(rng, 20_000)) },
    Kind { name: "few templates", generate: |len| pieces(len, |rng| templated(rng, 20)) },
    Kind { name: "one long array", generate: |len| pieces(len, |rng| format!("{},", rng.u32(..100_000))) },
    Kind { name: "only digits", generate: |len| pieces(len, |rng| [b'0' + rng.u8(..10)]) },
    Kind { name: "bare hashes", generate: |len| table(len, 1, ",", |rng| format!("{:032x}", rng.u128(..))) },
    Kind { name: "zeros", generate: |len| vec![0; len] },
    Kind { name: "period 3", generate: |len| periodic(len, 3) },
    Kind { name: "period 300", generate: |len| periodic(len, 300) },
    Kind { name: "period 4,000", generate: |len| periodic(len, 4000) },
    Kind { name: "period 100,000", generate: |len| periodic(len, 100_000) },
    Kind { name: "sparse floats", generate: |len| pieces(len, |rng| (f64::from(rng.u8(..100) == 0) * rng.f64()).to_le_bytes()) },
    Kind { name: "few floats", generate: |len| pieces(len, |rng| f64::from(rng.u8(..20)).sqrt().to_le_bytes()) },
    Kind { name: "counter", generate: |len| (0..len as u64 / 8).flat_map(u64::to_le_bytes).collect() },
    Kind { name: "flags", generate: |len| pieces(len, |rng| [rng.u8(..2)]) },
    Kind { name: "256 lanes of bytes", generate: |len| walks(len, 256, 1) },
    Kind { name: "4,096 lanes of bytes", generate: |len| walks(len, 4096, 1) },
    Kind { name: "1,024 lanes of int32", generate: |len| walks(len, 1024, 4) },
    Kind { name: "parts of 2 KB", generate: |len| parts(len, 2000) },
    Kind { name: "parts of 16 KB", generate: |len| parts(len, 16_000) },
    Kind { name: "parts of 60 KB", generate: |len| parts(len, 60_000) },
];

fn table<Cell: Display>(
    len: usize,
    columns: usize,
    separator: &str,
    cell: fn(&mut Rng) -> Cell,
) -> Vec<u8> {
    pieces(len, |rng| {
        Vec::from_iter((0..columns).map(|_| cell(rng).to_string())).join(separator) + "\n"
    })
}

/// Mostly 0, as in a matrix of gene expression.
fn small_count(rng: &mut Rng) -> u32 {
    (rng.f64().powi(6) * 30.0) as u32
}

/// The same letters for the same `seed`.
fn word(seed: u64, len: usize) -> String {
    let mut rng = Rng::with_seed(seed);
    (0..len).map(|_| rng.lowercase()).collect()
}

fn templated(rng: &mut Rng, templates: u64) -> String {
    let seed = 3 * rng.u64(..templates);
    let [first, second, third] = [0, 1, 2].map(|index| word(seed + index, 12));
    format!(
        "{first} {} {second}={} {third}\n",
        rng.u32(..1000),
        rng.u32(..100_000)
    )
}

fn periodic(len: usize, period: usize) -> Vec<u8> {
    data::noise(period).into_iter().cycle().take(len).collect()
}

/// Records in which each lane of `width` bytes takes small steps.
fn walks(len: usize, lanes: usize, width: usize) -> Vec<u8> {
    let mut places = vec![None; lanes];
    let mut lane = (0..lanes).cycle();
    pieces(len, |rng| {
        let place: &mut u64 = places[lane.next().unwrap_or(0)].get_or_insert_with(|| rng.u64(..));
        *place = place.wrapping_add_signed(rng.i64(-2..=2));
        place.to_le_bytes()[..width].to_vec()
    })
}

/// Pieces of every kind in turn, as in an archive of small files.
fn parts(len: usize, part: usize) -> Vec<u8> {
    let rounds = len.div_ceil(part * KINDS.len());
    let kinds = Vec::from_iter(KINDS.iter().map(|kind| (kind.generate)(rounds * part)));
    let round = |round: usize| kinds.iter().map(move |kind| &kind[round * part..][..part]);
    (0..rounds)
        .flat_map(round)
        .flatten()
        .copied()
        .take(len)
        .collect()
}
