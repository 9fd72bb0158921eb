//! Recognises records that take several lines each, such as the reads of a FASTQ file.
//!
//! The sign is that two of the lines of a record each always start with their own punctuation,
//! as `@` and `+` do in FASTQ.

use super::layout::{CLASSES, Rule};

/// The fewest lines in a record. Raising it leaves shorter records to be cut like ordinary rows.
const SHORTEST_RECORD: usize = 3;

/// The rule for the shortest records that `lines` are made of, if there are any.
pub fn find_cycle(lines: &[&[u8]]) -> Option<Rule> {
    (SHORTEST_RECORD..=CLASSES).find_map(|period| cycle_of(lines, period))
}

fn cycle_of(lines: &[&[u8]], period: usize) -> Option<Rule> {
    let starts = (0..period).filter_map(|phase| steady_start(&lines[phase..], period));
    let steady = Vec::from_iter(starts.filter(|line| line[0].is_ascii_punctuation()));
    // A record opens with its name, which is no shorter than a line that only divides it.
    let name = steady.iter().max_by_key(|line| (line.len(), line[0]))?;
    let first_byte = name[0];
    let has_divider = steady.iter().any(|line| line[0] != first_byte);
    has_divider.then_some(Rule::Cycle {
        lines: period,
        first_byte,
    })
}

/// The index of the first of `lines` that starts a record.
pub fn first_record(rule: Rule, lines: &[&[u8]]) -> usize {
    let Rule::Cycle {
        lines: period,
        first_byte,
    } = rule
    else {
        return 0;
    };
    let steady_byte = |phase: usize| Some(steady_start(lines.get(phase..)?, period)?[0]);
    let first = (0..period).find(|&phase| steady_byte(phase) == Some(first_byte));
    first.unwrap_or(0)
}

/// The first line, if every line that is some periods later starts with the same byte.
fn steady_start<'a>(lines: &[&'a [u8]], period: usize) -> Option<&'a [u8]> {
    let &first = lines.first()?;
    let mut later = lines.iter().step_by(period);
    later.all(|line| line[0] == first[0]).then_some(first)
}
