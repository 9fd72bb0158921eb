//! Step 8: the same bits, ordered by tree node instead of by symbol.
//!
//! In sequential codes nobody knows where one code starts until the one before
//! it is read. Here each inner node stores a bitmap instead: for each symbol
//! that passes through it, in input order, whether it goes left or right.
//! Encoding *partitions* the symbols under that bitmap, and decoding *merges*
//! the two halves again. Both take 32 or 64 symbols a step. For "Mississippi":
//!
//! ```text
//! node          its symbols    its bitmap     left    right
//! the root      Mississippi    11001001111    ssss    Miiippi
//! its right     Miiippi        0111001        Mpp     iiii
//! left of that  Mpp            011            M       pp
//! ```
//!
//! A *flat* subtree, with all its leaves the same number of levels down, needs
//! no bitmaps: it stores each symbol's leaf number in that many bits.
//!
//! To read it, start with `subtrees`, which finds the flat subtrees and numbers the leaves,
//! and then `encode` and `decode`, which walk that tree. They call the *kernels*, hot loops
//! that each have a plain form and a vector one: `rank`, `partition`, `merge` and `flat`.
//! `routes` and `wide` hold more of the vector forms. [`shape`] picks trees that are quick
//! to walk, and [`fork`] and [`packing`] lend the kernels to code that has no tree.
//!
//! The idea is Marcin Żukowski's PivCo-Huffman,
//! <https://github.com/MarcinZukowski/pivco-huffman>.

mod decode;
mod encode;
mod flat;
pub mod fork;
mod merge;
pub mod packing;
mod partition;
mod rank;
mod routes;
pub mod shape;
pub mod sizes;
mod subtrees;
pub mod wide;

pub use decode::Decoder;
pub use encode::Encoder;
