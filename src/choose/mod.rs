//! Which model codes what. This is the one place that knows them all.
//!
//! 1. [`cut`] divides a chunk into *parts* where its content changes.
//! 2. [`propose`] collects the layouts that the models offer for each part.
//! 3. [`weigh`] estimates them all in bits, and has the one rule that compares them.
//! 4. [`chooser`] codes the lightest. It codes another only if that may still prove lighter.
//!
//! A [`level`] is a budget for these steps. The lists inside a block come back to the chooser, and take the last two.

mod chooser;
mod cut;
mod level;
mod part;
mod propose;
mod weigh;

pub use chooser::Chooser;
pub use level::Level;
pub use part::{Outcome, Verdict};
