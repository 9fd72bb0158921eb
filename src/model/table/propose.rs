//! Tells from a few lines whether some text is a table, and where to cut it.

use super::layout::{CLASSES, Dialect, LINE_END, QUOTE, Rule, UNCUT};
use super::scan::CELLS_PER_BLOCK;
use super::separators::{self, Role, commonest, cuts_in};
use crate::model::sample::Sample;
use crate::model::spelling::digits;
use crate::model::spelling::form::AFFIX_ROOM;
use crate::simd::{Cpu, for_each_match};

/// Shorter text cannot pay for the trees of its columns.
const SHORTEST: usize = 2 << 10;

/// Nor can fewer lines.
const FEWEST_ROWS: usize = 32;

/// Nor can a block with more than this many columns for each of its rows.
const COLUMNS_FOR_A_ROW: usize = 3;

/// A sample is this many lines in a row, from each of a few places.
const LINES: usize = 16;
const FEWEST_LINES: usize = 12;

/// The search for lines gives up where they are longer than this, so that text without any is not read to its end.
const LONGEST_MEAN_LINE: usize = 48 << 10;

/// Lines of one length are worth losing their ends from this length on.
const SHORTEST_WRAPPED: usize = 32;

/// `None` if the part does not look like a table.
pub fn propose(sample: &Sample) -> Option<Dialect> {
    let cpu = sample.cpu;
    let data = sample.part;
    if data.len() < SHORTEST || !sample.may_be_text() {
        return None;
    }
    // The middle is past any title. What is regular there need not be so elsewhere.
    let window_at = |sixths: usize| lines_from(cpu, &data[data.len() * sixths / 6..]);
    let middle = window_at(3);
    let middle_len: usize = middle.iter().map(|line| line.len()).sum();
    let rows = data.len() * middle.len() / middle_len.max(1);
    if rows < FEWEST_ROWS {
        return None;
    }
    let dialect = layout_of(cpu, &[middle, window_at(1), window_at(5)])?;
    let rows_in_block = rows.min(CELLS_PER_BLOCK / dialect.columns);
    (COLUMNS_FOR_A_ROW * rows_in_block >= dialect.columns).then_some(dialect)
}

/// Some whole lines, with their ends, from the start of `text`.
fn lines_from(cpu: Cpu, text: &[u8]) -> Vec<&[u8]> {
    const STEP: usize = 512;
    let mut ends = Vec::with_capacity(4 * LINES);
    for (index, piece) in text.chunks(STEP).enumerate() {
        let start = index * STEP;
        for_each_match(cpu, piece, LINE_END, |end| ends.push(start + end + 1));
        let has_enough = ends.len() > 2 * LINES || ends.len() > LINES && start > LINES * STEP;
        if has_enough || start > (ends.len() + 2) * LONGEST_MEAN_LINE {
            break;
        }
    }
    if ends.len() > FEWEST_LINES {
        drop_quoted_ends(cpu, text, &mut ends);
    }
    let lines = ends.windows(2).map(|ends| &text[ends[0]..ends[1]]);
    lines.take(LINES).collect()
}

/// Keeps the line ends that are outside quotes. Which side that is does not show where a sample starts, so it is the side with more of them.
fn drop_quoted_ends(cpu: Cpu, text: &[u8], ends: &mut Vec<usize>) {
    let mut quotes = Vec::new();
    for_each_match(
        cpu,
        &text[..ends.last().copied().unwrap_or(0)],
        QUOTE,
        |quote| quotes.push(quote),
    );
    if quotes.is_empty() {
        return;
    }
    let is_even = |&end: &usize| {
        quotes
            .partition_point(|&quote| quote < end)
            .is_multiple_of(2)
    };
    let (even, odd): (Vec<_>, Vec<_>) = ends.iter().copied().partition(is_even);
    // Stray quotes would leave few.
    let outside = if even.len() >= odd.len() { even } else { odd };
    let longest = outside
        .windows(2)
        .map(|pair| {
            ends.iter()
                .filter(|end| (pair[0]..pair[1]).contains(end))
                .count()
        })
        .max();
    if outside.len() > FEWEST_LINES && longest <= Some(LINES / 2) {
        *ends = outside;
    }
}

