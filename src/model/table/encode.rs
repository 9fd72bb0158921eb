//! Writes table blocks: the class of each line, and then the columns of each class.
//!
//! A column is written as a one-byte *choice* for each cell, the *forms* that those name, and the
//! numbers and texts that go into the forms.

use super::column::Parts;
use super::layout::{Dialect, LINE_END, MOST_CELLS, MOST_CLASSES, MOST_COLUMNS};
use super::scan::Grid;
use crate::bytes::{copy_with_excess, put_varint, scratch};
use crate::model::block::{Kind, Piece};
use crate::model::lists::{Holds, Overhead, Writer};
use crate::model::spelling::cell::Cell;
use crate::model::spelling::{form_list, values};
use crate::simd::{Cpu, dispatch};

/// Texts that are shorter on average are *marked*: a line end follows each. That is cheaper than a
/// length, and a match can span it. Raising it has the decoder search more text for marks.
const LONGEST_MARKED: usize = 24;

/// The choices that are compared to see whether they follow each other. Raising it takes time, and
/// judges more surely.
const COMPARED: usize = 1024;

/// Holds the buffers, so that they serve many blocks.
#[derive(Default)]
pub struct Encoder {
    grid: Grid,
    parts: Parts,
}

impl Encoder {
    /// Appends a block for the first lines of `piece`, and takes those from it. `None` if it has no whole line.
    pub fn encode(
        &mut self,
        writer: &mut dyn Writer,
        dialect: &Dialect,
        piece: &mut Piece,
        out: &mut Vec<u8>,
    ) -> Option<Overhead> {
        let text = piece.bytes;
        let len = self.grid.fill(writer.cpu(), dialect, text);
        piece
            .take(len)
            .unless_empty()?
            .write_header(Kind::Table, out);
        Some(self.write_body(writer, dialect.rule.classes(), text, out))
    }

    fn write_body(
        &mut self,
        writer: &mut dyn Writer,
        classes: usize,
        text: &[u8],
        out: &mut Vec<u8>,
    ) -> Overhead {
        classes_to_steps(&mut self.grid.classes, classes as u8);
        let cells: usize = self.grid.columns.iter().flatten().map(Vec::len).sum();
        assert!(classes <= MOST_CLASSES && cells <= MOST_CELLS);
        out.push(classes as u8);
        put_varint(self.grid.classes.len(), out);
        let mut overhead = writer.list(&self.grid.classes, Holds::Text, out);
        let mut buffer = writer.buffers().take();
        for columns in &self.grid.columns[..classes] {
            let used = columns.partition_point(|cells| !cells.is_empty());
            assert!(used <= MOST_COLUMNS);
            put_varint(used, out);
            for cells in &columns[..used] {
                self.parts.fill(writer.cpu(), text, cells);
                overhead += write_column(writer, &self.parts, text, &mut buffer, out);
            }
        }
        writer.buffers().give_back(buffer);
        overhead
    }
}

/// Replaces each line's class with the step from the one before, so that in a cycle all are alike.
fn classes_to_steps(lines: &mut [u8], classes: u8) {
    let mut before = 0;
    for line in lines {
        let class = *line;
        let turn = if class < before { classes } else { 0 };
        *line = class + turn - before;
        before = class;
    }
}

fn write_column(
    writer: &mut dyn Writer,
    parts: &Parts,
    text: &[u8],
    buffer: &mut Vec<u8>,
    out: &mut Vec<u8>,
) -> Overhead {
    put_varint(parts.choices.len(), out);
    let holds = if follow_each_other(writer.cpu(), &parts.choices) {
        Holds::Numbers { width: 1 }
    } else {
        Holds::Text
    };
    let mut overhead = writer.list(&parts.choices, holds, out);
    overhead += form_list::write(writer, &parts.forms, parts.choices.len(), out);
    overhead += values::write(writer, parts.numbers.iter().copied(), buffer, out);
    overhead + write_texts(writer, &parts.texts, text, buffer, out)
}

/// Writes the lengths of `texts`, unless they are marked, and then their bytes. They point into
/// `text`.
fn write_texts(
    writer: &mut dyn Writer,
    texts: &[Cell],
    text: &[u8],
    buffer: &mut Vec<u8>,
    out: &mut Vec<u8>,
) -> Overhead {
    let count = texts.len();
    let lengths = texts.iter().map(|text| text.len);
    let total = lengths.clone().sum::<u32>() as usize;
    let longest = lengths.clone().fold(0, u32::max) as usize;
    // Lengths that are all equal cost next to nothing.
    let has_one_length = longest * count == total;
    let room = scratch(buffer, total + count + 1);
    let mut is_marked = total < LONGEST_MARKED * count && !has_one_length;
    let mut len = join_texts(text, texts, usize::from(is_marked), room);
    // A line end inside a text would pass for a mark.
    if is_marked && dispatch!(writer.cpu(), count_line_ends(&room[..len])) > count {
        is_marked = false;
        len = join_texts(text, texts, 0, room);
    }
    let lengths = lengths.take(if is_marked { 0 } else { count });
    let overhead = values::write(writer, lengths.map(u64::from), &mut Vec::new(), out);
    let joined = &room[..len];
    put_varint(joined.len(), out);
    overhead + writer.list(joined, Holds::Text, out)
}

/// Whether choices come in long runs, or count up. Forms are numbered as they first occur, so a
/// cycle of them counts up.
fn follow_each_other(cpu: Cpu, choices: &[u8]) -> bool {
    let sample = &choices[choices.len() / 3..];
    // How often a choice is not `step` more than the one `lag` before it.
    let misses = |lag: usize, step: u8| {
        let pairs = sample.iter().zip(sample.iter().skip(lag)).take(COMPARED);
        let missed = pairs.map(|(&a, &b)| u16::from(a.wrapping_add(step) != b));
        dispatch!(cpu, missed.sum::<u16>())
    };
    let by_chance = misses(sample.len() / 2, 0).max(misses(sample.len() / 3 + 1, 0));
    let between_neighbours = misses(1, 0).min(misses(1, 1));
    4 * between_neighbours + COMPARED as u16 / 8 < by_chance
}

#[inline(always)]
fn count_line_ends(text: &[u8]) -> usize {
    let mut count = 0_u32;
    for &byte in text {
        count += u32::from(byte == LINE_END);
    }
    count as usize
}

/// Copies `texts` into `room`, with `mark_len` line ends after each, which is 0 or 1.
/// Returns the length. `room` has a byte of slack.
fn join_texts(text: &[u8], texts: &[Cell], mark_len: usize, room: &mut [u8]) -> usize {
    let mut end = 0;
    for cell in texts {
        let len = cell.len as usize;
        copy_with_excess(&text[cell.start as usize..], len, &mut room[end..]);
        room[end + len] = LINE_END;
        end += len + mark_len;
    }
    end
}
