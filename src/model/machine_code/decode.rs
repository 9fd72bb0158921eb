//! Reads the body of a machine code block, and turns its skeleton into the original, span by span.
//!
//! Why it is fast: the skeleton is as long as the original, so no byte has to move.

use super::layout::{Content, Machine, SORTS, Span, WORD};
use super::operands::{self, Supply};
use super::report::Report;
use super::{arm64, x86};
use crate::bytes::{Scratch, take_count};
use crate::error::Defect;
use crate::model::lists::Reader;
use crate::model::repeats::copy_match;

/// Fills `list` from `start` on, and returns what its lists took. `list` ends where the block
/// does, and `earlier` sections may come before it.
pub fn decode(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    earlier: &[u8],
    list: &mut [u8],
    start: usize,
) -> Result<Report, Defect> {
    let len = list.len() - start;
    let mut report = Report::default();
    let mut unread = input.len();
    let mut size_read = |input: &[u8]| std::mem::replace(&mut unread, input.len()) - input.len();

    reader.list(input, &mut list[start..])?;
    report.skeleton.add(len, size_read(input));

    // Where each list starts among all operands, and where the last ends.
    let mut borders = [0; SORTS + 1];
    for sort in 0..SORTS {
        let count = take_count(input, "the number of operands", len / WORD - borders[sort])?;
        borders[sort + 1] = borders[sort] + count;
    }
    reader.with_scratch(WORD * borders[SORTS], |reader, room| {
        let operands = bytemuck::cast_slice_mut(room);
        for (sort, &[first, end]) in borders.array_windows().enumerate() {
            operands::read(reader, input, &mut operands[first..end])?;
            report.operands[sort].add(end - first, size_read(input));
        }

        let cpu = reader.cpu();
        let next = std::array::from_fn(|sort| borders[sort]);
        let mut supply = Supply { operands, next };
        let mut done = 0;
        while done < len {
            let span = Span::read(input, len - done)?;
            let bytes = &mut list[start + done..][..span.len];
            match span.content {
                Content::Data => {}
                Content::Code(Machine::X86) => x86::join(cpu, bytes, done, &mut supply),
                Content::Code(Machine::Arm64) => arm64::join(cpu, bytes, done, &mut supply),
                Content::Copy { offset } => {
                    copy_match(earlier, list, start + done, span.len, offset)?
                }
            }
            done += span.len;
            report.spans.add(1, size_read(input));
        }
        (supply.next == borders[1..])
            .then_some(report)
            .ok_or(Defect::Operands)
    })
}
