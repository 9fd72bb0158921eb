//! A small hash table that numbers its entries from 1 on, so that one byte names each.

use super::form::AFFIX_ROOM;
use crate::hash::MIXER;

pub type Key = [u8; AFFIX_ROOM];

/// Four for each entry that there can be. Raising it shortens searches, and takes longer to clear.
const SLOTS: usize = 1024;

/// It takes no more entries once a byte cannot count them.
pub struct Map<T> {
    /// 0 is no entry, and 1 the first.
    slots: [u8; SLOTS],
    pub entries: Vec<T>,
}

impl<T> Default for Map<T> {
    fn default() -> Self {
        Self {
            slots: [0; _],
            entries: Vec::new(),
        }
    }
}

/// Where an entry that is not in the map belongs.
pub struct Vacancy(usize);

#[inline(always)]
pub fn hash(key: &Key) -> u64 {
    let fold = |hash: u64, &word| hash.rotate_left(23) ^ u64::from_le_bytes(word);
    key.as_chunks().0.iter().fold(0, fold).wrapping_mul(MIXER)
}

impl<T> Map<T> {
    /// The entry with this `hash` that `is_wanted`, and its number.
    #[inline(always)]
    pub fn find(&self, hash: u64, is_wanted: impl Fn(&T) -> bool) -> Result<(u8, &T), Vacancy> {
        let mut slot = (hash >> (u64::BITS - SLOTS.ilog2())) as usize;
        while let number = self.slots[slot]
            && let Some(entry) = self.entries.get(usize::from(number).wrapping_sub(1))
        {
            if is_wanted(entry) {
                return Ok((number, entry));
            }
            slot = (slot + 1) % SLOTS;
        }
        Err(Vacancy(slot))
    }

    /// How many more entries it can take.
    pub fn room(&self) -> usize {
        usize::from(u8::MAX) - self.entries.len()
    }

    /// Returns the number of the entry, or `None` if there is no room.
    pub fn insert(&mut self, Vacancy(slot): Vacancy, entry: T) -> Option<u8> {
        self.slots[slot] = u8::try_from(self.entries.len() + 1).ok()?;
        self.entries.push(entry);
        Some(self.slots[slot])
    }
}

impl<T> Map<(Key, T)> {
    #[inline(always)]
    pub fn get(&self, key: &Key) -> Option<&T> {
        let (_, (_, value)) = self.find(hash(key), |(own, _)| own == key).ok()?;
        Some(value)
    }

    /// Does nothing if the key is known already, or there is no room.
    pub fn add(&mut self, key: Key, value: T) {
        if let Err(vacancy) = self.find(hash(&key), |(own, _)| *own == key) {
            self.insert(vacancy, (key, value));
        }
    }
}
