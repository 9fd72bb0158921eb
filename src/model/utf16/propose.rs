//! Offers UTF-16 for units that have the separators of text, and hardly a control character.
//! Small 16-bit numbers have many of the latter, and large ones none of the former.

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

pub fn propose(sample: &Sample) -> Option<Phased<ByteOrder>> {
    // Each separator has a zero byte.
    if sample.count(0..=0) == 0 {
        return None;
    }
    // ASCII reads the same in the other order from one byte later. Other characters then swallow separators.
    let mut best = None;
    let mut most = FEWEST_SEPARATORS - 1;
    for phase in 0..UNIT {
        for layout in ByteOrder::BOTH {
            let separators = count_separators(sample.part[phase..].as_chunks().0, layout);
            if separators > most {
                best = Some(Phased { layout, phase });
                most = separators;
            }
        }
    }
    best
}

/// In a sample of `units`. None count if it has too many control characters for text.
fn count_separators(units: &[[u8; UNIT]], order: ByteOrder) -> u16 {
    let mut separators = 0;
    let mut controls = 0;
    let stretches = units.len().div_ceil(STRETCH);
    for place in places(STRETCHES.min(stretches), stretches) {
        // Without a branch for each unit, the compiler vectorizes this.
        for &bytes in &units[place * STRETCH..units.len().min((place + 1) * STRETCH)] {
            let unit = order.read(bytes);
            let is_separator = SEPARATORS
                .iter()
                .fold(false, |is, &one| is | (unit == one.into()));
            let is_control = (unit < 0x20) | (0x7F..0xA0).contains(&unit);
            separators += u16::from(is_separator);
            controls += u16::from(is_control & !is_separator);
        }
        // Most arrays of numbers give themselves away at once.
        if controls > STRETCH as u16 + separators {
            return 0;
        }
    }
    if separators >= SEPARATORS_PER_CONTROL * controls {
        separators
    } else {
        0
    }
}
