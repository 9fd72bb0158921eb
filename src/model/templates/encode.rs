//! Writes templates blocks.
//!
//! The numbers are lifted out of the text, which leaves a *skeleton*. They are sorted into *slots*
//! by the text before them, and each slot is coded by a *plan* of its own.

use bytemuck::cast_slice_mut;

use super::layout::{Method, SlotPlan};
use super::lift::Lifted;
use super::plan;
use super::slots::Slots;
use super::symbols::SymbolWriter;
use crate::bytes::{Scratch, put_varint};
use crate::model::block::{Kind, Piece};
use crate::model::lists::{Holds, Overhead, Writer};
use crate::model::spelling::form_list::{self, MOST_FORMS};
use crate::model::spelling::values;
use crate::simd::{Cpu, dispatch};

/// Holds the buffers, so that they serve many blocks.
#[derive(Default)]
pub struct Encoder {
    lifted: Lifted,
    slots: Slots,
}

/// The numbers of a block, slot after slot.
struct Sorted<'a> {
    values: &'a mut [u64],
    /// Each names the form in which its number is spelled.
    choices: &'a mut [u8],
}

impl Encoder {
    /// Appends a block for as much of `piece` as fits one, and takes that from it.
    pub fn encode(
        &mut self,
        writer: &mut dyn Writer,
        piece: &mut Piece,
        out: &mut Vec<u8>,
    ) -> Overhead {
        let len = self.lifted.fill(writer.cpu(), piece.bytes);
        piece.take(len).write_header(Kind::Templates, out);
        put_varint(self.lifted.skeleton().len(), out);
        let overhead = writer.list(self.lifted.skeleton(), Holds::Text, out);
        overhead + self.write_slots(writer, out)
    }

    /// Sorts what was lifted into slots, and writes those.
    fn write_slots(&mut self, writer: &mut dyn Writer, out: &mut Vec<u8>) -> Overhead {
        let cpu = writer.cpu();
        let count = self.lifted.values.len();
        self.slots
            .fill(cpu, self.lifted.skeleton())
            .expect("lifting stops at the limit");
        assert_eq!(self.slots.positions.len(), count);
        writer.with_scratch(count * (size_of::<u64>() + 1), |writer, room| {
            let (values, choices) = room.split_at_mut(count * size_of::<u64>());
            let sorted = Sorted {
                values: cast_slice_mut(values),
                choices,
            };
            self.sort(sorted.values, sorted.choices);
            let plans = self.plan(cpu, sorted.values, sorted.choices);
            self.write_numbers(writer, &plans, &sorted, out)
        })
    }

    /// Fills `values` and `choices` with those that were lifted, slot after slot.
    fn sort(&self, values: &mut [u64], choices: &mut [u8]) {
        let Self { lifted, slots } = self;
        let indices = slots.tickets.iter().copied().map(slots.index_of());
        for ((index, &value), &choice) in indices.zip(&lifted.values).zip(&lifted.choices) {
            values[index] = value;
            choices[index] = choice;
        }
    }

    /// Makes a plan for each slot, which may rewrite its `values` and `choices`.
    fn plan(&mut self, cpu: Cpu, values: &mut [u64], choices: &mut [u8]) -> Vec<SlotPlan> {
        let slots = &self.slots;
        let forms = &mut self.lifted.reader.forms;
        let mut plans = Vec::new();
        dispatch!(
            cpu,
            for range in (0..slots.ranges.len()).map(|slot| slots.range(slot)) {
                let values = &mut values[range.clone()];
                plans.push(plan::plan(forms, values, &mut choices[range]));
            }
        );
        plan::separate_busy(&mut plans, |slot| slots.range(slot).len());
        plans
    }

    fn write_numbers(
        &self,
        writer: &mut dyn Writer,
        plans: &[SlotPlan],
        sorted: &Sorted,
        out: &mut Vec<u8>,
    ) -> Overhead {
        let slots = &self.slots;
        let mut overhead =
            form_list::write(writer, &self.lifted.reader.forms.entries, MOST_FORMS, out);
        overhead += write_plans(writer, plans, out);

        let mut buffer = writer.buffers().take();
        buffer.clear();
        for slot in (0..plans.len()).filter(|&slot| plans[slot].has_choices) {
            buffer.extend_from_slice(&sorted.choices[slots.range(slot)]);
        }
        overhead += writer.list(&buffer, Holds::Text, out);

        overhead += self.write_symbols(writer, plans, sorted.values, out);
        for slot in (0..plans.len()).filter(|&slot| plans[slot].method == Method::Column) {
            let column = sorted.values[slots.range(slot)].iter().copied();
            overhead += values::write(writer, column, &mut buffer, out);
        }
        writer.buffers().give_back(buffer);
        overhead
    }

    /// Writes the numbers of all slots that are not columns: their extra bits, and a list of
    /// symbols for each group.
    fn write_symbols(
        &self,
        writer: &mut dyn Writer,
        plans: &[SlotPlan],
        values: &[u64],
        out: &mut Vec<u8>,
    ) -> Overhead {
        let cpu = writer.cpu();
        let groups = self.slots.by_group(plans);
        let count: usize = groups.iter().map(|group| group.symbols).sum();
        let extra_room = (count + 2) * size_of::<u64>();
        writer.with_scratch(count + extra_room, |writer, room| {
            let (symbols, extra) = room.split_at_mut(count);
            let mut spelled = SymbolWriter::new(extra);
            let mut rest = &mut *symbols;
            dispatch!(
                cpu,
                for &slot in groups.iter().flat_map(|group| &group.slots) {
                    let plan = plans[slot];
                    let values = &values[self.slots.range(slot)];
                    let own = rest.split_off_mut(..plan.symbols(values.len()));
                    spelled.write(plan.method, values, own.unwrap_or_default());
                }
            );
            let extra_len = spelled.bits().div_ceil(8);
            put_varint(extra_len, out);
            out.extend_from_slice(&extra[..extra_len]);
            let mut rest = &*symbols;
            let mut overhead = Overhead::NONE;
            for group in &groups {
                let own = rest.split_off(..group.symbols).unwrap_or_default();
                overhead += writer.list(own, Holds::Bytes, out);
            }
            overhead
        })
    }
}

fn write_plans(writer: &mut dyn Writer, plans: &[SlotPlan], out: &mut Vec<u8>) -> Overhead {
    let steps = Vec::from_iter(plans.iter().map(|plan| plan.steps()));
    let overhead = writer.list(&steps, Holds::Bytes, out);
    let forms = Vec::from_iter(plans.iter().map(|plan| plan.form));
    overhead + writer.list(&forms, Holds::Bytes, out)
}
