//! Picks the bytes that might separate the cells of some lines, and measures how regularly each
//! occurs.
//!
//! Any byte but a letter, a digit, a bracket or a quote can be such a *candidate*.

use std::cmp::Reverse;

use super::layout::{LINE_END, MOST_COLUMNS, QUOTE, Separators};
use super::scan::for_each_cut;
use crate::huffman::frequency::Counts;
use crate::simd::Cpu;

/// Most text is dismissed by this many lines. Raising it takes time on text that is no table.
pub const FEW_LINES: usize = 8;

/// A first look at a line ends after this many bytes. If the first few lines together are longer,
/// half as many will do. Raising it takes time on long lines.
pub const GLANCE: usize = 1 << 10;

/// A longer line is ignored: it has too many cells for a table, or too few.
/// Raising it takes time to cut such lines.
const LONGEST_LINE: usize = 32 << 10;

/// A byte that is common inside cells separates only cells of up to this mean length.
/// Raising it takes more points and dashes for separators.
pub const SHORT_CELL: usize = 16;

/// Raising it finds rarer separators, but each candidate takes a pass over the lines.
const MOST_CANDIDATES: usize = 6;

/// A byte that must be regular is dropped at once unless this share of the first few lines agree
/// on its number. Raising it dismisses text sooner, and a table with a few odd lines too.
const PROMISING_SHARE: f32 = 0.7;

/// What the lines of a class are likely to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// They may differ in their number of cells.
    Rows,
    /// They are cut at their spaces even if the number of those varies.
    Names,
    /// The other lines of a record, such as the qualities of a read in FASTQ.
    Other,
}

/// What a byte is mostly used for. The number is its weight against other candidates.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Usage {
    /// It is part of many a word, number or date.
    InsideCells = 1,
    /// Prose is full of it, so it must be all the more regular.
    Space = 2,
    Rare = 3,
    /// One of these wins against a few more of another byte, as in `name,ann@example.org`.
    BetweenCells = 8,
}

impl Usage {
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

    /// Whether such a byte seldom stands inside a cell, so that it means something wherever it
    /// occurs.
    pub fn is_telling(self) -> bool {
        self >= Self::Rare
    }
}

/// How a byte occurs in the lines.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub byte: u8,
    pub usage: Usage,
    /// The commonest number of cuts that it makes in a line.
    pub usual_cuts: usize,
    /// The share of the lines that have just so many.
    pub share: f32,
    /// The share of the lines that have any.
    pub spread: f32,
}

/// The candidates in `lines`, from the likeliest.
pub fn find(cpu: Cpu, lines: &[&[u8]], role: Role) -> Vec<Candidate> {
    let is_short_enough = |line: &&[u8]| line.len() <= LONGEST_LINE;
    let lines = Vec::from_iter(lines.iter().copied().filter(is_short_enough));
    let (first, later) = lines.split_at(lines_to_glance_at(&lines));
    likeliest_bytes(first)
        .into_iter()
        .filter_map(|(byte, usage)| measure(cpu, byte, usage, role, first, later))
        .collect()
}

fn lines_to_glance_at(lines: &[&[u8]]) -> usize {
    let len: usize = lines.iter().take(FEW_LINES).map(|line| line.len()).sum();
    let wanted = if len > GLANCE {
        FEW_LINES / 2
    } else {
        FEW_LINES
    };
    wanted.min(lines.len())
}

/// The few bytes that are worth measuring, by their weighted counts in the starts of `lines`.
fn likeliest_bytes(lines: &[&[u8]]) -> Vec<(u8, Usage)> {
    let starts = Vec::from_iter(lines.iter().map(|line| &line[..line.len().min(GLANCE)])).concat();
    let counts = Counts::of(&starts);
    let frequent = counts
        .present()
        .filter(|&(_, count)| 2 * count > lines.len() as u64);
    let mut likeliest =
        Vec::from_iter(frequent.filter_map(|(byte, _)| Some((byte, Usage::of(byte)?))));
    likeliest.sort_by_key(|&(byte, usage)| Reverse(counts.0[usize::from(byte)] * usage as u32));
    likeliest.truncate(MOST_CANDIDATES);
    // This spares most text a pass for each of its points and dashes.
    likeliest.retain(|&(byte, usage)| {
        let count = counts.0[usize::from(byte)] as usize;
        let makes_short_cells = 2 * SHORT_CELL * count >= starts.len();
        usage != Usage::InsideCells || byte == b':' || makes_short_cells
    });
    likeliest
}

/// `None` if `byte` is no separator. Mostly the `first` lines show that, and the `later` ones are
/// not cut.
fn measure(
    cpu: Cpu,
    byte: u8,
    usage: Usage,
    role: Role,
    first: &[&[u8]],
    later: &[&[u8]],
) -> Option<Candidate> {
    let count_cuts = |line: &&[u8]| cuts_in(cpu, line, [byte; _]);
    let uncut_lines = |cuts: &[usize]| cuts.iter().filter(|&&cuts| cuts == 0).count();
    let mut cuts = Vec::from_iter(first.iter().map(count_cuts));
    if 2 * uncut_lines(&cuts) > first.len() {
        return None;
    }
    let may_vary = usage.is_telling() || usage == Usage::Space && role == Role::Names;
    if !may_vary && commonest(cuts.iter().copied()).share < PROMISING_SHARE {
        return None;
    }
    cuts.extend(later.iter().map(count_cuts));
    let usual = commonest(cuts.iter().copied());
    let candidate = Candidate {
        byte,
        usage,
        usual_cuts: usual.value,
        share: usual.share,
        spread: 1.0 - uncut_lines(&cuts) as f32 / cuts.len() as f32,
    };
    (1..MOST_COLUMNS)
        .contains(&usual.value)
        .then_some(candidate)
}

pub fn cuts_in(cpu: Cpu, line: &[u8], separators: Separators) -> usize {
    let mut cuts = 0;
    for_each_cut(cpu, line, separators, |_| cuts += 1);
    cuts
}

/// The commonest of some values.
pub struct Commonest {
    pub value: usize,
    /// The share of all values that equal it.
    pub share: f32,
}

/// In a tie, the highest value wins. Without any values, it is 0 and has the whole share.
pub fn commonest(values: impl Iterator<Item = usize>) -> Commonest {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    let runs = values.chunk_by(|a, b| a == b);
    let longest = runs.max_by_key(|equals| equals.len()).unwrap_or(&[0]);
    Commonest {
        value: longest[0],
        share: longest.len() as f32 / values.len().max(1) as f32,
    }
}
