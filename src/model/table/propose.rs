//! Tells from a few lines whether some text is a table, and where to cut it.
//!
//! A separator shows itself by occurring equally often in most lines of a class.

use super::layout::{CLASSES, LINE_END, Layout, MOST_COLUMNS, Rule, Separators, UNCUT};
use super::scan::for_each_cut;
use crate::model::sample::{Sample, places};
use crate::model::spelling::digits;
use crate::model::spelling::form::AFFIX_ROOM;
use crate::simd::{Cpu, for_each_match};

/// Shorter text cannot pay for the trees of its columns.
const SHORTEST: usize = 2 << 10;

/// Neither can fewer lines.
const FEWEST_ROWS: usize = 32;

/// A sample is this many lines in a row, from each of a few places.
const LINES: usize = 16;
const FEWEST_LINES: usize = 12;
const MORE_WINDOWS: usize = 8;

/// The strong ones first. Prose is full of the last two, so they must be all the more regular.
const SEPARATORS: [u8; 6] = *b"\t,;| :";
const STRONG: usize = 4;

/// Lines of one length are worth losing their ends from this length on.
const SHORTEST_WRAPPED: usize = 32;

/// `None` if the part does not look like a table.
pub fn propose(sample: &Sample) -> Option<Layout> {
    let (cpu, data) = (sample.cpu, sample.part);
    // Counting a sample is quicker than searching for lines that are not there.
    let line_ends = sample.count(LINE_END..=LINE_END) as usize;
    let counted = sample.count(0..=u8::MAX) as usize;
    let is_short_of_lines =
        data.len() <= 8 * SHORTEST && line_ends * data.len() < FEWEST_ROWS * counted;
    if data.len() < SHORTEST || is_short_of_lines || !sample.may_be_text() {
        return None;
    }
    let window_at = |start: usize| lines_from(cpu, &data[start..]);
    let sixth = data.len() / 6;
    if data.len() < 8 * SHORTEST {
        return layout_of(cpu, &[window_at(sixth)]);
    }
    // The middle is past any title. What is regular there need not be so elsewhere.
    let mut windows = Vec::from([3 * sixth, sixth, 5 * sixth].map(window_at));
    let layout = layout_of(cpu, &windows)?;
    if !is_padded(&windows[0]) {
        return Some(layout);
    }
    // Aligned text often holds many short tables of different shapes, so it needs more proof.
    windows.extend(places(MORE_WINDOWS, 4 * sixth).map(|place| window_at(sixth + place)));
    layout_of(cpu, &windows)
}

/// Some whole lines, with their ends, from the start of `text`.
fn lines_from(cpu: Cpu, text: &[u8]) -> Vec<&[u8]> {
    const STEP: usize = 512;
    let mut ends = Vec::with_capacity(2 * LINES);
    for (index, piece) in text.chunks(STEP).enumerate() {
        let start = index * STEP;
        for_each_match(cpu, piece, LINE_END, |end| ends.push(start + end + 1));
        if ends.len() > LINES {
            break;
        }
    }
    let lines = ends.windows(2).map(|ends| &text[ends[0]..ends[1]]);
    lines.take(LINES).collect()
}

fn layout_of(cpu: Cpu, windows: &[Vec<&[u8]>]) -> Option<Layout> {
    let first = windows.iter().find(|lines| lines.len() >= FEWEST_LINES)?;
    let (rule, mut by_class) = (
        cycle(first).unwrap_or(Rule::Marked),
        [const { Vec::new() }; CLASSES],
    );
    for lines in windows {
        let mut class = rule.classes() - 1;
        for &line in lines.iter().skip(first_record(rule, lines)) {
            class = rule.class(class, line[0]);
            // Empty lines say nothing of a table.
            by_class[class].extend(Some(line).filter(|line| !line.trim_ascii().is_empty()));
        }
    }
    let names = usize::from(rule == Rule::Marked);
    let separators: [_; CLASSES] =
        std::array::from_fn(|class| separators(cpu, &by_class[class], class == names));
    let [body, marked, ..] = &by_class;
    let is_sequence = |line: &[u8]| line.trim_ascii_end().iter().all(u8::is_ascii_alphabetic);
    let is_number = |line: &[u8]| line.len() < AFFIX_ROOM && digits::is_bare(line);
    let (width, share) = commonest(body.iter().map(|line| line.len()));
    let is_table = rule != Rule::Marked
        || body.len() >= marked.len() && separators[0] != UNCUT
        || width >= SHORTEST_WRAPPED && share >= 0.9 && !is_padded(body)
        || share_of(body, is_number) >= 0.8
        || !marked.is_empty() && share_of(body, is_sequence) >= 0.9
        || marked.len() > body.len() && separators[1][0] != b' ' && separators[1] != UNCUT;
    let cuts = |line: &&[u8]| cuts_in(cpu, line, separators[0]);
    is_table.then(|| Layout {
        rule,
        separators,
        columns: commonest(body.iter().take(LINES).map(cuts)).0 + 1,
    })
}

