//! Reads the body of a templates block.
//!
//! The block has a *skeleton*, which is its text with a *mark* for each number, and then the
//! numbers. Those are sorted into *slots* by the text before them. The decoder spells the numbers
//! of each slot, and then puts them in place of the marks.

use std::iter::repeat_n;

use bytemuck::cast_slice_mut;

use super::describe::Report;
use super::layout::{MOST_MARKS, Method, SlotPlan};
use super::print::print;
use super::slots::{Group, Slots};
use super::spell::{Choices, Place, Speller};
use super::symbols::SymbolReader;
use crate::bytes::{Scratch, take, take_count, take_varint};
use crate::error::Defect;
use crate::model::lists::Reader;
use crate::model::spelling::form_list::{self, MOST_FORMS};
use crate::model::spelling::values::Values;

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
        let unread = input.len();
        let mut slots = Slots::default();
        reader.list(input, skeleton)?;
        let skeleton_size = unread - input.len();
        slots
            .fill(cpu, skeleton)
            .ok_or(Defect::Marks { limit: MOST_MARKS })?;
        let forms = form_list::read(reader, input, MOST_FORMS)?;
        let mut text = reader.buffers().take();
        let speller = Speller::new(cpu, forms, &mut text).ok_or(Defect::Form)?;
        let plans = read_plans(reader, input, slots.ranges.len())?;
        let count = slots.positions.len();
        let sizes = reader.with_scratch(count * (size_of::<Place>() + 1), |reader, room| {
            let (places, room) = room.split_at_mut(count * size_of::<Place>());
            let mut body = Body {
                input,
                slots: &slots,
                plans,
                choices: Vec::new(),
                speller,
                places: cast_slice_mut(places),
                sizes: vec![0.0; slots.ranges.len()],
            };
            body.read_choices(reader, room)?;
            body.read_symbols(reader)?;
            body.read_columns(reader)?;
            let spelled = body.speller.finish();
            print(cpu, skeleton, &slots, body.places, spelled, out).ok_or(Defect::Slots)?;
            Ok(body.sizes)
        })?;
        reader.buffers().give_back(text);
        if let Some(report) = report {
            report.add(skeleton, skeleton_size, &slots, &sizes);
        }
        Ok(())
    })
}

fn read_plans(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    slots: usize,
) -> Result<Vec<SlotPlan>, Defect> {
    let mut steps = vec![0; slots];
    let mut forms = vec![0; slots];
    reader.list(input, &mut steps)?;
    reader.list(input, &mut forms)?;
    let pairs = steps.into_iter().zip(forms);
    Ok(pairs
        .map(|(steps, form)| SlotPlan::new(steps, form))
        .collect())
}

/// The part of a block that holds its numbers. They are spelled as they are read, a slot at a time.
struct Body<'a, 'input> {
    input: &'a mut &'input [u8],
    slots: &'a Slots,
    plans: Vec<SlotPlan>,
    choices: Vec<Choices<'a>>,
    speller: Speller<'a>,
    /// Where the text of each number is, sorted by slot.
    places: &'a mut [Place],
    /// The bytes that each slot has taken. A shared list counts for each in proportion.
    sizes: Vec<f32>,
}

impl<'a> Body<'a, '_> {
    /// Reads which form each number has. `room` has a byte for each mark.
    fn read_choices(&mut self, reader: &mut dyn Reader, room: &'a mut [u8]) -> Result<(), Defect> {
        let stored_for =
            |slot: usize| self.slots.range(slot).len() * usize::from(self.plans[slot].has_choices);
        let count = (0..self.plans.len()).map(stored_for).sum();
        let unread = self.input.len();
        let mut stored = reader.view_list(self.input, &mut room[..count])?;
        let size_of_each = (unread - self.input.len()) as f32 / count.max(1) as f32;
        let highest = stored.iter().copied().fold(0, u8::max);
        self.choices.reserve(self.plans.len());
        for (slot, plan) in self.plans.iter().enumerate() {
            if plan.form == 0 || usize::from(plan.form.max(highest)) > self.speller.forms() {
                return Err(Defect::Slots);
            }
            let own = take(&mut stored, stored_for(slot))?;
            self.choices.push(Choices {
                usual: plan.form,
                own,
            });
            self.sizes[slot] += size_of_each * own.len() as f32;
        }
        Ok(())
    }

    /// Reads and spells the numbers of all slots that are not columns.
    fn read_symbols(&mut self, reader: &mut dyn Reader) -> Result<(), Defect> {
        let extra_len = take_varint(self.input)?;
        let mut numbers = SymbolReader::new(reader.cpu(), take(self.input, extra_len)?);
        let groups = self.slots.by_group(&self.plans);
        for group in groups.into_iter().filter(|group| group.symbols > 0) {
            reader.with_scratch(group.symbols, |reader, room| {
                let unread = self.input.len();
                let symbols = reader.view_list(self.input, room)?;
                let size = unread - self.input.len();
                self.spell_group(&group, symbols, size, &mut numbers)
            })?;
        }
        numbers.is_finished().then_some(()).ok_or(Defect::Slots)
    }

    /// Spells the numbers of the slots in `group`, whose `symbols` took `size` bytes.
    fn spell_group(
        &mut self,
        group: &Group,
        mut symbols: &[u8],
        size: usize,
        numbers: &mut SymbolReader,
    ) -> Result<(), Defect> {
        if !SymbolReader::all_have_meaning(symbols) {
            return Err(Defect::Slots);
        }
        let size_of_each = size as f32 / group.symbols as f32;
        for &slot in &group.slots {
            let plan = self.plans[slot];
            let choices = self.choices[slot];
            let places = &mut self.places[self.slots.range(slot)];
            let bits_before = numbers.bits();
            let own = take(&mut symbols, plan.symbols(places.len()))?;
            let speller = &mut self.speller;
            match *numbers.read(plan.method, own) {
                [] => {}
                [only] => speller.spell(repeat_n(only, places.len()), choices, places),
                ref values => speller.spell(values.iter().copied(), choices, places),
            }
            let extra_bits = numbers.bits() - bits_before;
            self.sizes[slot] += size_of_each * own.len() as f32 + extra_bits as f32 / 8.0;
        }
        Ok(())
    }

    /// Reads and spells the numbers of the slots that have a value list each.
    fn read_columns(&mut self, reader: &mut dyn Reader) -> Result<(), Defect> {
        let mut buffer = reader.buffers().take();
        let is_column = |&slot: &usize| self.plans[slot].method == Method::Column;
        for slot in (0..self.plans.len()).filter(is_column) {
            let places = &mut self.places[self.slots.range(slot)];
            let choices = self.choices[slot];
            let unread = self.input.len();
            let values = Values::read(reader, self.input, places.len(), &mut buffer)?;
            if values.len() != places.len() {
                return Err(Defect::Slots);
            }
            match values.width {
                1 => self.speller.spell(values.iter::<1>(), choices, places),
                2 => self.speller.spell(values.iter::<2>(), choices, places),
                4 => self.speller.spell(values.iter::<4>(), choices, places),
                _ => self.speller.spell(values.iter::<8>(), choices, places),
            }
            self.sizes[slot] += (unread - self.input.len()) as f32;
        }
        reader.buffers().give_back(buffer);
        Ok(())
    }
}
