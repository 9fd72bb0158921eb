//! Reads the body of a table block.
//!
//! Why it is fast:
//! - Cells are spelled a column at a time, where one is much like the next.
//! - A constant is spelled once and then pointed at. A cell that equals the one above is not even kept.

use std::mem;

use super::bands::{Band, Bands};
use super::join::join;
use super::layout::{LINE_END, MOST_CELLS, MOST_CLASSES, MOST_COLUMNS, SAME, Shape};
use super::spell::{Column, SLACK};
use crate::bytes::{SHORT_COPY, scratch, take_byte, take_count};
use crate::error::Defect;
use crate::huffman::pivot::fork;
use crate::model::lists::Reader;
use crate::model::spelling::cell::Cell;
use crate::model::spelling::form::{self, Form, Middle};
use crate::model::spelling::values::Values;
use crate::simd::{Cpu, dispatch, for_each_match};

/// What a column holds and takes, for `huff explain`.
#[derive(Clone)]
pub struct ColumnReport {
    /// Of its lines, from 0.
    pub class: usize,
    /// Its place in those lines, from 0.
    pub index: usize,
    /// The start of its first cell, which in a file with a header is its name.
    pub first_cell: Vec<u8>,
    /// The bytes of its cells.
    pub size: u64,
    /// The bytes that it takes.
    pub compressed_size: u64,
}

/// Holds the buffers, so that they serve many blocks.
#[derive(Default)]
pub struct Decoder {
    /// The cells that differ from those above, one column after the other. They point into `spelled`.
    cells: Vec<Cell>,
    bands: Bands,
    /// Borrowed for each block, so that other models can use it too.
    spelled: Vec<u8>,
    spelled_len: usize,
    steps: Vec<u8>,
    lists: Lists,
    /// `None` unless reports are wanted.
    pub reports: Option<Vec<ColumnReport>>,
}

/// The lists of the current column.
#[derive(Default)]
struct Lists {
    choices: Vec<u8>,
    /// The choices that are not [`SAME`].
    changed: Vec<u8>,
    forms: Vec<Form>,
    numbers: Vec<u64>,
    lengths: Vec<u64>,
    bytes: Vec<u8>,
}

impl Decoder {
    /// Gives back the room of its large buffers, so that mixed input does not add up those of all models.
    /// They are shrunk and not freed, as that would make the C library keep later ones of their size for good.
    pub fn release(&mut self) {
        fn shrink<T>(buffer: &mut Vec<T>) {
            buffer.clear();
            buffer.shrink_to(1);
        }
        shrink(&mut self.cells);
        shrink(&mut self.bands.changes);
        shrink(&mut self.lists.changed);
        shrink(&mut self.lists.numbers);
        shrink(&mut self.lists.bytes);
    }

    pub fn decode(
        &mut self,
        reader: &mut dyn Reader,
        input: &mut &[u8],
        out: &mut [u8],
    ) -> Result<Shape, Defect> {
        let size = out.len();
        let most_cells = MOST_CELLS.min(out.len());
        let classes = take_byte(input)?.into();
        Defect::at_most("the number of classes", classes, MOST_CLASSES)?;
        let lines = take_count(input, "the number of lines", most_cells)?;
        reader.list(input, scratch(&mut self.steps, lines))?;
        self.cells.clear();
        // Growing step by step would leave holes in the heap, and room that is not used takes no memory.
        self.cells.reserve(most_cells / 2);
        self.spelled_len = 0;
        self.spelled = reader.buffers().take();
        scratch(&mut self.spelled, out.len() + SLACK);
        self.bands.reset(classes);

        let mut cells_left = most_cells;
        let mut has_line_ends = false;
        for class in 0..classes {
            for index in 0..take_count(input, "the number of columns", MOST_COLUMNS)? {
                let first = self.cells.len();
                let unread = input.len();
                self.lists.read(reader, input, cells_left)?;
                cells_left -= self.lists.choices.len();
                let most_text = size - self.spelled_len + self.lists.choices.len();
                let text_len = take_count(input, "the size of a column's text", most_text)?;
                // The output is not written until all columns are spelled, so it can hold their text meanwhile.
                let mut long_text = Vec::new();
                let text = match out.get_mut(..text_len) {
                    Some(room) => room,
                    None => scratch(&mut long_text, text_len),
                };
                reader.list(input, text)?;
                let has_lengths = !self.lists.lengths.is_empty();
                has_line_ends |= self.reports.is_some() && has_lengths && text.contains(&LINE_END);
                self.spell(reader.cpu(), text, size).ok_or(Defect::Cells)?;
                let changed = first..self.cells.len();
                let Lists { choices, forms, .. } = &self.lists;
                self.bands
                    .add_column(reader.cpu(), class, choices, forms, changed);
                self.report(class, index, first, unread - input.len());
            }
        }
        let shape = Shape {
            has_line_ends,
            ..self.shape(lines)
        };
        let steps = &self.steps[..lines];
        let bands = &self.bands;
        dispatch!(
            reader.cpu(),
            join(steps, bands, &self.cells, &self.spelled, out)
        )
        .ok_or(Defect::Cells)?;
        reader.buffers().give_back(mem::take(&mut self.spelled));
        Ok(shape)
    }