fn cuts_in(cpu: Cpu, line: &[u8], separators: Separators) -> usize {
    let mut cuts = 0;
    for_each_cut(cpu, line, separators, |_| cuts += 1);
    cuts
}

/// Records of several lines show by two lines in each that always start with their own punctuation.
fn cycle(lines: &[&[u8]]) -> Option<Rule> {
    (3..=CLASSES).find_map(|period| {
        let starts = (0..period).filter_map(|phase| steady_start(&lines[phase..], period));
        let steady = Vec::from_iter(starts.filter(|line| line[0].is_ascii_punctuation()));
        // A name is longer than a line that only divides, unless it is repeated there.
        let first_byte = steady.iter().max_by_key(|line| (line.len(), line[0]))?[0];
        let (lines, are_two) = (period, steady.iter().any(|line| line[0] != first_byte));
        are_two.then_some(Rule::Cycle { lines, first_byte })
    })
}

/// The first line, if every line that is some periods later starts with the same byte.
fn steady_start<'a>(lines: &[&'a [u8]], period: usize) -> Option<&'a [u8]> {
    let (&first, mut later) = (lines.first()?, lines.iter().step_by(period));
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

/// The separators of these lines. Names are cut at their spaces even if their number varies.
fn separators(cpu: Cpu, lines: &[&[u8]], are_names: bool) -> Separators {
    let (mut found, mut count) = (UNCUT, 0);
    let candidates = SEPARATORS.into_iter().filter(|_| lines.len() >= 3);
    for (rank, byte) in candidates.enumerate() {
        let cuts_in = |line: &&[u8]| cuts_in(cpu, line, [byte; _]);
        // Most text is dismissed by its first few lines.
        let are_long = lines.iter().take(8).map(|line| line.len()).sum::<usize>() > SHORTEST / 2;
        let (few, rest) = lines.split_at(lines.len().min(if are_long { 4 } else { 8 }));
        let mut cuts: Vec<usize> = few.iter().map(cuts_in).collect();
        let is_rare = cuts.iter().filter(|&&cuts| cuts == 0).count() > 3.min(few.len() / 2);
        let may_vary = byte == b'\t' || byte == b' ' && are_names;
        if is_rare || !may_vary && commonest(cuts.iter().copied()).1 < 0.3 {
            continue;
        }
        cuts.extend(rest.iter().map(cuts_in));
        let (usual, share) = commonest(cuts.iter().copied());
        let is_everywhere = 10 * cuts.iter().filter(|&&cuts| cuts > 0).count() >= 9 * cuts.len();
        // One or two commas to a line also happen in prose.
        let is_regular = share >= [0.9, 0.9, 0.75, 0.6][usual.min(3)];
        let is_separator = match byte {
            b'\t' => is_regular || is_everywhere && usual > 2,
            b' ' if are_names && count == 0 => is_everywhere,
            // Names of several words would shift the cells after them.
            b' ' if count > 0 => false,
            // After a semicolon or a tab, a comma is more likely a decimal one.
            _ if rank < STRONG && count > 0 => false,
            b',' => is_regular && !lines.iter().take(3).all(|line| line.contains(&b';')),
            _ if rank < STRONG => is_regular,
            b':' if !are_names && holds_times(cpu, lines[0], found) => false,
            // Inside a table's cells, these cut only what would otherwise not be numbers.
            _ => share >= 0.95 && found[0] != b'\t',
        };
        if is_separator && (1..MOST_COLUMNS).contains(&usual) && count < found.len() {
            found[count] = byte;
            count += 1;
        }
    }
    found
}

/// Whether the cells of `line` that have a colon are times, each of which makes one number.
fn holds_times(cpu: Cpu, line: &[u8], separators: Separators) -> bool {
    let mut ends = vec![0];
    for_each_cut(cpu, line, separators, |end| ends.push(end));
    ends.push(line.len());
    let is_time = |cell: &[u8]| {
        let is_clock = |part: &[u8]| matches!(part, [b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9']);
        cell.len() < AFFIX_ROOM && cell.windows(4).any(is_clock)
    };
    let cells = ends.windows(2).map(|ends| &line[ends[0]..ends[1]]);
    cells.filter(|cell| cell.contains(&b':')).all(is_time)
}

/// Whether most lines are aligned with runs of spaces.
fn is_padded(lines: &[&[u8]]) -> bool {
    let has_run = |line: &[u8]| line.windows(2).any(|pair| pair == b"  ");
    share_of(&lines[..lines.len().min(8)], has_run) > 0.5
}

/// The commonest value, and its share of all.
fn commonest(values: impl Iterator<Item = usize>) -> (usize, f32) {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    let runs = values.chunk_by(|a, b| a == b);
    let longest = runs.max_by_key(|equals| equals.len()).unwrap_or(&[0]);
    (
        longest[0],
        longest.len() as f32 / values.len().max(1) as f32,
    )
}

fn share_of(lines: &[&[u8]], test: impl Fn(&[u8]) -> bool) -> f32 {
    lines.iter().filter(|line| test(line)).count() as f32 / lines.len().max(1) as f32
}
