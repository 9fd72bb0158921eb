//! Looks for signs of text in UTF-16, and works out its byte order and at which byte its 16-bit *units* start.
//!
//! Text has separators such as spaces, and hardly a control character. Small 16-bit numbers have
//! many control characters, and large ones no separators.

use bitvec::bitarr;

use super::layout::{ByteOrder, UNIT};
use crate::model::periods::Phased;
use crate::model::sample::{self, Sample};

/// The units that are looked at: this many, at each of so many places.
const PLACES: usize = 48;
const SAMPLED_UNITS: usize = 32;

const SEPARATORS: [u8; 5] = *b"\t\n\r \"";

/// Fewer separators may be chance.
const FEWEST_SEPARATORS: u16 = 3;

/// The separators that make up for one control character.
const SEPARATORS_PER_CONTROL: u16 = 8;

/// Units seldom start at an odd byte, so that reading must be better by this much.
const ODD_HANDICAP: isize = 3;

pub fn propose(sample: &Sample) -> Option<Phased<ByteOrder>> {
    // Each separator has a zero byte.
    if sample.count(0..=0) == 0 || sample.part.len() < UNIT {
        return None;
    }
    let units = |reading| units_of(sample.part, reading);
    let readings =
        (0..UNIT).flat_map(|phase| ByteOrder::BOTH.map(|layout| Phased { layout, phase }));
    readings
        .filter(|&reading| is_text(units(reading), reading.layout))
        .min_by_key(|&reading| {
            disorder(units(reading), reading.layout) + ODD_HANDICAP * reading.phase as isize
        })
}

/// ASCII reads the same in the other order from one byte later. Two such readings get the same low
/// bytes, so that they compare fairly.
fn units_of(part: &[u8], reading: Phased<ByteOrder>) -> &[[u8; UNIT]] {
    let start = match reading.layout {
        ByteOrder::Little => UNIT - reading.phase,
        ByteOrder::Big => reading.phase,
    };
    part[start..][..part.len() - UNIT].as_chunks().0
}

fn is_text(units: &[[u8; UNIT]], order: ByteOrder) -> bool {
    let mut separators = 0;
    let mut controls = 0;
    let mut bare_spaces = 0;
    for stretch in sample::chunks(units, SAMPLED_UNITS, PLACES) {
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
        if controls > SAMPLED_UNITS as u16 + separators {
            return false;
        }
    }
    // Text in single bytes can have a zero after each line, but has none after its spaces.
    separators >= FEWEST_SEPARATORS.max(SEPARATORS_PER_CONTROL * controls)
        && bare_spaces <= 2 * separators
}

/// A score that is lowest for the right reading. A wrong one gives the high byte of each character to its
/// neighbour. That makes new kinds of unit, and hides the ends of words, cells and above all lines.
fn disorder(units: &[[u8; UNIT]], order: ByteOrder) -> isize {
    let mut kinds = bitarr![0; 1 << u16::BITS];
    let mut ends = 0;
    for unit in sample::chunks(units, SAMPLED_UNITS, PLACES)
        .flatten()
        .map(|&bytes| order.read(bytes))
    {
        kinds.set(unit.into(), true);
        ends += match u8::try_from(unit) {
            Ok(b'\n') => 2,
            Ok(b' ' | b',' | b'"') => 1,
            _ => 0,
        };
    }
    kinds.count_ones() as isize - ends
}
