//! Data frames: the same information costs about the same in any dress.

use fastrand::Rng;

use crate::handmade::{FILL, NUMBERS, REST, block, in_version, stored, varint};
use crate::limits::{assert_decodes, assert_file_refused, assert_refused};
use crate::properties::{any_scale_round_trips, round_trip};
use crate::{data, main_codings, pack_at, unpack};

fn seeded<T>(count: usize, mut next: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    let mut rng = Rng::with_seed(7);
    (0..count).map(|_| next(&mut rng)).collect()
}

fn dressed<const WIDTH: usize>(numbers: &[i64], dress: impl Fn(i64) -> [u8; WIDTH]) -> Vec<u8> {
    numbers.iter().flat_map(|&number| dress(number)).collect()
}

/// At level 1 and at the default. `sign` is what `huff explain` says of `data`.
#[track_caller]
pub fn assert_costs_at_most(share: f64, data: &[u8], plain: &[u8], sign: &str) {
    for level in [1, 3] {
        let packed = pack_at(data, level);
        assert!(unpack(&packed).unwrap() == data);
        let size = packed.len();
        let bar = pack_at(plain, level).len();
        assert!(
            size as f64 <= share * bar as f64,
            "{size} against {bar} at level {level}"
        );
    }
    let found = main_codings(data);
    assert!(
        found.iter().any(|coding| coding.contains(sign)),
        "{found:?}"
    );
}

#[test]
fn money_costs_what_its_cents_do() {
    let cents = seeded(300_000, |rng| rng.i64(-20_000..1_000_000));
    let plain = dressed(&cents, i64::to_le_bytes);
    let dresses = [
        dressed(&cents, |cents| (cents as f64 / 100.0).to_le_bytes()),
        dressed(&cents, |cents| (cents as f64 / 100.0).to_be_bytes()),
        dressed(&cents, |cents| (cents as f64 * 0.01).to_le_bytes()),
        dressed(&cents, |cents| (cents as f32 / 100.0).to_le_bytes()),
        dressed(&cents, |cents| (cents as f32 / 100.0).to_be_bytes()),
    ];
    for data in dresses {
        assert_costs_at_most(1.05, &data, &plain, "decimals");
    }
    let quarters = dressed(&cents, |ticks| (ticks as f64 * 0.25).to_le_bytes());
    assert_costs_at_most(1.05, &quarters, &plain, "decimals, a common factor");
}

#[test]
fn nanoseconds_cost_what_their_seconds_do() {
    let mut now = 1_700_000_000;
    let seconds = seeded(300_000, |rng| {
        now += rng.i64(0..60);
        now
    });
    let plain = dressed(&seconds, i64::to_le_bytes);
    let nanoseconds = |seconds: i64| seconds * 1_000_000_000;
    // pandas marks a missing time with the lowest number.
    let with_gaps = |seconds| {
        if seconds % 500 == 0 {
            i64::MIN
        } else {
            nanoseconds(seconds)
        }
    };
    let dresses = [
        dressed(&seconds, |seconds| nanoseconds(seconds).to_le_bytes()),
        dressed(&seconds, |seconds| (123 - 1000 * seconds).to_be_bytes()),
        dressed(&seconds, |seconds| with_gaps(seconds).to_le_bytes()),
    ];
    for data in dresses {
        assert_costs_at_most(1.05, &data, &plain, "a common factor");
    }
}

#[test]
fn a_long_record_costs_what_a_short_one_does() {
    let walks = |lanes: usize| {
        let mut places = seeded(lanes, |rng| rng.i32(..));
        let mut lane = (0..lanes).cycle();
        let step = |rng: &mut Rng| {
            let place = &mut places[lane.next().unwrap()];
            *place = place.wrapping_add(rng.i32(-100..=100));
            place.to_le_bytes()
        };
        seeded(64 * 65 * 64, step).concat()
    };
    for lanes in [65, 333, 1024] {
        assert_costs_at_most(1.1, &walks(lanes), &walks(64), &format!(" {lanes}"));
    }
    round_trip(&walks(1024)[..400_000], 1);
}

#[test]
fn each_field_of_a_long_record_has_its_own_steps() {
    let short = pack_at(&data::records_of(600_000, 256), 1).len();
    for size in [260, 1000, 4096] {
        let data = data::records_of(600_000, size);
        let packed = round_trip(&data, 1).len();
        let found = main_codings(&data);
        assert!(found[0].contains("to a record"), "{size}: {found:?}");
        assert!(
            packed < short + short / 4,
            "{size}: {packed} against {short}"
        );
    }
}

