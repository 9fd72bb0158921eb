//! Writes table blocks.

use super::column::Parts;
use super::layout::Layout;
use super::scan::Grid;
use super::{Cell, LINE_END};
use crate::bytes::{copy_with_excess, put_varint, scratch};
use crate::model::BlockEncoder;
use crate::model::block::{Extent, Kind, write_header};
use crate::simd::{Cpu, dispatch};

/// Texts that are shorter on average end with a mark. That is cheaper than a length, and repeats can span it.
const LONGEST_MARKED: usize = 24;

/// Holds the buffers, so that they serve many blocks.
#[derive(Default)]
pub struct Workspace {
    grid: Grid,
    parts: Parts,
    bytes: Vec<u8>,
}

/// Appends blocks for the whole lines of `text`, which starts `remaining` bytes before
/// the end of its list. Returns their length.
pub fn encode(
    encoder: &mut BlockEncoder,
    layout: &Layout,
    text: &[u8],
    remaining: usize,
    out: &mut Vec<u8>,
) -> usize {
    let (mut workspace, mut done) = (std::mem::take(&mut encoder.table), 0);
    while let len @ 1.. = workspace.grid.fill(encoder.cpu, layout, &text[done..]) {
        write_header(Kind::Table, Extent::new(len, remaining - done), out);
        workspace.write_body(encoder, layout.rule.classes(), &text[done..], out);
        done += len;
    }
    encoder.table = workspace;
    done
}

impl Workspace {
    fn write_body(
        &mut self,
        encoder: &mut BlockEncoder,
        classes: usize,
        text: &[u8],
        out: &mut Vec<u8>,
    ) {
        // Each class is stored as the step from the one before, so that a cycle is all alike.
        let mut before = 0;
        for class in &mut self.grid.classes {
            let step = if *class >= before {
                *class - before
            } else {
                *class + classes as u8 - before
            };
            (*class, before) = (step, *class);
        }
        out.push(classes as u8);
        put_varint(self.grid.classes.len(), out);
        encoder.list(&self.grid.classes, out);
        for columns in &self.grid.columns[..classes] {
            let columns = &columns[..columns.partition_point(|cells| !cells.is_empty())];
            put_varint(columns.len(), out);
            for cells in columns {
                self.parts.fill(encoder.cpu, text, cells);
                write_column(encoder, &self.parts, text, &mut self.bytes, out);
            }
        }
    }
}

fn write_column(
    encoder: &mut BlockEncoder,
    parts: &Parts,
    text: &[u8],
    buffer: &mut Vec<u8>,
    out: &mut Vec<u8>,
) {
    let mut forms = Vec::new();
    parts.forms.iter().for_each(|form| form.write(&mut forms));
    put_varint(parts.choices.len(), out);
    if follow_each_other(encoder.cpu, &parts.choices) {
        encoder.numbers_list(&parts.choices, 1, out);
    } else {
        encoder.list(&parts.choices, out);
    }
    put_varint(forms.len(), out);
    encoder.list(&forms, out);
    write_numbers(encoder, parts.numbers.iter().copied(), buffer, out);

    let (count, total) = (
        parts.texts.len(),
        parts
            .texts
            .iter()
            .map(|text| text.len as usize)
            .sum::<usize>(),
    );
    let has_one_length = parts
        .texts
        .iter()
        .filter(|text| text.len as usize * count != total)
        .count()
        == 0;
    let is_marked = total < LONGEST_MARKED * count && !has_one_length;
    let lengths = parts.texts.iter().take(if is_marked { 0 } else { count });
    write_numbers(encoder, lengths.map(|text| text.len.into()), buffer, out);
    let joined = join_texts(
        text,
        &parts.texts,
        usize::from(is_marked),
        scratch(buffer, total + count + 1),
    );
    put_varint(joined.len(), out);
    encoder.list(joined, out);
}

/// Whether choices come in long runs, or count up. Forms are numbered as they first occur, so a cycle of them counts up.
fn follow_each_other(cpu: Cpu, choices: &[u8]) -> bool {
    const SAMPLE: usize = 1024;
    let sample = &choices[choices.len() / 3..];
    let misses = |lag: usize, step: u8| {
        let pairs = sample.iter().zip(sample.iter().skip(lag)).take(SAMPLE);
        dispatch!(
            cpu,
            pairs.fold(0_u16, |misses, (&a, &b)| misses
                + u16::from(a.wrapping_add(step) != b))
        )
    };
    let by_chance = misses(sample.len() / 2, 0).max(misses(sample.len() / 3 + 1, 0));
    4 * misses(1, 0).min(misses(1, 1)) + SAMPLE as u16 / 8 < by_chance
}

/// Puts `mark_len` line ends after each. `room` has a byte of slack.
fn join_texts<'a>(text: &[u8], texts: &[Cell], mark_len: usize, room: &'a mut [u8]) -> &'a [u8] {
    let mut end = 0;
    for cell in texts {
        let len = cell.len as usize;
        copy_with_excess(&text[cell.start as usize..], len, &mut room[end..]);
        room[end + len] = LINE_END;
        end += len + mark_len;
    }
    &room[..end]
}

/// Writes their count, the fewest bytes that hold each, and their list.
fn write_numbers(
    encoder: &mut BlockEncoder,
    numbers: impl ExactSizeIterator<Item = u64> + Clone,
    buffer: &mut Vec<u8>,
    out: &mut Vec<u8>,
) {
    let count = numbers.len();
    put_varint(count, out);
    if count == 0 {
        return;
    }
    let all_bits = numbers.clone().fold(1, |bits, number| bits | number);
    let width = (all_bits.ilog2() as usize / 8 + 1).next_power_of_two();
    let bytes = scratch(buffer, count * width + size_of::<u64>());
    for (index, number) in numbers.enumerate() {
        bytes[index * width..][..size_of::<u64>()].copy_from_slice(&number.to_le_bytes());
    }
    out.push(width as u8);
    encoder.numbers_list(&bytes[..count * width], width, out);
}
