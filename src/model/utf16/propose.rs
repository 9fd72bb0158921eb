//! Offers UTF-16 for units that have the separators of text, and hardly a control character.
//! Small 16-bit numbers have many of the latter, and large ones none of the former.

use bitvec::bitarr;

use super::layout::{ByteOrder, UNIT};
use crate::model::periods::Phased;
use crate::model::sample::{Sample, places};

/// The units that are looked at: so many stretches of this length.
const STRETCHES: usize = 48;
const STRETCH: usize = 32;

const SEPARATORS: [u8; 5] = *b"\t\n\r \"";

/// Fewer separators may be chance.
const FEWEST_SEPARATORS: u16 = 3;

/// The separators that make up for one control character.
const SEPARATORS_PER_CONTROL: u16 = 8;

/// Units seldom start at an odd byte, so that reading must have this many fewer kinds of them.
const ODD_HANDICAP: usize = 3;

pub fn propose(sample: &Sample) -> Option<Phased<ByteOrder>> {
    // Each separator has a zero byte.
    if sample.count(0..=0) == 0 {
        return None;
    }
    let units = |phase: usize| sample.part[phase..].as_chunks().0;
    let readings =
        (0..UNIT).flat_map(|phase| ByteOrder::BOTH.map(|layout| Phased { layout, phase }));
    // ASCII reads the same in the other order from one byte later. Other characters then get mixed up, and make new ones.
    readings
        .filter(|reading| is_text(units(reading.phase), reading.layout))
        .min_by_key(|reading| count_kinds(units(reading.phase)) + ODD_HANDICAP * reading.phase)
}

fn stretches(units: &[[u8; UNIT]]) -> impl Iterator<Item = &[[u8; UNIT]]> {
    let count = units.len().div_ceil(STRETCH);
    let starts = places(STRETCHES.min(count), count).map(|place| place * STRETCH);
    starts.map(|start| &units[start..units.len().min(start + STRETCH)])
}

fn is_text(units: &[[u8; UNIT]], order: ByteOrder) -> bool {
    let mut separators = 0;
    let mut controls = 0;
    let mut bare_spaces = 0;
    for stretch in stretches(units) {
        // Without a branch for each unit, the compiler vectorizes this.
        for &bytes in stretch {
            let unit = order.read(bytes);
            let is_separator = SEPARATORS
                .iter()
                .fold(false, |is, &one| is | (unit == one.into()));
            let is_control = (unit < 0x20) | (0x7F..0xA0).contains(&unit);
            separators += u16::from(is_separator);
            bare_spaces += u16::from((unit as u8 == b' ') & !is_separator);
            controls += u16::from(is_control & !is_separator);
        }
        // Most arrays of numbers give themselves away at once.
        if controls > STRETCH as u16 + separators {
            return false;
        }
    }
    // Text in single bytes can have a zero after each line, but has none after its spaces.
    separators >= FEWEST_SEPARATORS.max(SEPARATORS_PER_CONTROL * controls)
        && bare_spaces <= 2 * separators
}

/// How many different units a sample has.
fn count_kinds(units: &[[u8; UNIT]]) -> usize {
    let mut seen = bitarr![0; 1 << u16::BITS];
    for &bytes in stretches(units).flatten() {
        seen.set(u16::from_le_bytes(bytes).into(), true);
    }
    seen.count_ones()
}