fn layout_of(cpu: Cpu, windows: &[Vec<&[u8]>]) -> Option<Dialect> {
    let first = windows.iter().find(|lines| lines.len() >= FEWEST_LINES)?;
    let rule = cycle(first).unwrap_or(Rule::Marked);
    let mut by_class = [const { Vec::new() }; CLASSES];
    for lines in windows {
        let mut class = rule.classes() - 1;
        for &line in lines.iter().skip(first_record(rule, lines)) {
            class = rule.class(class, line[0]);
            // Empty lines say nothing of a table.
            by_class[class].extend(Some(line).filter(|line| !line.trim_ascii().is_empty()));
        }
    }
    let roles = match rule {
        Rule::Marked => [Role::Rows, Role::Names],
        Rule::Cycle { .. } => [Role::Names, Role::Other],
    };
    let role = |class: usize| roles.get(class).copied().unwrap_or(Role::Other);
    let separators: [_; CLASSES] =
        std::array::from_fn(|class| separators::find(cpu, &by_class[class], role(class)));
    let [body, marked, ..] = &by_class;
    let is_sequence = |line: &[u8]| line.trim_ascii_end().iter().all(u8::is_ascii_alphabetic);
    let is_number = |line: &[u8]| line.len() < AFFIX_ROOM && digits::is_bare(line);
    let (width, share) = commonest(body.iter().map(|line| line.len()));
    let is_table = rule != Rule::Marked
        || body.len() >= marked.len() && separators[0] != UNCUT
        || width >= SHORTEST_WRAPPED && share >= 0.9
        || share_of(body, is_number) >= 0.8
        || !marked.is_empty() && share_of(body, is_sequence) >= 0.9
        || marked.len() > body.len() && separators[1][0] != b' ' && separators[1] != UNCUT;
    let cuts = |line: &&[u8]| cuts_in(cpu, line, separators[0]);
    let columns = is_table.then(|| commonest(body.iter().take(FEWEST_LINES).map(cuts)).0 + 1)?;
    Some(Dialect {
        rule,
        separators,
        columns,
    })
}

/// Records of several lines show by two lines in each that always start with their own punctuation.
fn cycle(lines: &[&[u8]]) -> Option<Rule> {
    (3..=CLASSES).find_map(|period| {
        let starts = (0..period).filter_map(|phase| steady_start(&lines[phase..], period));
        let steady = Vec::from_iter(starts.filter(|line| line[0].is_ascii_punctuation()));
        // A name is longer than a line that only divides, unless it is repeated there.
        let first_byte = steady.iter().max_by_key(|line| (line.len(), line[0]))?[0];
        let lines = period;
        let are_two = steady.iter().any(|line| line[0] != first_byte);
        are_two.then_some(Rule::Cycle { lines, first_byte })
    })
}

/// The first line, if every line that is some periods later starts with the same byte.
fn steady_start<'a>(lines: &[&'a [u8]], period: usize) -> Option<&'a [u8]> {
    let &first = lines.first()?;
    let mut later = lines.iter().step_by(period);
    later.all(|line| line[0] == first[0]).then_some(first)
}

/// The index of the first line that starts a record.
fn first_record(rule: Rule, all: &[&[u8]]) -> usize {
    let Rule::Cycle { lines, first_byte } = rule else {
        return 0;
    };
    let start = |phase: usize| Some(steady_start(all.get(phase..)?, lines)?[0]);
    let first = (0..lines).find(|&phase| start(phase) == Some(first_byte));
    first.unwrap_or(0)
}

fn share_of(lines: &[&[u8]], test: impl Fn(&[u8]) -> bool) -> f32 {
    lines.iter().filter(|line| test(line)).count() as f32 / lines.len().max(1) as f32
}
