//! Reads the body of a hex block, and restores its text.
//!
//! The block holds a *skeleton*, which is the text with a two-byte *stub* in place of each run of
//! hexadecimal digits, and a list of those digits, packed two in a byte.

use super::digits::unpack;
use super::layout::{MOST_DIGITS, STUB_BITS, STUB_LEN, STUB_START, Stub};
use crate::bytes::{Scratch, copy_with_excess, take_count};
use crate::error::Defect;
use crate::format::SECTION_SIZE;
use crate::model::lists::Reader;
use crate::simd::for_each_with_bits;

pub fn decode(reader: &mut dyn Reader, input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
    let longest = SECTION_SIZE.min(STUB_LEN * out.len());
    let skeleton_size = take_count(input, "the size of a skeleton", longest)?;
    let packed_size = take_count(input, "the size of the packed digits", out.len())?;
    reader.with_scratch(skeleton_size + packed_size, |reader, room| {
        let (for_skeleton, for_packed) = room.split_at_mut(skeleton_size);
        let skeleton = reader.view_list(input, for_skeleton)?;
        let mut printer = Printer {
            skeleton,
            copied: 0,
            packed: reader.view_list(input, for_packed)?,
            room: out,
            run: [0; MOST_DIGITS],
        };
        let mut outcome = Some(());
        for_each_with_bits(reader.cpu(), skeleton, STUB_BITS, STUB_START, |start| {
            outcome = outcome.and_then(|()| printer.stub_at(start));
        });
        outcome.and_then(|()| printer.finish()).ok_or(Defect::Stubs)
    })
}

/// Puts the text together. Its methods give `None` if the lists do not fit each other, or the output.
struct Printer<'a> {
    skeleton: &'a [u8],
    /// How much of the skeleton is done.
    copied: usize,
    /// What is left of the digits.
    packed: &'a [u8],
    /// What is left of the output.
    room: &'a mut [u8],
    /// The text that the latest stub stands for.
    run: [u8; MOST_DIGITS],
}

impl Printer<'_> {
    /// Prints the skeleton up to `start`, and then what the stub there stands for.
    #[inline(always)]
    fn stub_at(&mut self, start: usize) -> Option<()> {
        // The second byte of a stub can look like a first.
        let Some(len) = start.checked_sub(self.copied) else {
            return Some(());
        };
        print(&self.skeleton[self.copied..], len, &mut self.room)?;
        self.copied = start + STUB_LEN;
        let stub = Stub::read(*self.skeleton[start..].first_chunk()?)?;
        match stub {
            Stub::Run(case, shape) => unpack(case, shape, &mut self.packed, &mut self.run)?,
            Stub::Escaped(byte) => self.run[0] = byte,
        }
        print(&self.run, stub.text_len(), &mut self.room)
    }

    /// Prints the skeleton after the last stub.
    fn finish(self) -> Option<()> {
        let rest = &self.skeleton[self.copied..];
        let fits = rest.len() == self.room.len() && self.packed.is_empty();
        fits.then(|| self.room.copy_from_slice(rest))
    }
}

/// Copies `len` bytes of `text` to the front of `room`, if it has that many, and takes them off it.
#[inline(always)]
fn print(text: &[u8], len: usize, room: &mut &mut [u8]) -> Option<()> {
    if len <= room.len() {
        copy_with_excess(text, len, room);
    }
    room.split_off_mut(..len).map(drop)
}
