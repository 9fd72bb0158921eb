//! Chooses which model codes what. A *model* is a way to turn one kind of data, such as a table or
//! an array, into lists of like bytes. This is the one place where they all compete.
//!
//! 1. [`cut`] divides the input into *parts* where its content changes.
//! 2. [`propose`] asks each model whether it sees a chance in a part. Each that does makes a [`proposal`].
//! 3. In a [`trial`], the real encoder of each proposal codes a sample of the part.
//! 4. The best one codes the part. So does a rival that may still beat it, until it has written too much to win.
//!
//! [`chooser`] takes these steps for each [`section`], and [`contest`] has the rule that picks the winner. What a level may
//! spend on them is in [`tuning`]. The lists that a model makes come back to the chooser, and take the last two steps.

mod chooser;
mod contest;
mod cut;
mod proposal;
mod propose;
mod section;
mod trial;
mod tuning;
mod verdict;

pub use chooser::Chooser;
pub use section::Choices;
pub use tuning::Level;
pub use verdict::{Outcome, Verdict};
