//! Finds the bytes that separate the cells of some lines. Any byte but a letter or a digit can.
//!
//! A separator shows itself by occurring equally often in most lines, or at least in nearly all of them.

use std::cmp::Reverse;

use super::layout::{LINE_END, MOST_COLUMNS, QUOTE, Separators, UNCUT};
use super::scan::for_each_cut;
use crate::huffman::frequency::Counts;
use crate::model::spelling::form::AFFIX_ROOM;
use crate::simd::Cpu;

/// Most text is dismissed by its first few lines, and by even fewer if they are long.
const FEW_LINES: usize = 8;
const LONG_LINES: usize = 1 << 10;

/// A longer line has too many cells for a table, or too few, and would take long to cut.
const LONGEST_LINE: usize = 32 << 10;

/// The less usual a byte is as a separator, the shorter the cells that it must make.
const SHORT_CELL: usize = 16;

/// Each takes a pass over the lines.
const MOST_CANDIDATES: usize = 6;

/// How much it means if a byte is regular.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Habit {
    /// It is part of many a word, number or date.
    InsideCells = 1,
    /// Prose is full of it, so it must be all the more regular.
    Space = 2,
    Rare = 3,
    /// One of these wins against a few more of another byte, as in `name,ann@example.org`.
    BetweenCells = 8,
}

impl Habit {
    /// `None` for what never separates. Brackets come in pairs around a cell.
    fn of(byte: u8) -> Option<Self> {
        match byte {
            LINE_END | b'\r' | QUOTE => None,
            _ if byte.is_ascii_alphanumeric() || b"()[]{}<>".contains(&byte) => None,
            b'\t' | b',' | b';' | b'|' => Some(Self::BetweenCells),
            b' ' => Some(Self::Space),
            b'.' | b'-' | b'+' | b'/' | b':' | b'_' | b'\'' | b'=' => Some(Self::InsideCells),
            _ => Some(Self::Rare),
        }
    }
}

/// How a byte occurs in the lines.
#[derive(Clone, Copy)]
struct Candidate {
    byte: u8,
    habit: Habit,
    /// The commonest number of cuts in a line, and the share of the lines that have it.
    usual: usize,
    share: f32,
    /// The share of the lines that have any.
    spread: f32,
}

/// What the lines of a class are likely to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// They may be ragged.
    Rows,
    /// They are cut at their spaces even if the number of those varies.
    Names,
    /// The other lines of a record, such as the qualities of a read.
    Other,
}

pub fn find(cpu: Cpu, lines: &[&[u8]], role: Role) -> Separators {
    if lines.len() < 3 {
        return UNCUT;
    }
    let candidates = candidates(cpu, lines, role);
    let are_names = role == Role::Names;
    // If many bytes are in nearly every line, that says nothing of any.
    let is_everywhere = |other: &&Candidate| {
        other.habit >= Habit::Rare && other.spread >= 0.75 && !other.is_regular()
    };
    let may_be_ragged = role == Role::Rows && candidates.iter().filter(is_everywhere).count() <= 2;
    let line_len = lines.iter().map(|line| line.len()).sum::<usize>() / lines.len();
    let cell_len = |candidate: &Candidate| line_len / (candidate.usual + 1);
    let is_separator = |candidate: &&Candidate| match candidate.habit {
        Habit::Space if are_names => candidate.spread >= 0.9,
        Habit::Space => candidate.is_strict(),
        Habit::InsideCells => {
            candidate.is_strict() && candidate.usual >= 3 && cell_len(candidate) <= SHORT_CELL
        }
        Habit::Rare if cell_len(candidate) > 4 * SHORT_CELL => false,
        Habit::Rare | Habit::BetweenCells => {
            candidate.is_regular()
                || (may_be_ragged || candidate.byte == b'\t') && candidate.is_ragged(lines)
        }
    };
    let mut separators = Vec::from_iter(candidates.iter().filter(is_separator));
    // Beside another separator, a comma between digits is a decimal one.
    if separators
        .iter()
        .filter(|other| other.habit >= Habit::Rare)
        .count()
        > 1
        && has_decimal_commas(lines)
    {
        separators.retain(|candidate| candidate.byte != b',');
    }
    // Colons are mostly a second separator, as in the names of reads.
    let rank = |candidate: &&&Candidate| {
        (
            candidate.byte != b':',
            candidate.usual * candidate.habit as usize,
        )
    };
    let main = separators.iter().rev().max_by_key(rank);
    let mut found = UNCUT;
    found[0] = main.map_or(LINE_END, |main| main.byte);
    // Inside a table's cells, colons cut only what would otherwise not be numbers.
    let has_colons = candidates
        .iter()
        .any(|candidate| candidate.byte == b':' && candidate.is_strict());
    if has_colons
        && !b"\t:".contains(&found[0])
        && (are_names || !holds_times(cpu, lines[0], found))
    {
        found[usize::from(main.is_some())] = b':';
    }
    found
}

