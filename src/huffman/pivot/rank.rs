//! Replaces each symbol with its *rank*, the number of its leaf from the left. Encoding starts with that.
//!
//! Why it is fast: a shuffle looks up 32 bytes at once in a 16-entry row of the
//! table, and rows that hold no symbol are left out. Text needs about seven.

use fearless_simd::{i8x32, prelude::*};

use super::sizes::GROUP;
use super::wide;
use crate::huffman::frequency::SYMBOLS;
use crate::simd::{Cpu, HALF, SKIP, Shuffles, VECTOR, dispatch};

pub struct RankTable {
    ranks: [u8; SYMBOLS],
    /// The rows in use, for the symbols below 128 and for the others. 64-byte vectors need none.
    rows: [Vec<Row>; 2],
}

/// Sixteen entries of the table. A shuffle cannot tell a row's own symbols from higher ones,
/// so each symbol gets an answer from its own row and from all before it in its 128.
/// Each row holds its XOR with the row before, so the XOR of those answers is the rank.
struct Row {
    start: [i8; VECTOR],
    changes: [u8; HALF],
}

impl RankTable {
    pub fn new(cpu: Cpu, symbols_by_rank: &[u8]) -> Self {
        let mut ranks = [0; SYMBOLS];
        for (&symbol, rank) in symbols_by_rank.iter().zip(0..=u8::MAX) {
            ranks[usize::from(symbol)] = rank;
        }
        let mut is_used = [false; SYMBOLS / HALF];
        for &symbol in symbols_by_rank.iter().filter(|_| !cpu.is_wide()) {
            is_used[usize::from(symbol) / HALF] = true;
        }
        let rows = [0, SYMBOLS / 2].map(|base| {
            let mut previous = [0; HALF];
            let starts = (0..SYMBOLS / 2)
                .step_by(HALF)
                .filter(|start| is_used[(base + start) / HALF]);
            let to_row = |start: usize| {
                let row = std::array::from_fn(|i| ranks[base + start + i]);
                let changes = std::array::from_fn(|i| row[i] ^ previous[i]);
                previous = row;
                Row {
                    start: [start as i8; VECTOR],
                    changes,
                }
            };
            starts.map(to_row).collect()
        });
        Self { ranks, rows }
    }

    /// Writes the rank of each of `symbols`. It touches nothing past their end.
    pub fn look_up(&self, cpu: Cpu, symbols: &[u8], ranks: &mut [u8]) {
        debug_assert!(ranks.len() >= symbols.len());
        let (groups, tail) = symbols.as_chunks::<GROUP>();
        dispatch!(cpu, simd => self.vectors(simd, groups, ranks),
            wide wide::look_up(simd, &self.ranks, groups, ranks),
            else self.scalar(groups.as_flattened(), ranks));
        self.scalar(tail, &mut ranks[groups.len() * GROUP..]);
    }

    fn scalar(&self, symbols: &[u8], ranks: &mut [u8]) {
        for (rank, &symbol) in ranks.iter_mut().zip(symbols) {
            *rank = self.ranks[usize::from(symbol)];
        }
    }

    #[inline(always)]
    fn vectors<S: Shuffles>(&self, simd: S, groups: &[[u8; GROUP]], ranks: &mut [u8]) {
        const VECTORS: usize = GROUP / VECTOR;
        for (group, out) in groups.iter().zip(ranks.as_chunks_mut::<GROUP>().0) {
            let mut found = [simd.splat_u8x32(0); VECTORS];
            for (rows, flip) in self.rows.iter().zip([0, SKIP]) {
                // Symbols of the other 128 are negative now, and stay so.
                let mut signed = [simd.splat_i8x32(0); VECTORS];
                for (i, signed) in signed.iter_mut().enumerate() {
                    *signed = (simd.load(&group[i * VECTOR..]) ^ flip).bitcast();
                }
                for row in rows {
                    let start = i8x32::load_array_ref(simd, &row.start);
                    let changes = simd.load_twice(&row.changes);
                    for (found, signed) in found.iter_mut().zip(signed) {
                        *found ^= simd.shuffle(changes, signed.saturating_sub(start).to_bytes());
                    }
                }
            }
            for (found, out) in found.iter().zip(out.as_chunks_mut().0) {
                found.store_array(out);
            }
        }
    }
}
