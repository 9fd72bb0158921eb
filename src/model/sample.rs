//! Where to look, when looking everywhere would take too long.

use super::MIXER;

/// `count` places in `0..len`, in order. Each has its own share of the range, and lies
/// anywhere in it. Even spacing would fall in step with records of some size, and see only one field.
pub fn places(count: usize, len: usize) -> impl Iterator<Item = usize> + Clone {
    const SIXTEENTHS: u64 = 16;
    let share = len as u64 * SIXTEENTHS / count.max(1) as u64;
    (0..count as u64).map(move |index| {
        let mixed = (index + 1).wrapping_mul(MIXER);
        let fraction = (mixed ^ mixed >> 29).wrapping_mul(MIXER) >> 48;
        ((((index << 16 | fraction) * share) >> 16) / SIXTEENTHS) as usize
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_are_in_range_and_meet_every_field_of_any_record() {
        for len in [1, 2, 100, 16_384, 1 << 22] {
            assert!(places(64, len).is_sorted() && places(64, len).all(|place| place < len));
        }
        for record in 2..=256 {
            let early = places(256, 1 << 20)
                .filter(|place| place % record < record / 2)
                .count();
            assert!((60..170).contains(&early), "{record}: {early}");
        }
    }
}
