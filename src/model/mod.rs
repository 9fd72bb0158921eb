//! The models, which decide what gets Huffman-coded. Huffman coding is only as good as the lists of
//! bytes that it is given, so each *model* turns one kind of data into a few lists of like bytes.
//!
//! A list is written as a row of *blocks*, each of the kind that suits its part of the data.
//! *Plain* blocks code bytes one by one. Any other block holds further lists, whose blocks belong
//! to lower models.
//!
//! Each model is a folder with those of these files that it needs:
//!
//! | File | Its job |
//! | --- | --- |
//! | `layout.rs` | What the encoder and the decoder must agree on, such as the parameters of a block |
//! | `propose.rs` | Looks at a [`sample`] for cheap signs that the model may suit it, and offers parameters. It decides nothing |
//! | `estimate.rs` | Only for arrays: says how large a block would be. The other models are tried with their encoders |
//! | `encode.rs`, `decode.rs` | Write and read one block. Its lists go through a handle from [`lists`] |

pub mod block;
mod coding;
mod decode;
pub mod entropy;
pub mod hex;
pub mod lists;
pub mod machine_code;
pub mod numbers;
pub mod patch;
pub mod periods;
pub mod plain;
pub mod planes;
pub mod repeats;
pub mod sample;
mod spelling;
pub mod table;
pub mod task;
pub mod templates;
pub mod utf16;

pub use coding::Coding;
pub use decode::{BlockDecoder, Decoded, Payload};
pub use table::ColumnReport;
