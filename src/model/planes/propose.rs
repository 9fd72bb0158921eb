//! Offers the width of the elements, where they start, and whether to rotate them.

use super::estimate::estimate;
use super::layout::{Layout, Transform};
use crate::model::entropy::lightest;
use crate::model::periods::{Periods, Phased, closeness};
use crate::model::sample::{Sample, places};
use crate::simd::{Cpu, dispatch};

/// For elements as long as the shortest period, if there can be such.
pub fn propose(sample: &Sample, periods: Periods) -> Option<Phased<Layout>> {
    let width = Some(periods.shortest).filter(|&width| width > 1)?;
    Layout::new(width, Transform::None)?;
    let phase = phase(sample.cpu, sample.part, width);
    let layout = best_transform(sample.cpu, &sample.part[phase..], width);
    Some(Phased { layout, phase })
}

/// For a list that is known to hold elements of a width that the format has.
pub fn propose_for_list(cpu: Cpu, list: &[u8], width: usize) -> Layout {
    /// Rotating gains a fraction of a bit for each float, which for fewer is not worth finding out.
    const FEWEST: usize = 4096;
    let plain = Layout::new(width, Transform::None).filter(|_| list.len() < FEWEST * width);
    plain.unwrap_or_else(|| best_transform(cpu, list, width))
}

fn best_transform(cpu: Cpu, data: &[u8], width: usize) -> Layout {
    let layouts = [Transform::None, Transform::Rotate].map(|kind| Layout::new(width, kind));
    let bits = |&layout: &Layout| estimate(cpu, layout, data).bits;
    lightest(layouts.into_iter().flatten(), bits).expect("every width can go untransformed")
}

/// High bytes are close to those of the element before, and low ones are not. So
/// little-endian elements start after the greatest drop in closeness.
fn phase(cpu: Cpu, data: &[u8], width: usize) -> usize {
    /// A multiple of every width.
    const ROW: usize = 96;
    const ROWS: usize = 15;
    let mut sums = [0_u8; ROW];
    dispatch!(
        cpu,
        for row in places(ROWS, data.len() / ROW - 1) {
            let start = (row + 1) * ROW;
            let (row, earlier) = (&data[start..][..ROW], &data[start - width..][..ROW]);
            for column in 0..ROW {
                sums[column] += closeness(row[column], earlier[column]);
            }
        }
    );
    let column = |byte: usize| sums[byte % width..].iter().step_by(width);
    let total = |byte: usize| column(byte).map(|&sum| i32::from(sum)).sum::<i32>();
    let drop = |&phase: &usize| total(phase + width - 1) - total(phase);
    (0..width).rev().max_by_key(drop).unwrap_or(0)
}
