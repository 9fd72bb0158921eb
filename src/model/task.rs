//! Has an encoder code a part of a list, block by block, and stops it once it has written too much to be of use.

use std::ops::Range;

use super::block::Piece;
use super::lists::Overhead;

/// A part of a list that is to be coded.
#[derive(Clone)]
pub struct Task {
    pub part: Range<usize>,
    /// With more bytes than this, the coding is given up.
    pub limit: usize,
}

/// What an encoder has written for a [`Task`].
#[derive(Clone)]
pub struct Coded {
    /// Where its blocks are in the output.
    pub blocks: Range<usize>,
    pub overhead: Overhead,
    /// The bytes at the end of the part that it did not get to. There are none unless it was given up.
    pub left: usize,
}

impl Task {
    /// For all of `list`, at any size.
    pub fn whole(list: &[u8]) -> Self {
        Self {
            part: 0..list.len(),
            limit: usize::MAX,
        }
    }

    /// Calls `encode` until the part is used up or given up. Each call appends blocks for some more of it, and takes those bytes.
    pub fn run<'a>(
        &self,
        list: &'a [u8],
        out: &mut Vec<u8>,
        mut encode: impl FnMut(&mut Piece<'a>, &mut Vec<u8>) -> Overhead,
    ) -> Coded {
        let start = out.len();
        let mut piece = Piece::of(list, self.part.clone());
        let mut overhead = Overhead::NONE;
        while !piece.bytes.is_empty() && out.len() - start <= self.limit {
            overhead += encode(&mut piece, out);
        }
        Coded {
            blocks: start..out.len(),
            overhead,
            left: piece.bytes.len(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coding_stops_after_the_block_that_passes_the_limit() {
        let store_within = |limit| {
            let task = Task {
                part: 50..100,
                limit,
            };
            let coded = task.run(&[7; 100], &mut vec![0; 3], |piece, out| {
                out.extend(piece.take(10).bytes);
                Overhead(1)
            });
            (coded.blocks, coded.overhead.0, coded.left)
        };
        assert_eq!(store_within(19), (3..23, 2, 30));
        assert_eq!(store_within(20), (3..33, 3, 20));
        assert_eq!(store_within(40), (3..53, 5, 0));
    }
}
