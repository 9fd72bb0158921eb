//! The model for arrays of numbers that do not follow from their neighbours, such as the weights of
//! a neural network. Their high bytes are much alike and their low ones are not, so each byte
//! position gets a list of its own, which is called a *plane*.

mod decode;
mod encode;
mod estimate;
mod layout;
mod propose;
mod transpose;

pub use decode::decode;
pub use encode::encode;
pub use estimate::estimate;
pub use layout::PlaneLayout;
pub use propose::{propose, propose_for_list};