/// The commonest of the bytes that are in most of the first lines.
fn candidates(cpu: Cpu, lines: &[&[u8]], role: Role) -> Vec<Candidate> {
    let lines = Vec::from_iter(
        lines
            .iter()
            .copied()
            .filter(|line| line.len() <= LONGEST_LINE),
    );
    let are_long = lines
        .iter()
        .take(FEW_LINES)
        .map(|line| line.len())
        .sum::<usize>()
        > LONG_LINES;
    let (few, rest) = lines.split_at(lines.len().min(FEW_LINES >> usize::from(are_long)));
    let starts = Vec::from_iter(few.iter().map(|line| &line[..line.len().min(LONG_LINES)]));
    let frequent = |(byte, count): (u8, u64)| {
        Some((
            byte,
            Habit::of(byte).filter(|_| 2 * count > few.len() as u64)?,
        ))
    };
    let measure = |(byte, habit): (u8, Habit)| {
        let cuts_in = |line: &&[u8]| cuts_in(cpu, line, [byte; _]);
        let mut cuts = Vec::from_iter(few.iter().map(cuts_in));
        let lacking = |cuts: &[usize]| cuts.iter().filter(|&&cuts| cuts == 0).count();
        let may_vary = habit >= Habit::Rare || habit == Habit::Space && role == Role::Names;
        if 2 * lacking(&cuts) > few.len() || !may_vary && commonest(cuts.iter().copied()).1 < 0.7 {
            return None;
        }
        cuts.extend(rest.iter().map(cuts_in));
        let (usual, share) = commonest(cuts.iter().copied());
        let spread = 1.0 - lacking(&cuts) as f32 / cuts.len() as f32;
        (1..MOST_COLUMNS).contains(&usual).then_some(Candidate {
            byte,
            habit,
            usual,
            share,
            spread,
        })
    };
    let start_bytes = starts.concat();
    let counts = Counts::of(&start_bytes);
    // Spares most text a pass for each of its points and dashes.
    let may_separate = |&(byte, habit): &(u8, Habit)| {
        habit != Habit::InsideCells
            || byte == b':'
            || 2 * SHORT_CELL * counts.0[usize::from(byte)] as usize >= start_bytes.len()
    };
    let mut likeliest = Vec::from_iter(counts.present().filter_map(frequent));
    likeliest.sort_by_key(|&(byte, habit)| Reverse(counts.0[usize::from(byte)] * habit as u32));
    likeliest
        .into_iter()
        .take(MOST_CANDIDATES)
        .filter(may_separate)
        .filter_map(measure)
        .collect()
}

impl Candidate {
    fn is_strict(self) -> bool {
        self.share >= 0.95
    }

    /// One or two commas to a line also happen in prose.
    fn is_regular(self) -> bool {
        self.share >= [0.9, 0.9, 0.75, 0.6][self.usual.min(3)]
    }

    /// Whether it separates rows that differ in length. In prose, a space would follow it.
    fn is_ragged(self, lines: &[&[u8]]) -> bool {
        let is_prose = |line: &&&[u8]| {
            line.windows(2)
                .take(LONG_LINES)
                .any(|pair| pair == [self.byte, b' '])
        };
        let is_loose = || {
            self.byte != b'\t'
                && 2 * lines.iter().take(FEW_LINES).filter(is_prose).count() >= FEW_LINES
        };
        // A byte outside ASCII is more likely part of some letters.
        self.spread >= 0.75 && self.usual >= 2 && self.byte.is_ascii() && !is_loose()
    }
}

fn has_decimal_commas(lines: &[&[u8]]) -> bool {
    let triples = lines
        .iter()
        .take(FEW_LINES)
        .flat_map(|line| line.array_windows());
    let mut decimal = 0;
    let mut all = 0;
    for [before, _, after] in triples.filter(|[_, byte, _]| *byte == b',') {
        decimal += usize::from(before.is_ascii_digit() && after.is_ascii_digit());
        all += 1;
    }
    10 * decimal >= 9 * all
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

pub fn cuts_in(cpu: Cpu, line: &[u8], separators: Separators) -> usize {
    let mut cuts = 0;
    for_each_cut(cpu, line, separators, |_| cuts += 1);
    cuts
}

/// The commonest value, and its share of all.
pub fn commonest(values: impl Iterator<Item = usize>) -> (usize, f32) {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    let runs = values.chunk_by(|a, b| a == b);
    let longest = runs.max_by_key(|equals| equals.len()).unwrap_or(&[0]);
    (
        longest[0],
        longest.len() as f32 / values.len().max(1) as f32,
    )
}
