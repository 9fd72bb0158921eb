//! Records which models were tried on a part of the input and what each came to, for `huff explain`.

use std::collections::BTreeSet;
use std::ops::Range;

use super::contest::{Contest, Entry};

/// What was tried on one part of the input.
#[derive(Clone)]
pub struct Verdict {
    /// Where the part is among the original bytes.
    pub range: Range<u64>,
    /// The winner comes first.
    pub outcomes: Vec<Outcome>,
}

/// What became of one proposal.
#[derive(Clone)]
pub struct Outcome {
    /// The name of the model.
    pub model: &'static str,
    /// The model and its layout, in words.
    pub description: String,
    /// In bytes: the model's own estimate, or the scaled-up size of its last trial, or of what it wrote until it was given up.
    pub estimate: Option<u64>,
    /// In bytes, if it coded the whole part.
    pub size: Option<u64>,
}

impl Verdict {
    /// For a part that has been coded.
    pub(super) fn of(contest: &Contest) -> Self {
        let outcome = |entry: &Entry| Outcome {
            model: entry.proposal.model(),
            description: entry.proposal.to_string(),
            estimate: entry.estimate.map(|bytes| bytes as u64),
            size: entry.size().map(|bytes| bytes as u64),
        };
        let mut entries = Vec::from_iter(&contest.entries);
        let winner = contest.winner().map(|entry| entry.proposal);
        entries.sort_by_key(|entry| Some(entry.proposal) != winner);
        // Several parsers may have had a turn at repeats, and one stands for them all.
        let mut models = BTreeSet::new();
        entries.retain(|entry| models.insert(entry.proposal.model()));
        Self {
            range: contest.part.start as u64..contest.part.end as u64,
            outcomes: entries.into_iter().map(outcome).collect(),
        }
    }

    /// For a section or a chunk that starts at `position`.
    pub fn moved(self, position: u64) -> Self {
        let range = position + self.range.start..position + self.range.end;
        Self { range, ..self }
    }
}
