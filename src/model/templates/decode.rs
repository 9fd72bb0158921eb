//! Reads the body of a templates block.

use bytemuck::cast_slice_mut;

use super::describe::Report;
use super::layout::{MOST_MARKS, Method, Plan};
use super::print::Printer;
use super::slots::Slots;
use super::symbols::SymbolReader;
use crate::bytes::{Scratch, take, take_count, take_varint};
use crate::error::Defect;
use crate::model::lists::Reader;
use crate::model::spelling::{form, values};
use crate::simd::dispatch;

/// Adds to the `report`, if one is wanted.
pub fn decode(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    out: &mut [u8],
    report: Option<&mut Report>,
) -> Result<(), Defect> {
    let cpu = reader.cpu();
    let len = take_count(input, "the size of the skeleton", out.len())?;
    reader.with_scratch(len, |reader, skeleton| {
        let (unread, mut slots) = (input.len(), Slots::default());
        reader.list(input, skeleton)?;
        let skeleton_size = unread - input.len();
        slots
            .fill(cpu, skeleton)
            .ok_or(Defect::Marks { limit: MOST_MARKS })?;
        let printer =
            Printer::new(form::read_list(reader, input, usize::MAX)?).ok_or(Defect::Form)?;
        let (mut steps, mut forms) = (vec![0; slots.ranges.len()], vec![0; slots.ranges.len()]);
        reader.list(input, &mut steps)?;
        reader.list(input, &mut forms)?;
        let plans = steps
            .into_iter()
            .zip(forms)
            .map(|(steps, form)| Plan::new(steps, form))
            .collect();
        let count = slots.positions.len();
        let mut body = Body {
            sizes: vec![0.0; slots.ranges.len()],
            slots,
            plans,
            input,
        };

        reader.with_scratch(count * (size_of::<u64>() + 1), |reader, room| {
            let (values, choices) = room.split_at_mut(count * size_of::<u64>());
            let values = cast_slice_mut(values);
            body.read_choices(reader, printer.forms(), choices)?;
            body.read_symbols(reader, values)?;
            body.read_columns(reader, values)?;
            printer
                .print(cpu, skeleton, &body.slots, values, choices, out)
                .ok_or(Defect::Slots)
        })?;
        if let Some(report) = report {
            report.add(skeleton, skeleton_size, &body.slots, &body.sizes);
        }
        Ok(())
    })
}

/// The part of a block that holds its numbers. They are read into lists that are sorted by slot.
struct Body<'a, 'input> {
    input: &'a mut &'input [u8],
    slots: Slots,
    plans: Vec<Plan>,
    /// The bytes that each slot has taken. A shared list counts for each in proportion.
    sizes: Vec<f32>,
}

impl Body<'_, '_> {
    fn read_choices(
        &mut self,
        reader: &mut dyn Reader,
        forms: usize,
        choices: &mut [u8],
    ) -> Result<(), Defect> {
        let own =
            |slot: usize| self.slots.range(slot).len() * usize::from(self.plans[slot].has_choices);
        let (count, unread) = ((0..self.plans.len()).map(own).sum(), self.input.len());
        reader.with_scratch(count, |reader, room| {
            let mut stored = reader.view_list(self.input, room)?;
            let each = (unread - self.input.len()) as f32 / count.max(1) as f32;
            let highest = stored
                .iter()
                .fold(0, |highest, &choice| choice.max(highest));
            for (slot, plan) in self.plans.iter().enumerate() {
                if plan.form == 0 || usize::from(plan.form.max(highest)) > forms {
                    return Err(Defect::Slots);
                }
                let choices = &mut choices[self.slots.range(slot)];
                let stored = take(&mut stored, own(slot))?;
                choices.fill(plan.form);
                for (choice, &stored) in choices.iter_mut().zip(stored) {
                    *choice = if stored == 0 { plan.form } else { stored };
                }
                self.sizes[slot] += each * stored.len() as f32;
            }
            Ok(())
        })
    }

    fn read_symbols(&mut self, reader: &mut dyn Reader, values: &mut [u64]) -> Result<(), Defect> {
        let extra_len = take_varint(self.input)?;
        let mut spelled = SymbolReader::new(take(self.input, extra_len)?);
        for group in self
            .slots
            .by_group(&self.plans)
            .into_iter()
            .filter(|group| group.symbols > 0)
        {
            reader.with_scratch(group.symbols, |reader, room| {
                let unread = self.input.len();
                let mut symbols = reader.view_list(self.input, room)?;
                let each = (unread - self.input.len()) as f32 / group.symbols as f32;
                dispatch!(reader.cpu(), {
                    if !symbols
                        .iter()
                        .fold(true, |all, &symbol| all & SymbolReader::has_meaning(symbol))
                    {
                        return Err(Defect::Slots);
                    }
                    for &slot in &group.slots {
                        let plan = self.plans[slot];
                        let values = &mut values[self.slots.range(slot)];
                        let bits = spelled.bits();
                        let symbols = take(&mut symbols, plan.symbols(values.len()))?;
                        spelled.read(plan.method, symbols, values);
                        if plan.method == Method::Constant {
                            values.fill(values[0]);
                        }
                        self.sizes[slot] +=
                            each * symbols.len() as f32 + (spelled.bits() - bits) as f32 / 8.0;
                    }
                    Ok(())
                })
            })?;
        }
        spelled.is_finished().then_some(()).ok_or(Defect::Slots)
    }

    fn read_columns(&mut self, reader: &mut dyn Reader, values: &mut [u64]) -> Result<(), Defect> {
        let (mut buffer, mut column) = (Vec::new(), Vec::new());
        for slot in (0..self.plans.len()).filter(|&slot| self.plans[slot].method == Method::Column)
        {
            let (values, unread) = (&mut values[self.slots.range(slot)], self.input.len());
            values::read(reader, self.input, values.len(), &mut buffer, &mut column)?;
            (column.len() == values.len())
                .then(|| values.copy_from_slice(&column))
                .ok_or(Defect::Slots)?;
            self.sizes[slot] += (unread - self.input.len()) as f32;
        }
        Ok(())
    }
}
