//! Finds where a reference has the same bytes as some input, by their [anchors](crate::hash).
//! It also has a hash of each page, which shows if one changes later.

use twox_hash::XxHash3_64;

use super::source::{PAGE, Source, changed};
use crate::error::Error;
use crate::hash::{DENSE_ANCHOR_INTERVAL, highest_hash, key_hash};
use crate::headroom;
use crate::simd::{Cpu, dispatch};

/// The bytes after an anchor by which it is looked up. Raising it picks fewer pages for short matches.
const KEY_LEN: usize = 64;

/// The reference is read in steps of this size, each of which loses its last anchor.
const STEP: usize = 256 * PAGE;

/// The table has a slot for each so many bytes. Raising it saves memory, and has more anchors push each other out.
const BYTES_PER_SLOT: u64 = 200;

/// A slot has a position, and below that this many bits of the hash. Those are 0 only if it is empty.
/// Raising it saves reads in vain, and halves the 64 TiB in which anchors can be found.
const TAG_BITS: u32 = 18;

pub struct Index {
    slots: Vec<u64>,
    page_hashes: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Anchor {
    pub position: usize,
    /// Of its key.
    pub hash: u64,
}

/// The anchor of each stretch of `bytes`.
pub fn anchors(cpu: Cpu, bytes: &[u8]) -> impl Iterator<Item = Anchor> {
    let stretches = bytes.len().saturating_sub(KEY_LEN) / DENSE_ANCHOR_INTERVAL;
    (0..stretches).map(move |number| {
        let start = number * DENSE_ANCHOR_INTERVAL;
        let position = start + dispatch!(cpu, highest_hash(&bytes[start..], DENSE_ANCHOR_INTERVAL));
        let hash = key_hash(&bytes[position..][..KEY_LEN]);
        Anchor { position, hash }
    })
}

impl Index {
    pub(super) fn of(cpu: Cpu, source: &Source) -> Result<Self, Error> {
        let mut index = Self {
            slots: zeros(source.size / BYTES_PER_SLOT + 1)?,
            page_hashes: zeros(source.size.div_ceil(PAGE as u64))?,
        };
        let mut buffer = vec![0; source.size.min(STEP as u64) as usize];
        let mut batch = Vec::new();
        for start in (0..source.size).step_by(STEP) {
            let bytes = &mut buffer[..(source.size - start).min(STEP as u64) as usize];
            source.read(start, bytes).map_err(Error::ReadReference)?;
            let page_hashes = &mut index.page_hashes[(start / PAGE as u64) as usize..];
            for (hash, page) in page_hashes.iter_mut().zip(bytes.chunks(PAGE)) {
                *hash = page_hash(page);
            }
            // In a loop of their own, the slots miss the cache together.
            batch.clear();
            batch.extend(anchors(cpu, bytes));
            for &Anchor { position, hash } in &batch {
                let slot = index.slot(hash);
                index.slots[slot] = (start + position as u64) << TAG_BITS | tag(hash);
            }
        }
        Ok(index)
    }

    /// Where the reference is likely to have the anchor with this `hash`.
    pub fn find(&self, hash: u64) -> Option<u64> {
        let entry = self.slots[self.slot(hash)];
        (entry % (1 << TAG_BITS) == tag(hash)).then_some(entry >> TAG_BITS)
    }

    /// Checks that `bytes` are still what the reference had from this `page` on.
    pub fn check(&self, page: u64, bytes: &[u8]) -> Result<(), Error> {
        let mut pages = bytes.chunks(PAGE).zip(&self.page_hashes[page as usize..]);
        let is_same = pages.all(|(page, &hash)| page_hash(page) == hash);
        is_same
            .then_some(())
            .ok_or_else(|| Error::ReadReference(changed()))
    }

    fn slot(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.slots.len() as u128) >> u64::BITS) as usize
    }
}

/// The lowest bits of a hash are poorly mixed, and the highest choose the slot.
fn tag(hash: u64) -> u64 {
    ((hash >> u8::BITS) % (1 << TAG_BITS)) | 1
}

fn page_hash(page: &[u8]) -> u32 {
    XxHash3_64::oneshot(page) as u32
}

/// So many zeros, if there is memory for them.
fn zeros<T: Clone + Default>(count: u64) -> Result<Vec<T>, Error> {
    let count = usize::try_from(count).unwrap_or(usize::MAX);
    let needed = count.saturating_mul(size_of::<T>());
    let mut zeros = Vec::new();
    zeros
        .try_reserve_exact(count)
        .map_err(|_| Error::OutOfMemory {
            needed,
            limit: None,
        })?;
    headroom::admit_growth(0, needed)?;
    zeros.resize(count, T::default());
    Ok(zeros)
}
