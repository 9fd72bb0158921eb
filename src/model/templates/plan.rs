//! Decides how each slot is coded, and which slots share a tree.

use super::layout::{MOST_DROPPED, Method, Plan};
use super::symbols;
use crate::huffman::frequency::Counts;
use crate::model::spelling::digits::POWERS;
use crate::model::spelling::form::{Affix, Middle, Spelling};
use crate::model::spelling::reader::Forms;

/// From this many numbers on, a slot is worth the time that the numbers model takes to plan.
const SHORTEST_COLUMN: usize = 3000;

/// From this many on, it is worth a tree of its own.
const SHORTEST_ALONE: usize = 400;

/// The other slots share these groups, by the size of their residuals.
const SHARED_GROUPS: usize = 7;

/// The numbers that are tried in both methods.
const TRIED: usize = 96;

/// For the numbers of one slot. Gives them one form if it can, and leaves 0 as the choice for that.
#[inline(always)]
pub fn plan(forms: &mut Forms, values: &mut [u64], choices: &mut [u8]) -> Plan {
    let is_steady = |choices: &[u8]| {
        choices.iter().fold(true, |is_steady, &choice| {
            is_steady & (choice == choices[0])
        })
    };
    let mut form = choices[0];
    if !is_steady(choices) {
        form = usual_form(forms, values, choices);
    }
    let has_choices = !is_steady(choices);
    choices
        .iter_mut()
        .for_each(|choice| *choice *= u8::from(*choice != form));

    let tried = &values[values.len().saturating_sub(TRIED) / 2..];
    let [as_values, as_differences] = symbols::costs(&tried[..tried.len().min(TRIED)]);
    let (method, bits) = if values.iter().all(|&value| value == values[0]) {
        (Method::Constant, 0.0)
    } else if values.len() >= SHORTEST_COLUMN {
        (Method::Column, as_values.min(as_differences))
    } else if as_differences < as_values {
        (Method::Differences, as_differences)
    } else {
        (Method::Values, as_values)
    };
    let group = match method {
        Method::Constant | Method::Column => 0,
        _ => 1 + ((bits / 2.0) as usize).min(SHARED_GROUPS - 2) as u8,
    };
    Plan {
        method,
        group,
        form,
        has_choices,
    }
}

/// Gives the slots with the most symbols groups of their own.
pub fn separate_busy(plans: &mut [Plan], count: impl Fn(usize) -> usize) {
    let symbols = |slot: usize| plans[slot].symbols(count(slot));
    let mut busy: Vec<usize> = (0..plans.len())
        .filter(|&slot| symbols(slot) >= SHORTEST_ALONE)
        .collect();
    busy.sort_by_key(|&slot| std::cmp::Reverse(symbols(slot)));
    for (slot, group) in busy.into_iter().zip(SHARED_GROUPS..Plan::GROUPS) {
        plans[slot].group = group as u8;
    }
}

/// The commonest form, once decimals have been brought to one scale.
#[inline(never)]
fn usual_form(forms: &mut Forms, values: &mut [u64], choices: &mut [u8]) -> u8 {
    let counts = Counts::of(choices);
    let used: Vec<_> = (1..=forms.entries.len())
        .filter(|&choice| counts.0[choice] > 0)
        .map(|choice| (choice as u8, counts.0[choice] as usize))
        .collect();
    let (commonest, most) = used
        .iter()
        .copied()
        .max_by_key(|&(_, count)| count)
        .unwrap_or_default();
    match scale_decimals(forms, &used, values, choices) {
        Some((scaled, count)) if count >= most => scaled,
        _ => commonest,
    }
}

/// Most programs leave out zeros at the end of a fraction. So `1.5` and `1.25` become 150 and 125, in
/// a form that drops such zeros. Returns its choice, and how many numbers now have it.
fn scale_decimals(
    forms: &mut Forms,
    used: &[(u8, usize)],
    values: &mut [u64],
    choices: &mut [u8],
) -> Option<(u8, usize)> {
    /// A few numbers with more decimals than the rest keep their own forms.
    const OUTLIERS: usize = 16;
    let mut decimals_of = [u8::MAX; 256];
    let mut counts = [0; MOST_DROPPED as usize + 1];
    for &(choice, count) in used {
        if let Middle::Number(Spelling {
            width: 1,
            decimals: decimals @ ..=MOST_DROPPED,
            ..
        }) = forms.entries[usize::from(choice) - 1].middle
        {
            decimals_of[usize::from(choice)] = decimals;
            counts[usize::from(decimals)] += count;
        }
    }
    let total: usize = counts.iter().sum();
    let scale = (1..counts.len())
        .rfind(|&decimals| OUTLIERS * counts[decimals..].iter().sum::<usize>() > total)?
        as u8;
    // Some write `1`, and others `1.0`.
    let kept = u8::from(counts[0] == 0);
    let spelling = Spelling {
        width: 1,
        decimals: kept,
        dropped: scale - kept,
        point: b'.',
    };
    let fits = |value: u64, decimals: u8| {
        decimals <= scale && value < POWERS[10] && (decimals == kept || !value.is_multiple_of(10))
    };
    let count = values
        .iter()
        .zip(&*choices)
        .filter(|&(&value, &choice)| fits(value, decimals_of[usize::from(choice)]))
        .count();
    let none = Affix::default();
    let scaled = (count > counts[usize::from(scale)])
        .then(|| forms.choice(&none, Middle::Number(spelling), &none))??;
    for (value, choice) in values.iter_mut().zip(choices) {
        let decimals = decimals_of[usize::from(*choice)];
        if fits(*value, decimals) {
            *value *= POWERS[usize::from(scale - decimals)];
            *choice = scaled;
        }
    }
    Some((scaled, count))
}
