//! Offers planes for the elements of an array, and says whether to rotate them.

use super::estimate::estimate;
use super::layout::{PlaneLayout, Transform};
use crate::model::entropy::lightest;
use crate::model::periods::Phased;
use crate::model::sample::Sample;
use crate::simd::Cpu;

/// For elements of `width` bytes, if there can be such, of which the first starts at `phase`.
pub fn propose(sample: &Sample, width: usize, phase: usize) -> Option<Phased<PlaneLayout>> {
    PlaneLayout::new(width, Transform::None).filter(|_| width > 1)?;
    let layout = best_transform(sample.cpu, &sample.part[phase..], width);
    Some(Phased { layout, phase })
}

/// For a list that is known to hold elements of a width that the format has.
pub fn propose_for_list(cpu: Cpu, list: &[u8], width: usize) -> PlaneLayout {
    /// Rotating gains a fraction of a bit for each float, which for fewer is not worth finding out.
    const FEWEST: usize = 4096;
    let plain = PlaneLayout::new(width, Transform::None).filter(|_| list.len() < FEWEST * width);
    plain.unwrap_or_else(|| best_transform(cpu, list, width))
}

fn best_transform(cpu: Cpu, data: &[u8], width: usize) -> PlaneLayout {
    let layouts = [Transform::None, Transform::Rotate].map(|kind| PlaneLayout::new(width, kind));
    let bits = |&layout: &PlaneLayout| estimate(cpu, layout, data);
    lightest(layouts.into_iter().flatten(), bits).expect("every width can go untransformed")
}
