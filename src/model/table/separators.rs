//! Decides which bytes separate the cells of some lines.
//!
//! A separator shows itself by occurring equally often in most lines. In a *ragged* table, whose
//! rows differ in their number of cells, it must at least occur in most of them.

use super::candidates::{self, Candidate, FEW_LINES, GLANCE, Role, SHORT_CELL, Usage};
use super::layout::{LINE_END, Separators, UNCUT};
use super::scan::for_each_cut;
use crate::model::spelling::form::AFFIX_ROOM;
use crate::simd::Cpu;

// Raising any of these has fewer lines cut: less prose by mistake, and fewer untidy tables.

/// Fewer lines cannot show that anything is regular.
const FEWEST_LINES: usize = 3;

/// The share of the lines that must agree on the number of a byte that is also common inside cells.
const STRICT_SHARE: f32 = 0.95;

/// The same for other bytes, by that number. One or two commas to a line also happen in prose.
const REGULAR_SHARES: [f32; 4] = [0.9, 0.9, 0.75, 0.6];

/// The share of the rows of a ragged table that must have its separator.
const RAGGED_SPREAD: f32 = 0.75;

/// The share of the names that must have a space, if they are to be cut there.
const NAMES_SPREAD: f32 = 0.9;

/// The separators for `lines`, with the main one first. [`UNCUT`] if there are none.
pub fn find(cpu: Cpu, lines: &[&[u8]], role: Role) -> Separators {
    if lines.len() < FEWEST_LINES {
        return UNCUT;
    }
    let candidates = candidates::find(cpu, lines, role);
    let main = main_separator(&candidates, lines, role);
    let mut found = UNCUT;
    found[0] = main.unwrap_or(LINE_END);

    // Colons may cut as well, but not through a time, which makes one number.
    let is_strict_colon = |candidate: &Candidate| candidate.byte == b':' && candidate.is_strict();
    if candidates.iter().any(is_strict_colon)
        && !matches!(main, Some(b'\t' | b':'))
        && (role == Role::Names || !holds_times(cpu, lines[0], found))
    {
        let first_unused = usize::from(main.is_some());
        found[first_unused] = b':';
    }
    found
}

/// The best of the candidates that separate. In a tie, the first wins.
fn main_separator(candidates: &[Candidate], lines: &[&[u8]], role: Role) -> Option<u8> {
    let mut separators = those_that_separate(candidates, lines, role);
    // Beside another separator, a comma between digits is a decimal one.
    let telling = separators.iter().filter(|one| one.usage.is_telling());
    if telling.count() > 1 && has_decimal_commas(lines) {
        separators.retain(|candidate| candidate.byte != b',');
    }
    let best = separators.iter().rev().max_by_key(|candidate| {
        let weight = candidate.usual_cuts * candidate.usage as usize;
        // Colons are mostly a second separator, as in the names in FASTQ.
        (candidate.byte != b':', weight)
    });
    best.map(|candidate| candidate.byte)
}

/// The less usual a byte is as a separator, the more regular it must be, and the shorter its cells.
fn those_that_separate(candidates: &[Candidate], lines: &[&[u8]], role: Role) -> Vec<Candidate> {
    let may_be_ragged = role == Role::Rows && !are_many_scattered(candidates);
    let line_len = lines.iter().map(|line| line.len()).sum::<usize>() / lines.len();
    let separates = |candidate: &Candidate| {
        let cell_len = line_len / (candidate.usual_cuts + 1);
        match candidate.usage {
            Usage::Space if role == Role::Names => candidate.spread >= NAMES_SPREAD,
            Usage::Space => candidate.is_strict(),
            Usage::InsideCells => {
                // A date has two dashes, so it takes three to make a row.
                candidate.is_strict() && candidate.usual_cuts >= 3 && cell_len <= SHORT_CELL
            }
            Usage::Rare if cell_len > 4 * SHORT_CELL => false,
            Usage::Rare | Usage::BetweenCells => {
                candidate.is_regular()
                    || (may_be_ragged || candidate.byte == b'\t') && candidate.is_ragged(lines)
            }
        }
    };
    candidates.iter().copied().filter(separates).collect()
}

/// Whether several bytes are in most lines without being regular, which says nothing of any of
/// them.
fn are_many_scattered(candidates: &[Candidate]) -> bool {
    let is_scattered = |candidate: &&Candidate| {
        candidate.usage.is_telling() && candidate.spread >= RAGGED_SPREAD && !candidate.is_regular()
    };
    candidates.iter().filter(is_scattered).count() > 2
}

impl Candidate {
    fn is_strict(self) -> bool {
        self.share >= STRICT_SHARE
    }

    fn is_regular(self) -> bool {
        self.share >= REGULAR_SHARES[self.usual_cuts.min(REGULAR_SHARES.len() - 1)]
    }

    /// Whether it separates rows that differ in their number of cells.
    fn is_ragged(self, lines: &[&[u8]]) -> bool {
        self.spread >= RAGGED_SPREAD
            && self.usual_cuts >= 2
            // A byte outside ASCII is more likely part of some letters.
            && self.byte.is_ascii()
            && (self.byte == b'\t' || !self.is_punctuation_in(lines))
    }

    /// Whether a space follows it in many of the first lines, as one would in prose.
    fn is_punctuation_in(self, lines: &[&[u8]]) -> bool {
        let is_prose = |line: &&&[u8]| {
            let mut pairs = line.windows(2).take(GLANCE);
            pairs.any(|pair| pair == [self.byte, b' '])
        };
        2 * lines.iter().take(FEW_LINES).filter(is_prose).count() >= FEW_LINES
    }
}

/// Whether nine in ten commas in the first lines stand between digits.
fn has_decimal_commas(lines: &[&[u8]]) -> bool {
    let first_lines = lines.iter().take(FEW_LINES);
    let triples = first_lines.flat_map(|line| line.array_windows());
    let mut decimal = 0;
    let mut all = 0;
    for [before, _, after] in triples.filter(|[_, byte, _]| *byte == b',') {
        decimal += usize::from(before.is_ascii_digit() && after.is_ascii_digit());
        all += 1;
    }
    10 * decimal >= 9 * all
}

/// Whether all the cells of `line` that have a colon are times.
fn holds_times(cpu: Cpu, line: &[u8], separators: Separators) -> bool {
    let mut ends = vec![0];
    for_each_cut(cpu, line, separators, |end| ends.push(end));
    ends.push(line.len());
    let cells = ends.windows(2).map(|ends| &line[ends[0]..ends[1]]);
    cells.filter(|cell| cell.contains(&b':')).all(is_time)
}

fn is_time(cell: &[u8]) -> bool {
    let is_clock = |part: &[u8]| matches!(part, [b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9']);
    cell.len() < AFFIX_ROOM && cell.windows(4).any(is_clock)
}
