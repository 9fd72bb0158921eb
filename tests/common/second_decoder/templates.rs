//! Templates.

use std::collections::{HashMap, VecDeque};

use super::branches::{one_of, whether};
use super::table::{Form, Middle, forms, picture, values};
use super::{Bits, Input, Order, Within, block_list, little_endian, require};

const MARK: u8 = 2;

#[derive(Default)]
struct Slot {
    marks: usize,
    method: usize,
    group: usize,
    forms: VecDeque<usize>,
    numbers: VecDeque<u64>,
}

pub(super) fn templates(input: &mut Input, length: usize, within: Within) -> Option<Vec<u8>> {
    let size = input.at_most(length)?;
    let skeleton = block_list(input, size, within)?;
    let mut slots = Vec::<Slot>::new();
    let mut by_name = HashMap::new();
    let mut marks = VecDeque::new();
    for position in (0..size).filter(|&position| skeleton[position] == MARK) {
        let slot = *by_name
            .entry(name(&skeleton[..position]))
            .or_insert(slots.len());
        slots.resize_with(slots.len().max(slot + 1), Slot::default);
        slots[slot].marks += 1;
        marks.push_back(slot);
    }
    require(marks.len() <= 262_144)?;
    let forms = forms(input, 255, within)?;
    require(forms.iter().all(|form| match form.middle {
        Middle::Number { dropped, .. } => {
            dropped <= 8 && form.before.is_empty() && form.after.is_empty()
        }
        _ => matches!(form.middle, Middle::Picture),
    }))?;

    let steps = block_list(input, slots.len(), within)?;
    let usual = block_list(input, slots.len(), within)?;
    let with_choices = slots
        .iter()
        .zip(&steps)
        .filter(|(_, steps)| *steps & 4 != 0);
    let mut choices = block_list(
        input,
        with_choices.map(|(slot, _)| slot.marks).sum(),
        within,
    )?
    .into_iter();
    for ((slot, steps), usual) in slots.iter_mut().zip(steps).zip(usual) {
        require((1..=forms.len()).contains(&usual.into()))?;
        slot.method = one_of("the method of a slot", usize::from(steps % 4), 0..4);
        slot.group = usize::from(steps / 8);
        for _ in 0..slot.marks {
            let has_choices = whether("a slot with choices", steps & 4 != 0);
            let choice = if has_choices { choices.next()? } else { 0 };
            slot.forms
                .push_back(usize::from(if whether("the usual form", choice == 0) {
                    usual
                } else {
                    choice
                }));
        }
    }

    let size = input.varint()?;
    let mut extra = Input(input.bytes(size)?);
    extra.string(Order::Lsb, |bits| symbols(input, bits, &mut slots, within))?;
    require(extra.0.is_empty())?;
    for slot in slots.iter_mut().filter(|slot| slot.method == 3) {
        slot.numbers = values(input, slot.marks, within)?
            .into_iter()
            .map(|number| number as u64)
            .collect();
    }

    let mut out = Vec::new();
    for byte in skeleton {
        if byte == MARK {
            let slot = &mut slots[marks.pop_front()?];
            out.extend(spell(
                forms.get(slot.forms.pop_front()? - 1)?,
                slot.numbers.pop_front()?,
            ));
        } else {
            out.push(byte);
        }
    }
    (out.len() == length).then_some(out)
}

fn mix(number: u64) -> u64 {
    number.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

fn name(before: &[u8]) -> u64 {
    let mut backwards: Vec<u8> = before
        .iter()
        .rev()
        .take(12)
        .take_while(|&&byte| byte != b'\n')
        .copied()
        .collect();
    whether("a short context", backwards.len() < 12);
    backwards.resize(12, 0);
    backwards[8..].reverse();
    let [a, b] = [&backwards[8..], &backwards[..8]].map(|bytes| little_endian(bytes) as u64);
    mix(b ^ mix(a)) >> 50
}

fn symbols(input: &mut Input, bits: &mut Bits, slots: &mut [Slot], within: Within) -> Option<()> {
    let mut cache = [0; 128];
    let count = |slot: &Slot| [slot.marks, slot.marks, 1, 0][slot.method];
    for group in 0..32 {
        let members: Vec<&mut Slot> = slots
            .iter_mut()
            .filter(|slot| slot.group == group)
            .collect();
        let mut list =
            block_list(input, members.iter().map(|slot| count(slot)).sum(), within)?.into_iter();
        for slot in members {
            let mut number = 0_u64;
            for symbol in list.by_ref().take(count(slot)).map(usize::from) {
                number = if whether("a number from the cache", symbol >= 128) {
                    cache[symbol - 128]
                } else {
                    let residual = residual(symbol, bits)?;
                    match slot.method {
                        1 if whether("a falling number", residual % 2 == 1) => {
                            number.wrapping_sub(residual / 2 + 1)
                        }
                        1 => number.wrapping_add(residual / 2),
                        _ => residual,
                    }
                };
                cache[(mix(number) >> 57) as usize] = number;
                slot.numbers.push_back(number);
            }
            if slot.method == 2 {
                slot.numbers.resize(slot.marks, number);
            }
        }
    }
    Some(())
}

fn residual(symbol: usize, bits: &mut Bits) -> Option<u64> {
    let (top, n) = match symbol {
        0..16 => (symbol, 0),
        16..80 => (4 + symbol % 4, symbol / 4 - 2),
        80..124 => (1, symbol - 60),
        _ => return None,
    };
    one_of(
        "the size of a residual",
        [0, 17, 56].iter().filter(|&&most| n > most).count(),
        0..4,
    );
    Some(((top as u64) << n) + bits.number(n)? as u64)
}

fn spell(form: &Form, number: u64) -> Vec<u8> {
    let Middle::Number {
        width,
        decimals,
        dropped,
        point,
    } = form.middle
    else {
        whether("a picture without blanks", !form.before.contains(&0xFF));
        return picture(&form.before, number.into());
    };
    let mut whole = format!("{number:0>0$}", width + decimals + dropped).into_bytes();
    let mut fraction = whole.split_off(whole.len() - decimals - dropped);
    while fraction.len() > decimals && whether("a dropped zero", fraction.ends_with(b"0")) {
        fraction.pop();
    }
    whether("a dropped point", dropped > 0 && fraction.is_empty());
    [whole, vec![point; fraction.len().min(1)], fraction].concat()
}
