//! Says what was tried on each part of the input, and why the winner won.
//!
//! The compressor cuts its input into *parts* where the content changes. Several models
//! make a *proposal* for each, and one of those wins.

use huff::unstable::{Outcome, Verdict};
use serde::Serialize;

use super::table::Table;
use super::text::wrap;

/// What became of a proposal.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Fate {
    Won,
    /// Its size, or else its estimate, is no less than the winner's size.
    Larger,
    /// It was coded, and saves too little for its time.
    Slower,
    /// It has a lower estimate or none, but promised too little for the time of coding it.
    Untried,
}

/// The proposals of a part, with the winner first.
pub fn fates(verdict: &Verdict) -> impl Iterator<Item = (&Outcome, Fate)> {
    let won_with = verdict.outcomes[0].size;
    verdict
        .outcomes
        .iter()
        .enumerate()
        .map(move |(rank, outcome)| {
            let fate = match outcome.size {
                _ if rank == 0 => Fate::Won,
                size if size.or(outcome.estimate) >= won_with => Fate::Larger,
                Some(_) => Fate::Slower,
                None => Fate::Untried,
            };
            (outcome, fate)
        })
}

/// A row for each part, in their order. `None` if no winner had a rival.
pub fn table(verdicts: &[Verdict]) -> Option<Table> {
    /// The column at which the words start, after the three figures.
    const INDENT: usize = 32;
    if verdicts.iter().all(|verdict| verdict.outcomes.len() == 1) {
        return None;
    }
    let mut table = Table::new("What was tried on each part, in bytes, with ~ for an estimate");
    table.add_headings("      From  Bytes in Bytes out  Winner, and why");
    for verdict in verdicts {
        let winner = &verdict.outcomes[0];
        let start = verdict.range.start;
        let len = verdict.range.end - start;
        let size = winner.size.unwrap_or(0);
        let description = wrap(&winner.description, INDENT);
        let reason = wrap(&reason(verdict), INDENT + 2);
        let first_line = format!("{start:>10}{len:>10}{size:>10}  {description}");
        table.add_row(size, format!("{first_line}\n{:INDENT$}  {reason}", ""));
    }
    Some(table)
}

/// Such as "smaller than planes ~4722, faster than templates 1398".
fn reason(verdict: &Verdict) -> String {
    let mut clauses = Vec::new();
    for (fate, words) in [
        (Fate::Larger, "smaller than"),
        (Fate::Slower, "faster than"),
        (Fate::Untried, "a safer bet than"),
    ] {
        let rivals: Vec<_> = fates(verdict)
            .filter(|&(_, its_fate)| its_fate == fate)
            .map(|(rival, _)| name_and_size(rival))
            .collect();
        if !rivals.is_empty() {
            clauses.push(format!("{words} {}", rivals.join(", ")));
        }
    }
    if clauses.is_empty() {
        return "it had no rival".into();
    }
    clauses.join(", ")
}

fn name_and_size(rival: &Outcome) -> String {
    match (rival.size, rival.estimate) {
        (Some(size), _) => format!("{} {size}", rival.model),
        (None, Some(estimate)) => format!("{} ~{estimate}", rival.model),
        (None, None) => rival.model.into(),
    }
}