#[test]
fn each_column_of_a_frame_gets_its_own_layout() {
    const ROWS: usize = 20_000;
    let mut now = 1_700_000_000;
    let times = seeded(ROWS, |rng| {
        now += rng.i64(0..9);
        (now * 1_000_000_000).to_le_bytes()
    });
    let decimals = |power: f64| {
        seeded(ROWS, |rng| {
            ((30.0 * rng.f64() * power).round() / power).to_le_bytes()
        })
    };
    let fractions = seeded(ROWS, |rng| (30.0 * rng.f64()).to_le_bytes());
    let counts = seeded(ROWS, |rng| rng.u64(..50).to_le_bytes());
    let columns = [
        decimals(10.0),
        decimals(1e4),
        fractions,
        times,
        decimals(100.0),
        counts,
    ]
    .map(|column| column.concat());
    for level in [1, 3] {
        let apart: usize = columns
            .iter()
            .map(|column| pack_at(column, level).len())
            .sum();
        let together = round_trip(&columns.concat(), level).len();
        assert!(
            together < apart + apart / 25,
            "{together} against {apart} at level {level}"
        );
    }
}

#[test]
fn floats_that_are_no_decimals_come_back_bit_for_bit() {
    let odd = [
        -0.0,
        f64::INFINITY,
        f64::NEG_INFINITY,
        1.0 / 3.0,
        5e-324,
        f64::MAX,
        2e15 + 0.25,
    ];
    let floats = seeded(20_000, |rng| match rng.usize(..200) {
        0 => f64::from_bits(0x7FF0_0000_0000_0001 | rng.u64(..)),
        pick => odd
            .get(pick - 1)
            .copied()
            .unwrap_or(f64::from(rng.i32(-99_999..99_999)) / 100.0),
    });
    let wide = Vec::from_iter(floats.iter().flat_map(|float| float.to_le_bytes()));
    let narrowed = |float: &f64| {
        if float.is_nan() {
            0x7F80_0001 | float.to_bits() as u32
        } else {
            (*float as f32).to_bits()
        }
    };
    let narrow = Vec::from_iter(
        floats
            .iter()
            .flat_map(|float| narrowed(float).to_be_bytes()),
    );
    for data in [wide, narrow] {
        let found = main_codings(&data);
        assert!(found[0].contains("decimals, some kept apart"), "{found:?}");
        round_trip(&data, 1);
    }
}

#[test]
fn seeded_inputs_of_the_fuzz_target() {
    let inputs = seeded(150, |rng| {
        Vec::from_iter((0..rng.usize(4..60)).map(|_| rng.u8(..)))
    });
    let is_extended = |packed: &Vec<u8>| {
        packed
            .windows(2)
            .take(30)
            .any(|pair| pair[0] % 16 == NUMBERS as u8 && pair[1] & 0xE0 == 0x20)
    };
    let scaled = inputs
        .iter()
        .map(|input| any_scale_round_trips(input))
        .filter(is_extended)
        .count();
    assert!(scaled > inputs.len() / 5, "{scaled}");
}

fn numbers(body: &[&[u8]]) -> Vec<u8> {
    block(NUMBERS, REST, &body.concat())
}

#[test]
fn each_part_of_a_scale_has_its_documented_meaning() {
    let decimal =
        |byte: u8, whole: i64| numbers(&[&[0x28, 0, 0, 0, 1, byte], &stored(&whole.to_le_bytes())]);
    assert_decodes(&0.3_f64.to_le_bytes(), &decimal(1, 3));
    assert_decodes(&0.30000000000000004_f64.to_le_bytes(), &decimal(0x21, 3));
    assert_decodes(&(-1e-22_f64).to_le_bytes(), &decimal(22, -1));
    // Only the low 52 bits count.
    assert_decodes(&(-2_f64.powi(51)).to_le_bytes(), &decimal(0, 7 << 51));
    // 2 * 200 + 7 wraps. The second of three numbers is an exception.
    assert_decodes(
        &[207, 9, 151],
        &numbers(&[
            &[0x21, 0, 0, 0, 6, 200, 7],
            &stored(&[0b010]),
            &stored(&[9]),
            &stored(&[1, 1, 2]),
        ]),
    );
}

#[test]
fn scales_and_records_have_limits() {
    let zeros = &block(FILL, REST, &[0])[..];
    let record = |lanes: usize| {
        numbers(&[
            &[0x21],
            &varint(lanes - 1),
            &[0],
            &[0, 0].repeat(lanes),
            &zeros.repeat(lanes),
        ])
    };
    assert_decodes(&[0; 8 * 4096], &record(4096));
    assert_refused(8 * 4097, &record(4097), "records of 4097 lanes");
    assert_file_refused(&in_version(2, &[0; 8], &record(1)), "impossible numbers");
    let cases: [(&[&[u8]], &str); 6] = [
        (&[&[0x28], &varint((1 << 28) - 1)], "impossible numbers"),
        (&[&[0x28, 0, 0, 0, 8]], "impossible scale 0x08"),
        (
            &[&[0x23, 0, 0, 0, 1, 0]],
            "impossible scale 0x01 for numbers of width 3",
        ),
        (
            &[&[0x28, 0, 0, 0, 1, 23]],
            "decimals is 23, past the limit of 22",
        ),
        (&[&[0x28, 0, 0, 0, 1, 0x40]], "decimals is 64"),
        (&[&[0x28, 0, 0, 0, 4], &stored(&[0b1000])], "padding"),
    ];
    for (body, cause) in cases {
        assert_refused(24, &numbers(body), cause);
    }
}