    /// Adds the cells of the current column. `None` if its lists do not fit together,
    /// or if all that is spelled would pass `most` bytes.
    fn spell(&mut self, cpu: Cpu, text: &[u8], most: usize) -> Option<()> {
        let choices = &self.lists.changed;
        let forms = &self.lists.forms;
        let numbers = &self.lists.numbers;
        let lengths = &mut self.lists.lengths;
        let mark_len = usize::from(lengths.is_empty());
        if lengths.is_empty() {
            let mut start = 0;
            for_each_match(cpu, text, LINE_END, |end| {
                // More texts than cells are an error in any case.
                lengths
                    .extend(Some((end - start) as u64).filter(|_| lengths.len() <= choices.len()));
                start = end + 1;
            });
        }
        let spelled = &mut self.spelled[..];
        let mut end = self.spelled_len;
        let mut constants = [Cell::default(); 1 << u8::BITS];
        for index in (0..forms.len()).filter(|&index| forms[index].middle == Middle::Nothing) {
            constants[index + 1] = Cell::new(end, forms[index].before.put(spelled, end));
            end = Some(constants[index + 1].range().end).filter(|&end| end <= most)?;
        }
        let highest = choices.iter().copied().fold(0, u8::max);
        if usize::from(highest) > forms.len() || *self.lists.choices.first()? == SAME {
            return None;
        }

        let first = self.cells.len();
        if forms.iter().all(|form| form.middle == Middle::Nothing) {
            self.cells
                .extend(choices.iter().map(|&choice| constants[usize::from(choice)]));
            self.spelled_len = end;
            return (numbers.is_empty() && lengths.is_empty() && text.is_empty()).then_some(());
        }
        self.cells.resize(first + choices.len(), Cell::default());
        let column = Column {
            choices,
            forms,
            constants: &constants,
            numbers,
            lengths,
            text,
            mark_len,
        };
        self.spelled_len = column.spell(cpu, &mut self.cells[first..], spelled, end, most)?;
        Some(())
    }

    fn report(&mut self, class: usize, index: usize, first: usize, compressed_size: usize) {
        let Some(reports) = &mut self.reports else {
            return;
        };
        let Some(band) = self.bands.classes[class].last() else {
            return;
        };
        let cells = self.bands.cells_of(band, band.width - 1);
        let name = &self.spelled[self.cells[first].range()];
        reports.push(ColumnReport {
            class,
            index,
            first_cell: name[..name.len().min(SHORT_COPY)].to_vec(),
            size: cells.map(|cell| u64::from(self.cells[cell].len)).sum(),
            compressed_size: compressed_size as u64,
        });
    }

    fn shape(&self, lines: usize) -> Shape {
        let mut shape = Shape::default();
        let mut most_lines = 0;
        for bands in &self.bands.classes {
            let Some(first) = bands.first().filter(|band| 20 * band.rows.len() > lines) else {
                continue;
            };
            let rows = first.rows.len();
            let reached_by = |share: usize| -> usize {
                let is_reached = |band: &&Band| 100 * band.rows.len() > share * rows;
                bands.iter().filter(is_reached).map(|band| band.width).sum()
            };
            shape.classes += 1;
            shape.columns += reached_by(10);
            shape.is_ragged |= reached_by(10) > reached_by(90);
            if rows >= most_lines
                && let Some(middle) = self.bands.cells_of(first, 0).nth(rows / 2)
            {
                let cell = &self.spelled[self.cells[middle].range()];
                shape.separator = cell.last().copied().unwrap_or(0);
                most_lines = rows;
            }
        }
        shape
    }
}

impl Lists {
    /// Reads all of a column but its text.
    fn read(
        &mut self,
        reader: &mut dyn Reader,
        input: &mut &[u8],
        most_cells: usize,
    ) -> Result<(), Defect> {
        let cells = take_count(input, "the number of cells", most_cells)?;
        self.choices.resize(cells, SAME);
        reader.list(input, &mut self.choices)?;
        let bitmap = scratch(&mut self.bytes, fork::bitmap_room(cells));
        let changed = scratch(&mut self.changed, fork::others_room(cells));
        let count = fork::split(reader.cpu(), &self.choices, SAME, bitmap, changed);
        self.changed.truncate(count);

        self.forms = form::read_list(reader, input, cells)?;

        Values::read(reader, input, cells, &mut self.bytes)?.widen(&mut self.numbers);
        Values::read(reader, input, cells, &mut self.bytes)?.widen(&mut self.lengths);
        Ok(())
    }
}
