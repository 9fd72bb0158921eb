//! Finds the bytes that a sample missed. A Huffman tree is built from the counts of a sample, but
//! every byte in the data needs a code.
//!
//! Why it is fast: three shuffles test 32 bytes against a set of 256 bits, or two
//! if it is all ASCII, and a byte is missing only once.

use fearless_simd::prelude::*;

use crate::huffman::frequency::Counts;
use crate::huffman::pivot::wide::ByteTable;
use crate::simd::{Cpu, HALF, SKIP, Shuffles, VECTOR, WIDE, Wide, dispatch, table};

/// Bytes tested for each branch.
const BATCH: usize = 8 * VECTOR;

/// Gives a count of 1 to each byte of `data` that has none. It does not read past `data`.
pub fn complete(cpu: Cpu, counts: &mut Counts, data: &[u8]) {
    if counts.0.contains(&0) {
        let (batches, tail) = data.as_chunks::<BATCH>();
        dispatch!(cpu, simd => complete_vectors(simd, counts, batches),
            wide complete_wide(simd, counts, batches),
            else complete_scalar(counts, batches.as_flattened()));
        complete_scalar(counts, tail);
    }
}

fn complete_scalar(counts: &mut Counts, data: &[u8]) {
    for &byte in data {
        let count = &mut counts.0[usize::from(byte)];
        if *count == 0 {
            *count = 1;
        }
    }
}

/// The bytes with a count. For those below 128 and for the others: an entry
/// for each low nibble, with a bit for each high nibble.
struct Present([[u8; HALF]; 2]);

impl Present {
    fn insert(&mut self, byte: usize) {
        self.0[byte / 128][byte % HALF] |= 1 << (byte / HALF % 8);
    }
}

#[inline(always)]
fn complete_wide<S: Wide>(simd: S, counts: &mut Counts, batches: &[[u8; BATCH]]) {
    let mut missing = ByteTable::new(simd, &counts.0.map(|count| u8::from(count == 0)));
    for batch in batches {
        let mut hits = simd.splat_u8x64(0);
        for bytes in batch.as_chunks::<WIDE>().0 {
            hits |= missing.get(simd.load_wide(bytes));
        }
        if !hits.simd_eq(0).all_true() {
            complete_scalar(counts, batch);
            missing = ByteTable::new(simd, &counts.0.map(|count| u8::from(count == 0)));
        }
    }
}

#[inline(always)]
fn complete_vectors<S: Shuffles>(simd: S, counts: &mut Counts, batches: &[[u8; BATCH]]) {
    let mut present = Present([[0; HALF]; 2]);
    for (byte, _) in counts.present() {
        present.insert(usize::from(byte));
    }
    let bit_of_nibble = simd.load_twice(&table!(HALF, |nibble| 1 << (nibble % 8)));
    for batch in batches {
        let low = simd.load_twice(&present.0[0]);
        let high = simd.load_twice(&present.0[1]);
        let is_ascii = present.0[1] == [0; HALF];
        let mut hits = simd.splat_u8x32(0);
        for bytes in batch.as_chunks::<VECTOR>().0 {
            let bytes = simd.load(bytes);
            let mut entries = simd.shuffle(low, bytes);
            if !is_ascii {
                entries |= simd.shuffle(high, bytes ^ SKIP);
            }
            hits |= !entries & simd.shuffle(bit_of_nibble, bytes >> 4);
        }
        if !hits.simd_eq(0).all_true() {
            for byte in batch.map(usize::from) {
                if counts.0[byte] == 0 {
                    counts.0[byte] = 1;
                    present.insert(byte);
                }
            }
        }
    }
}
