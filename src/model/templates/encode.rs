//! Writes templates blocks.

use bytemuck::cast_slice_mut;

use super::layout::{Method, Plan};
use super::lift::Lifted;
use super::plan;
use super::slots::Slots;
use super::symbols::SymbolWriter;
use crate::bytes::{Scratch, put_varint};
use crate::model::block::{Kind, Piece};
use crate::model::lists::{Holds, Writer};
use crate::model::spelling::{form, values};
use crate::simd::{Cpu, dispatch};

/// Holds the buffers, so that they serve many blocks.
#[derive(Default)]
pub struct Encoder {
    lifted: Lifted,
    slots: Slots,
}

/// The numbers of a block, slot after slot.
struct Sorted<'a> {
    pub values: &'a mut [u64],
    pub choices: &'a mut [u8],
}

impl Encoder {
    pub fn encode(&mut self, writer: &mut dyn Writer, mut piece: Piece, out: &mut Vec<u8>) {
        while !piece.bytes.is_empty() {
            let len = self.lifted.fill(writer.cpu(), piece.bytes);
            piece.take(len).write_header(Kind::Templates, out);
            put_varint(self.lifted.skeleton().len(), out);
            writer.list(self.lifted.skeleton(), Holds::Text, out);
            self.write_slots(writer, out);
        }
    }

    /// Sorts what was lifted into slots, and writes those.
    fn write_slots(&mut self, writer: &mut dyn Writer, out: &mut Vec<u8>) {
        let cpu = writer.cpu();
        let count = self.lifted.values.len();
        self.slots
            .fill(cpu, self.lifted.skeleton())
            .expect("lifting stops at the limit");
        assert_eq!(self.slots.positions.len(), count);
        writer.with_scratch(count * (size_of::<u64>() + 1), |writer, room| {
            let (values, choices) = room.split_at_mut(count * size_of::<u64>());
            let mut sorted = Sorted {
                values: cast_slice_mut(values),
                choices,
            };
            let plans = self.sort_and_plan(cpu, &mut sorted);
            self.write_numbers(writer, plans, &sorted, out);
        })
    }

    fn sort_and_plan(&mut self, cpu: Cpu, Sorted { values, choices }: &mut Sorted) -> Vec<Plan> {
        let Self { lifted, slots } = self;
        let mut planned = Vec::new();
        let values = &mut **values;
        let choices = &mut **choices;
        let indices = slots.tickets.iter().copied().map(slots.index_of());
        for ((index, &value), &choice) in indices.zip(&lifted.values).zip(&lifted.choices) {
            values[index] = value;
            choices[index] = choice;
        }
        dispatch!(
            cpu,
            for range in (0..slots.ranges.len()).map(|slot| slots.range(slot)) {
                planned.push(plan::plan(
                    &mut lifted.reader.forms,
                    &mut values[range.clone()],
                    &mut choices[range],
                ));
            }
        );
        planned
    }

    fn write_numbers(
        &self,
        writer: &mut dyn Writer,
        mut plans: Vec<Plan>,
        sorted: &Sorted,
        out: &mut Vec<u8>,
    ) {
        let slots = &self.slots;
        plan::separate_busy(&mut plans, |slot| slots.range(slot).len());
        form::write_list(writer, &self.lifted.reader.forms.entries, usize::MAX, out);
        writer.list(
            &Vec::from_iter(plans.iter().map(|plan| plan.steps())),
            Holds::Bytes,
            out,
        );
        writer.list(
            &Vec::from_iter(plans.iter().map(|plan| plan.form)),
            Holds::Bytes,
            out,
        );
        let mut buffer = writer.buffers().take();
        buffer.clear();
        for slot in (0..plans.len()).filter(|&slot| plans[slot].has_choices) {
            buffer.extend_from_slice(&sorted.choices[slots.range(slot)]);
        }
        writer.list(&buffer, Holds::Text, out);
        self.write_symbols(writer, &plans, sorted.values, out);
        for slot in (0..plans.len()).filter(|&slot| plans[slot].method == Method::Column) {
            values::write(
                writer,
                sorted.values[slots.range(slot)].iter().copied(),
                &mut buffer,
                out,
            );
        }
        writer.buffers().give_back(buffer);
    }

    fn write_symbols(
        &self,
        writer: &mut dyn Writer,
        plans: &[Plan],
        values: &[u64],
        out: &mut Vec<u8>,
    ) {
        let cpu = writer.cpu();
        let groups = self.slots.by_group(plans);
        let count: usize = groups.iter().map(|group| group.symbols).sum();
        writer.with_scratch(count + (count + 2) * size_of::<u64>(), |writer, room| {
            let (symbols, extra) = room.split_at_mut(count);
            let mut spelled = SymbolWriter::new(extra);
            let mut rest = &mut *symbols;
            dispatch!(
                cpu,
                for &slot in groups.iter().flat_map(|group| &group.slots) {
                    let plan = plans[slot];
                    let values = &values[self.slots.range(slot)];
                    spelled.write(
                        plan.method,
                        values,
                        rest.split_off_mut(..plan.symbols(values.len()))
                            .unwrap_or_default(),
                    );
                }
            );
            let extra_len = spelled.bits().div_ceil(8);
            put_varint(extra_len, out);
            out.extend_from_slice(&extra[..extra_len]);
            let mut rest = &*symbols;
            for group in &groups {
                writer.list(
                    rest.split_off(..group.symbols).unwrap_or_default(),
                    Holds::Bytes,
                    out,
                );
            }
        });
    }
}
