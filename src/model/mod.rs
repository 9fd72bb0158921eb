//! What to code. Huffman coding is as good as the lists of bytes that it is given,
//! so each *model* turns its data into a few lists of like bytes.
//!
//! A section of a chunk is a list of blocks, each of the kind that suits its part of
//! the data. *Plain* blocks code bytes one by one. Any other block holds further
//! lists, whose blocks belong to lower models.
//!
//! Each model is a folder with those of these files that it needs:
//!
//! | File | Its job |
//! | --- | --- |
//! | `layout.rs` | The parameters of a block, which describe it for `huff explain` |
//! | `propose.rs` | Offers layouts for a [`sample`], from cheap signs. It decides nothing |
//! | `estimate.rs` | Only for arrays: says what a layout would take. The chooser tries the other models with their encoders |
//! | `encode.rs`, `decode.rs` | Write and read the blocks. Their lists go through a handle from [`lists`] |

pub mod block;
mod coding;
mod decode;
pub mod entropy;
pub mod hash;
pub mod hex;
pub mod lists;
pub mod numbers;
pub mod periods;
pub mod plain;
pub mod planes;
pub mod repeats;
pub mod sample;
mod spelling;
pub mod table;
pub mod templates;
pub mod utf16;

pub use coding::Coding;
pub use decode::{BlockDecoder, Payload};
pub use table::ColumnReport;
