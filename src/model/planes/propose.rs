//! Offers to split an array into *planes*, a list for each byte position of its elements.
//! It also decides whether to rotate each element by one bit first, which suits floats.

use super::estimate::estimate;
use super::layout::{PlaneLayout, Transform};
use crate::model::entropy::lightest;
use crate::model::periods::Phased;
use crate::model::sample::Sample;
use crate::simd::Cpu;

/// For elements of `width` bytes, of which the first starts at `phase`. `None` for single bytes,
/// and for a width that the format does not have.
pub fn propose(sample: &Sample, width: usize, phase: usize) -> Option<Phased<PlaneLayout>> {
    if width == 1 || PlaneLayout::new(width, Transform::None).is_none() {
        return None;
    }
    let layout = best_transform(sample.cpu, &sample.part[phase..], width);
    Some(Phased { layout, phase })
}

/// For a list that is known to hold elements of a width that the format has.
pub fn propose_for_list(cpu: Cpu, list: &[u8], width: usize) -> PlaneLayout {
    /// Rotating gains a fraction of a bit for each float, which for fewer is not worth finding out.
    const FEWEST: usize = 4096;
    match PlaneLayout::new(width, Transform::None) {
        Some(unrotated) if list.len() < FEWEST * width => unrotated,
        _ => best_transform(cpu, list, width),
    }
}

fn best_transform(cpu: Cpu, data: &[u8], width: usize) -> PlaneLayout {
    let layouts = [Transform::None, Transform::Rotate].map(|kind| PlaneLayout::new(width, kind));
    let bits = |&layout: &PlaneLayout| estimate(cpu, layout, data);
    lightest(layouts.into_iter().flatten(), bits).expect("every width can go untransformed")
}
