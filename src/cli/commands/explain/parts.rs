//! What was tried on each part of the input, and why the winner won.

use std::cmp::Reverse;
use std::fmt::{Result, Write};

use anstyle::Style;
use huff::unstable::{Outcome, Verdict};
use serde::Serialize;

use super::text::{styled, wrap, write_cut};

/// What became of a proposal.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Fate {
    Won,
    /// Its size, or else its estimate, is no less than the winner's size.
    Larger,
    /// It was coded, and saves too little for its time.
    Slower,
    /// Its estimate is lower, but promised too little for the time of coding it.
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

/// Shows the `most_rows` parts that take the most room, in their order. If nothing had a rival, it shows none.
pub fn write(verdicts: &[Verdict], most_rows: usize, out: &mut String) -> Result {
    const INDENT: usize = 32;
    if verdicts.iter().all(|verdict| verdict.outcomes.len() == 1) {
        return Ok(());
    }
    let mut shown = Vec::from_iter(verdicts);
    shown.sort_by_key(|verdict| Reverse(verdict.outcomes[0].size));
    shown.truncate(most_rows);
    shown.sort_by_key(|verdict| verdict.range.start);
    let heading = styled(Style::new().bold());
    writeln!(
        out,
        "\nWhat was tried on each part, in bytes, with ~ for an estimate:\n"
    )?;
    writeln!(
        out,
        "{heading}{:>10}{:>10}{:>10}  Winner, and why{heading:#}",
        "From", "Bytes in", "Bytes out"
    )?;
    for verdict in shown {
        let range = &verdict.range;
        let winner = &verdict.outcomes[0];
        let len = range.end - range.start;
        let size = winner.size.unwrap_or(0);
        writeln!(
            out,
            "{:>10}{len:>10}{size:>10}  {}",
            range.start,
            wrap(&winner.description, INDENT)
        )?;
        writeln!(
            out,
            "{:INDENT$}  {}",
            "",
            wrap(&reason(verdict), INDENT + 2)
        )?;
    }
    write_cut(verdicts.len(), most_rows, out)
}

fn reason(verdict: &Verdict) -> String {
    let figure = |(rival, _): (&Outcome, Fate)| match rival.size {
        Some(size) => format!("{} {size}", rival.model),
        None => format!("{} ~{}", rival.model, rival.estimate.unwrap_or(0)),
    };
    let words = [
        (Fate::Larger, "smaller than"),
        (Fate::Slower, "faster than"),
        (Fate::Untried, "a safer bet than"),
    ];
    let clause = |(fate, words): (Fate, &str)| {
        let rivals = Vec::from_iter(fates(verdict).filter(|rival| rival.1 == fate).map(figure));
        (!rivals.is_empty()).then(|| format!("{words} {}", rivals.join(", ")))
    };
    match &Vec::from_iter(words.into_iter().filter_map(clause))[..] {
        [] => "no other model saw a chance".into(),
        clauses => clauses.join(", "),
    }
}
