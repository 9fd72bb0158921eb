//! Decides how each *slot* is coded, and which slots share a Huffman tree. A slot is all the
//! numbers in a block that follow the same few bytes.
//!
//! Each number comes with a *choice*, which names the *form* that spells it. A slot's plan has its
//! usual form, so most slots need not store any choices.

use super::layout::{MOST_DROPPED, Method, SlotPlan, USUAL};
use super::symbols;
use crate::huffman::frequency::Counts;
use crate::model::spelling::digits::POWERS;
use crate::model::spelling::form::{Affix, Middle, Spelling};
use crate::model::spelling::reader::Forms;

/// From this many numbers on, a slot is coded as an array. Raising it saves the time that the
/// numbers model takes to plan, and leaves more slots to the rougher symbols.
const SHORTEST_COLUMN: usize = 3000;

/// From this many symbols on, a slot is worth a tree of its own. Raising it makes fewer trees,
/// which fit less well.
const SHORTEST_ALONE: usize = 400;

/// The other slots share these groups, by the bits that their numbers take.
/// Raising it fits them better, and leaves fewer groups for busy slots.
const SHARED_GROUPS: usize = 7;

/// The numbers that are tried both as values and as differences. Raising it takes time, and judges
/// more surely.
const TRIED: usize = 96;

/// Up to one number in this many may have more decimals than the slot's scale, and keep its own
/// form. Raising it scales all numbers up for the sake of rarer ones.
const OUTLIERS: usize = 16;

/// Plans for the numbers of one slot. It gives them one form if it can, and makes [`USUAL`] the
/// choice for that.
#[inline(always)]
pub fn plan(forms: &mut Forms, values: &mut [u64], choices: &mut [u8]) -> SlotPlan {
    let form = if are_equal(choices) {
        choices[0]
    } else {
        usual_form(forms, values, choices)
    };
    let has_choices = !are_equal(choices);
    for choice in choices {
        *choice = if *choice == form { USUAL } else { *choice };
    }

    let middle = &values[values.len().saturating_sub(TRIED) / 2..];
    let costs = symbols::costs(&middle[..middle.len().min(TRIED)]);
    let (method, group) = if values.iter().all(|&value| value == values[0]) {
        (Method::Constant, 0)
    } else if values.len() >= SHORTEST_COLUMN {
        (Method::Column, 0)
    } else if costs.as_differences < costs.as_values {
        (Method::Differences, shared_group(costs.as_differences))
    } else {
        (Method::Values, shared_group(costs.as_values))
    };
    SlotPlan {
        method,
        group,
        form,
        has_choices,
    }
}

/// It does not stop early, so that it can run in vectors.
#[inline(always)]
fn are_equal(choices: &[u8]) -> bool {
    let each = choices.iter().map(|&choice| choice == choices[0]);
    each.fold(true, |all, is_equal| all & is_equal)
}

/// The group for a slot whose numbers take about so many `bits` each. Group 0 is for constants.
#[inline(always)]
fn shared_group(bits: f32) -> u8 {
    1 + ((bits / 2.0) as usize).min(SHARED_GROUPS - 2) as u8
}

/// Gives the slots with the most symbols groups of their own. `count` tells how many numbers a slot
/// has.
pub fn separate_busy(plans: &mut [SlotPlan], count: impl Fn(usize) -> usize) {
    let symbols = |slot: usize| plans[slot].symbols(count(slot));
    let mut busy: Vec<usize> = (0..plans.len())
        .filter(|&slot| symbols(slot) >= SHORTEST_ALONE)
        .collect();
    busy.sort_by_key(|&slot| std::cmp::Reverse(symbols(slot)));
    for (slot, group) in busy.into_iter().zip(SHARED_GROUPS..SlotPlan::GROUPS) {
        plans[slot].group = group as u8;
    }
}

/// How many numbers of a slot have some form.
#[derive(Clone, Copy, Default)]
struct FormUse {
    choice: u8,
    count: usize,
}

/// The choice of the commonest form, once decimals have been brought to one scale.
#[inline(never)]
fn usual_form(forms: &mut Forms, values: &mut [u64], choices: &mut [u8]) -> u8 {
    let counts = Counts::of(choices);
    let used: Vec<_> = (1..=forms.entries.len())
        .filter(|&choice| counts.0[choice] > 0)
        .map(|choice| FormUse {
            choice: choice as u8,
            count: counts.0[choice] as usize,
        })
        .collect();
    let commonest = used.iter().copied().max_by_key(|form| form.count);
    let commonest = commonest.unwrap_or_default();
    match scale_decimals(forms, &used, values, choices) {
        Some(scaled) if scaled.count >= commonest.count => scaled.choice,
        _ => commonest.choice,
    }
}

/// Most programs leave out zeros at the end of a fraction. So `1.5` and `1.25` become 150 and 125,
/// in a form that drops such zeros. `None`, and nothing changes, unless that form suits more
/// numbers.
fn scale_decimals(
    forms: &mut Forms,
    used: &[FormUse],
    values: &mut [u64],
    choices: &mut [u8],
) -> Option<FormUse> {
    let decimals = Decimals::of(forms, used);
    let scale = decimals.scale()?;
    // Some write `1`, and others `1.0`.
    let kept = u8::from(decimals.counts[0] == 0);
    // A number must not overflow when it is scaled, or end in a zero that the form would drop.
    let fits = |value: u64, own: u8| {
        own <= scale && value < POWERS[10] && (own == kept || !value.is_multiple_of(10))
    };
    let numbers = values.iter().zip(&*choices);
    let count = numbers
        .filter(|&(&value, &choice)| fits(value, decimals.by_choice[usize::from(choice)]))
        .count();
    if count <= decimals.counts[usize::from(scale)] {
        return None;
    }

    let spelling = Spelling {
        width: 1,
        decimals: kept,
        dropped: scale - kept,
        point: b'.',
    };
    let none = Affix::default();
    let scaled = forms.choice(&none, Middle::Number(spelling), &none)?;
    for (value, choice) in values.iter_mut().zip(choices) {
        let own = decimals.by_choice[usize::from(*choice)];
        if fits(*value, own) {
            *value *= POWERS[usize::from(scale - own)];
            *choice = scaled;
        }
    }
    Some(FormUse {
        choice: scaled,
        count,
    })
}

/// How many digits the numbers of a slot have after their points.
struct Decimals {
    /// For each form. One that cannot be scaled has more than any scale.
    by_choice: [u8; 1 << u8::BITS],
    /// For each number of decimals, how many numbers have it.
    counts: [usize; MOST_DROPPED as usize + 1],
}

impl Decimals {
    fn of(forms: &Forms, used: &[FormUse]) -> Self {
        let mut by_choice = [u8::MAX; _];
        let mut counts = [0; _];
        for &FormUse { choice, count } in used {
            if let Middle::Number(spelling) = forms.entries[usize::from(choice) - 1].middle
                && spelling.width == 1
                && spelling.decimals <= MOST_DROPPED
            {
                by_choice[usize::from(choice)] = spelling.decimals;
                counts[usize::from(spelling.decimals)] += count;
            }
        }
        Self { by_choice, counts }
    }

    /// The most decimals that more than a few of the numbers have. `None` if nearly all are whole.
    fn scale(&self) -> Option<u8> {
        let with_at_least = |decimals: usize| self.counts[decimals..].iter().sum::<usize>();
        let total = with_at_least(0);
        let is_common = |&decimals: &usize| OUTLIERS * with_at_least(decimals) > total;
        Some((1..self.counts.len()).rfind(is_common)? as u8)
    }
}
