//! Arrays of numbers: what is found in them, and what a numbers block must not be.

use fastrand::Rng;

use crate::handmade::{FILL, NUMBERS, REST, block, stored};
use crate::limits::{assert_decodes, assert_refused};
use crate::properties::round_trip;
use crate::{data, main_codings, pack};

#[test]
fn every_width_and_byte_order_is_found_at_every_phase() {
    for width in [2, 3, 4, 8] {
        let little = data::image(100_000 * width, 500, |height, rng| {
            let base = (1_u64 << (8 * width - 1)) - 1500;
            (base + (3000.0 * height) as u64 + rng.u64(..8)).to_le_bytes()[..width].to_vec()
        });
        let big: Vec<u8> = little
            .chunks(width)
            .flat_map(|element| element.iter().rev())
            .copied()
            .collect();
        let size = pack(&little).len();
        for (array, order) in [(little, "little"), (big, "big")] {
            for phase in 0..width {
                let file = [&data::text(phase)[..], &array].concat();
                let expected = format!("{}-bit {order}-endian numbers, rows of 500", 8 * width);
                let found = main_codings(&file);
                // Three bytes that rarely carry into each other are much like three colours.
                assert!(
                    found[0].starts_with(&expected) || width == 3 && phase > 0,
                    "{expected} at phase {phase}: {found:?}"
                );
                assert!(round_trip(&file, 1).len() < size + size / 20);
            }
        }
    }
}

#[test]
fn rows_of_any_length_are_found() {
    for row in [129, 131, 333, 2048, 8192] {
        // Without grain the landscape would come round exactly, and repeats would rightly win.
        let image = data::image(1_000_000, row, |height, rng| {
            ((4000.0 * height + rng.f64()) as u16).to_le_bytes()
        });
        let found = main_codings(&image);
        assert!(
            found[0].contains(&format!("rows of {row}")),
            "{row}: {found:?}"
        );
    }
}

#[test]
fn a_grainy_image_is_still_an_image() {
    let mut level = 128.0;
    let image = data::pieces(300_000, |rng| {
        level = 128.0 + 0.93 * (level - 128.0) + f64::from(rng.i32(-18..=18) + rng.i32(-18..=18));
        [level as u8]
    });
    assert!(main_codings(&image)[0].starts_with("8-bit numbers"));
}

#[test]
fn colours_that_are_nearly_grey_are_told_apart() {
    let image = data::image(600_000, 400, |height, rng| {
        let grey = (200.0 * height) as u8 + rng.u8(..6);
        [grey, grey + 1, grey]
    });
    let found = main_codings(&image);
    assert!(found[0].contains("3 to a record"), "{found:?}");
}

#[test]
fn records_of_any_size_shrink_alike() {
    for size in [20, 52, 100, 104, 127, 208, 256] {
        let data = data::records_of(600_000, size);
        let packed = round_trip(&data, 1).len();
        assert!(
            packed < data.len() * 34 / 100,
            "{size}: {packed}, {:?}",
            main_codings(&data)
        );
    }
}

#[test]
fn a_polynomial_all_but_vanishes() {
    let mut steps = 0_u64..;
    let cubes = data::pieces(400_000, |_| steps.next().unwrap().pow(3).to_le_bytes());
    assert!(round_trip(&cubes, 1).len() < 400);
}

#[test]
fn nan_payloads_and_negative_zero_come_back_bit_for_bit() {
    let odd = |rng: &mut Rng| {
        [
            0x8000_0000,
            0x7FC0_0000 | rng.u32(..1 << 22),
            0xFF80_0001,
            0x7F80_0000,
            1,
        ][rng.usize(..5)]
    };
    for decimals in [100.0, 1e7] {
        let data = data::image(400_000, 250, |height, rng| {
            let value = (((height - 0.5) * decimals).round() / decimals) as f32;
            if rng.usize(..200) == 0 {
                odd(rng)
            } else {
                value.to_bits()
            }
            .to_le_bytes()
        });
        let found = main_codings(&data);
        assert!(found[0].contains("numbers"), "{found:?}");
        round_trip(&data, 1);
    }
}

#[test]
fn each_step_has_its_documented_meaning() {
    let numbers = |body: &[&[u8]]| block(NUMBERS, REST, &body.concat());
    // Big-endian, with a bias of 256 and one running sum.
    assert_decodes(
        &[1, 1, 2, 0],
        &numbers(&[&[0x12, 0, 0, 0x11, 0, 1], &stored(&[2, 0, 1, 0])]),
    );
    // The second lane follows the first, and both have rows of one record.
    assert_decodes(
        &[1, 2, 3, 4],
        &numbers(&[&[1, 1, 1, 0x04, 0x0C], &stored(&[2, 4]), &stored(&[2, 0])]),
    );
    // A palette of 5 and 0x85, as floats.
    assert_decodes(
        &[0xFA, 5],
        &numbers(&[&[1, 0, 0, 0xC0, 2], &stored(&[5, 0x80]), &stored(&[1, 0])]),
    );
    // Class 7 has one low bit. The symbol is an escape: (255 + 1) * 2 + 1 is the zigzag of -257.
    let symbols = [block(0, 1, &[255]), block(FILL, REST, &[0])].concat();
    assert_decodes(
        &[0xFF, 0xFE],
        &numbers(&[
            &[2, 0, 0, 0x20],
            &stored(&[7]),
            &[1],
            &stored(&[1, 0]),
            &symbols,
            &[1, 0, 0, 0],
        ]),
    );
}

#[test]
fn impossible_parameters_are_refused() {
    let zeros = &block(FILL, REST, &[0])[..];
    let escapes = &block(FILL, REST, &[255])[..];
    let cases: [(&[&[u8]], &str); 12] = [
        (&[&[5, 0, 0]], "impossible numbers"),
        (&[&[0x41, 0, 0]], "impossible numbers"),
        (&[&[1, 4, 0]], "impossible numbers"),
        (&[&[8, 63, 0]], "impossible numbers"),
        (&[&[8, 0, 65]], "row length is 65, past the limit of 64"),
        (&[&[1, 0, 0, 0x04]], "lane 0 is predicted"),
        (&[&[1, 0, 0, 0x08]], "lane 0 is predicted"),
        (&[&[8, 0, 0, 0x80, 65]], "size of a palette is 65"),
        (
            &[&[1, 0, 0, 0x80, 2], zeros, &block(FILL, REST, &[2])],
            "palette index 2 is not among its 2",
        ),
        (
            &[&[1, 0, 0, 0x20], &block(FILL, REST, &[14]), &[0]],
            "class is 14, past the limit of 13",
        ),
        (
            &[&[1, 0, 0, 0x20], &block(0, 1, &[1]), zeros, &[0], escapes],
            "escapes",
        ),
        (&[&[1, 0, 0, 0x20], zeros, &[1], zeros], "escapes"),
    ];
    for (body, cause) in cases {
        assert_refused(512, &block(NUMBERS, REST, &body.concat()), cause);
    }
}
