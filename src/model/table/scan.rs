//! The kernel that cuts the lines of a table into cells, and sorts those into columns.
//! It reads nothing past the end of its text.
//!
//! Why it is fast: a few comparisons turn 64 bytes into a bitmap of where something
//! may end, and only the set bits are visited.

use fearless_simd::{prelude::*, u8x64};

use super::layout::{
    CELLS_AHEAD, CLASSES, Dialect, LINE_END, MOST_CELLS, MOST_COLUMNS, QUOTE, Separators, UNCUT,
};
use crate::bytes::zero_padded;
use crate::format::SECTION_SIZE;
use crate::model::spelling::cell::Cell;
use crate::simd::{Cpu, Need, WIDE, dispatch, prefetch};

/// The most cells that the encoder puts into a block. With this many, the numbers of one column
/// still fit a section, and so does a decoder's list of cells.
pub const CELLS_PER_BLOCK: usize = SECTION_SIZE / size_of::<u64>();

/// The cells of some whole lines.
#[derive(Default)]
pub struct Grid {
    /// The class of each line.
    pub classes: Vec<u8>,
    /// The columns of each class. The columns past the last one in use are empty.
    pub columns: [Vec<Vec<Cell>>; CLASSES],
}

impl Grid {
    /// Cuts as many whole lines from the start of `text` as one block can hold. Returns their
    /// length.
    pub fn fill(&mut self, cpu: Cpu, dialect: &Dialect, text: &[u8]) -> usize {
        self.clear();
        let last_end = text.iter().rposition(|&byte| byte == LINE_END);
        let text = &text[..last_end.map_or(0, |last| last + 1)];
        dispatch!(cpu, simd => self.cut_lines(dialect, text, #[inline(always)] |piece, separators| stops_vectors(simd, piece, separators)),
            else self.cut_lines(dialect, text, stops_scalar))
    }

    /// Keeps the room of the columns, unless tables of many shapes have made that too much.
    fn clear(&mut self) {
        let room: usize = self.columns.iter().flatten().map(Vec::capacity).sum();
        if room > MOST_CELLS {
            *self = Self::default();
        }
        self.classes.clear();
        self.columns.iter_mut().flatten().for_each(Vec::clear);
    }

    /// Does the work of [`Self::fill`]. `stops` looks at the next 64 bytes, in the way of some CPU.
    #[inline(always)]
    fn cut_lines(
        &mut self,
        dialect: &Dialect,
        text: &[u8],
        stops: impl Fn(&[u8], Separators) -> Stops + Copy,
    ) -> usize {
        let mut start = 0;
        let mut cells = 0;
        let mut class = dialect.rule.classes() - 1;
        while start < text.len() && cells + MOST_COLUMNS <= CELLS_PER_BLOCK {
            class = dialect.rule.class(class, text[start]);
            self.classes.push(class as u8);
            let columns = &mut self.columns[class];
            let mut column = 0;
            let mut cell_start = start;
            let end = cut_line(text, start, dialect.separators[class], stops, |end| {
                // The last column takes whatever is left of a line.
                if column + 1 < MOST_COLUMNS {
                    push(columns, column, Cell::new(cell_start, end));
                    column += 1;
                    cell_start = end;
                }
            });
            push(columns, column, Cell::new(cell_start, end));
            start = end;
            cells += column + 1;
        }
        start
    }
}

#[inline(always)]
fn push(columns: &mut Vec<Vec<Cell>>, column: usize, cell: Cell) {
    match columns.get_mut(column) {
        Some(cells) => {
            // A wide table has more columns than the CPU can follow by itself.
            let end = cells.as_ptr_range().end;
            prefetch(end.wrapping_add(CELLS_AHEAD), Need::Soon);
            cells.push(cell)
        }
        None => columns.push(vec![cell]),
    }
}

/// Calls `cut` with the end of each cell of `line` but its last.
pub fn for_each_cut(cpu: Cpu, line: &[u8], separators: Separators, cut: impl FnMut(usize)) {
    dispatch!(cpu, simd => cut_line(line, 0, separators, #[inline(always)] |piece, separators| stops_vectors(simd, piece, separators), cut),
        else cut_line(line, 0, separators, stops_scalar, cut));
}

/// For the next 64 bytes, a bit for each that is of some kind.
#[derive(Clone, Copy, Default)]
struct Stops {
    line_ends: u64,
    separators: u64,
    quotes: u64,
    spaces: u64,
}

#[inline(always)]
fn stops_vectors<S: Simd>(simd: S, text: &[u8], separators: Separators) -> Stops {
    let bytes = match text.first_chunk() {
        Some(bytes) => u8x64::load_array_ref(simd, bytes),
        None => u8x64::load_array(simd, zero_padded(text)),
    };
    let mut stops = Stops::default();
    if separators != UNCUT {
        let [a, b, c] = separators;
        stops.separators = (bytes.simd_eq(a) | bytes.simd_eq(b) | bytes.simd_eq(c)).to_bitmask();
        stops.quotes = bytes.simd_eq(QUOTE).to_bitmask();
        stops.spaces = bytes.simd_eq(b' ').to_bitmask();
    }
    stops.line_ends = bytes.simd_eq(LINE_END).to_bitmask();
    stops
}

fn stops_scalar(text: &[u8], separators: Separators) -> Stops {
    let mut stops = Stops::default();
    for (index, byte) in text.iter().take(WIDE).enumerate() {
        stops.line_ends |= u64::from(*byte == LINE_END) << index;
        stops.separators |= u64::from(separators.contains(byte)) << index;
        stops.quotes |= u64::from(*byte == QUOTE && separators != UNCUT) << index;
        stops.spaces |= u64::from(*byte == b' ') << index;
    }
    stops
}

/// Calls `cut` with the end of each cell but the last of the line at `start`, and returns the end
/// of the line, which must have one.
///
/// A quote at the start of a cell hides separators and line ends until it closes. Getting that
/// wrong only costs size.
#[inline(always)]
fn cut_line(
    text: &[u8],
    start: usize,
    separators: Separators,
    stops: impl Fn(&[u8], Separators) -> Stops,
    mut cut: impl FnMut(usize),
) -> usize {
    let mut offset = start;
    let mut is_quoted = false;
    // The only place where a quote would open.
    let mut may_open = start;
    // 1 if the byte before `offset` is a space. The start of the line counts as one.
    let mut follows_space = 1;
    loop {
        let found = stops(&text[offset..], separators);
        let Stops {
            line_ends,
            quotes,
            spaces,
            ..
        } = found;
        // Spaces that align a cell belong to it.
        let padding = spaces & (spaces << 1 | follows_space);
        follows_space = spaces >> (WIDE - 1);
        let before_end = line_ends.wrapping_sub(1) & !line_ends;
        let mut places = (found.separators | quotes) & !padding & before_end;
        // Without quotes, each place is a cut.
        if quotes & before_end == 0 && !is_quoted {
            while places != 0 {
                may_open = offset + places.trailing_zeros() as usize + 1;
                cut(may_open);
                places &= places - 1;
            }
        }
        while places != 0 {
            let index = places.trailing_zeros() as usize;
            let is_quote = places & places.wrapping_neg() & quotes != 0;
            places &= places - 1;
            if !is_quote && !is_quoted {
                cut(offset + index + 1);
                may_open = offset + index + 1;
            } else if is_quote && (is_quoted || offset + index == may_open) {
                // A doubled quote closes and opens again.
                is_quoted = !is_quoted;
                may_open = offset + index + 1;
            }
        }
        if line_ends == 0 {
            offset += WIDE;
            continue;
        }
        let end = offset + line_ends.trailing_zeros() as usize + 1;
        if is_quoted && let Some(quote) = closing_quote(&text[end..], separators) {
            offset = end + quote;
            follows_space = 0;
        } else {
            return end;
        }
    }
}

/// Where a quoted cell that has reached a line end is closed. `None` unless the next lone quote
/// ends a cell.
#[cold]
fn closing_quote(text: &[u8], separators: Separators) -> Option<usize> {
    let mut start = 0;
    loop {
        let quote = start + text[start..].iter().position(|&byte| byte == QUOTE)?;
        match *text.get(quote + 1)? {
            QUOTE => start = quote + 2,
            next => {
                return (separators.contains(&next) || matches!(next, b'\r' | LINE_END))
                    .then_some(quote);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_hide_separators_only_from_the_start_of_a_cell() {
        let long = format!("\"{}\",", ",".repeat(70));
        let cells = ["a,", r#""b,""c,""","#, "5\" disk,", ",", &long, "\"a,z\n"];
        for cpu in Cpu::levels() {
            let line = cells.concat();
            let mut ends = vec![0];
            for_each_cut(cpu, line.as_bytes(), [b','; 3], |end| ends.push(end));
            ends.push(line.len());
            let found = ends.windows(2).map(|ends| &line[ends[0]..ends[1]]);
            assert!(found.eq(cells), "{cpu:?}");
        }
    }
}
