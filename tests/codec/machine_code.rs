//! Programs for x86 and ARM64.

use std::fs;

use fastrand::Rng;
use huff::Options;
use huff::unstable::Survey;

use crate::properties::{any_code_round_trips, round_trip};
use crate::{data, main_codings_at, pack_at, unpack};

const MACHINES: [fn(usize) -> Vec<u8>; 2] = [data::x86, data::arm64];

/// How many operands the list of this `name` has.
fn operands(data: &[u8], name: &str) -> u64 {
    let report = Survey::of(data, &Options::default()).unwrap().machine_code;
    let list = report.lists().find(|(its_name, _)| *its_name == name);
    list.map_or(0, |(_, list)| list.count)
}

#[test]
fn code_is_found_at_every_level_that_chooses() {
    for code in MACHINES.map(|machine| machine(100_000)) {
        for level in [1, 2, 3, 6] {
            assert_eq!(main_codings_at(&code, level), ["machine code"]);
        }
        for list in ["calls", "jumps", "addresses"] {
            assert!(operands(&code, list) > 1000, "{list}");
        }
    }
}

#[test]
fn code_costs_the_same_wherever_it_lies_among_other_data() {
    let text = data::text(100_003);
    for code in MACHINES.map(|machine| machine(400_000)) {
        let apart = pack_at(&code, 3).len() + pack_at(&text, 3).len();
        for start in [0, 1, 2, 3, 50_001, 50_002, 50_003, 50_004, text.len()] {
            let archive = [&text[..start], &code, &text[start..]].concat();
            let size = round_trip(&archive, 3).len();
            assert!(size < apart + apart / 20, "at {start}: {size} for {apart}");
        }
    }
}

#[test]
fn code_for_both_machines_shares_a_block() {
    let [x86, arm64] = MACHINES.map(|machine| machine(200_001));
    let calls = operands(&x86, "calls") + operands(&arm64, "calls");
    let both = [x86, arm64].concat();
    round_trip(&both, 3);
    assert!(operands(&both, "calls") > calls - calls / 10);
}

#[test]
fn code_may_be_cut_anywhere() {
    for code in MACHINES.map(|machine| machine(40_000)) {
        for cut in 0..12 {
            round_trip(&code[cut..], 1);
            round_trip(&code[..code.len() - cut], 1);
        }
    }
}

#[test]
fn bytes_like_marks_come_back_at_both_ends_of_a_span() {
    for marks in 0..1 << 6 {
        let mut code = data::x86(20_000);
        for bit in (0..6).filter(|bit| marks >> bit & 1 == 1) {
            code[bit] = 0xA4 + bit as u8 % 4;
            code[19_999 - bit] = 0xA7 - bit as u8 % 4;
        }
        assert_eq!(main_codings_at(&code, 1), ["machine code"]);
        round_trip(&code, 1);
    }
}

#[test]
fn noise_and_operands_that_overflow_come_back_from_inside_code() {
    let extremes = [0, 1, -1, i32::MAX, i32::MIN, 0x07FF_FFFF, -0x0800_0000];
    let x86 = extremes.map(|operand| [&[0xE8][..], &operand.to_le_bytes()].concat());
    let arm64 = [
        0x95FF_FFFF_u32,
        0x9600_0000,
        0x1600_0000,
        0xF0FF_FFFF,
        0x9080_0000,
    ];
    let odd = [
        x86.concat(),
        arm64.map(u32::to_le_bytes).concat(),
        data::noise(3000),
    ];
    for form in 0..8 {
        for bytes in &odd {
            let packed = any_code_round_trips(&[&[form], &bytes[..]].concat());
            assert_eq!(
                main_codings_at(&unpack(&packed).unwrap(), 1),
                ["machine code"]
            );
        }
    }
}

#[test]
fn seeded_inputs_of_the_fuzz_target() {
    let mut rng = Rng::with_seed(1);
    for len in 0..60 {
        let bytes = [
            0x00, 0x05, 0x0F, 0x14, 0x85, 0x8D, 0x90, 0x97, 0xA4, 0xA7, 0xE8, 0xFF,
        ];
        any_code_round_trips(&Vec::from_iter(
            (0..len * len).map(|_| rng.choice(bytes).unwrap()),
        ));
    }
}

#[test]
fn a_copy_of_a_program_costs_next_to_nothing() {
    for code in MACHINES.map(|machine| machine(300_000)) {
        let once = pack_at(&code, 3).len();
        for gap in [0, 1, 512, 70_001] {
            let twice = [&code[..], &vec![0; gap], &code].concat();
            let size = round_trip(&twice, 3).len();
            assert!(size < once + 200, "after {gap}: {size} for {once}");
        }
    }
}

#[test]
fn one_with_scattered_changes_costs_only_those() {
    const CHANGES: usize = 300;
    for code in MACHINES.map(|machine| machine(300_000)) {
        let mut changed = code.clone();
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..CHANGES {
            changed[rng.usize(..code.len())] ^= 0x55;
        }
        let extra =
            round_trip(&[&code[..], &[0], &changed].concat(), 3).len() - pack_at(&code, 3).len();
        assert!(extra < 12 * CHANGES, "{extra}");
    }
}

#[test]
fn a_copy_is_found_in_a_later_section_that_has_other_code_too() {
    let options = Options::default().long_chunks(8 << 20);
    let size_of = |data: &[u8]| {
        let mut packed = Vec::new();
        huff::compress_into(data, &mut packed, &options);
        assert!(unpack(&packed).unwrap() == data);
        packed.len()
    };
    let [x86, arm64] = MACHINES.map(|machine| machine(300_000));
    let mut archive = x86.clone();
    archive.resize(5_000_000, 0);
    archive.extend(arm64);
    let once = size_of(&archive);
    archive.extend(x86);
    assert!(size_of(&archive) < once + 200);
}

#[test]
fn what_only_looks_like_code_is_left_alone() {
    let unlinked = data::pieces(100_000, |rng| [0x48, 0x89, rng.u8(..), 0xE8, 0, 0, 0, 0]);
    let chinese = data::pieces(100_000, |rng| {
        rng.choice(['日', '时', '旧', '—', '无'])
            .unwrap()
            .to_string()
    });
    let others = data::KINDS
        .iter()
        .filter(|kind| !["x86", "arm64"].contains(&kind.name));
    for data in others
        .map(|kind| (kind.generate)(100_000))
        .chain([unlinked, chinese])
    {
        assert!(!main_codings_at(&data, 1).contains(&"machine code".into()));
    }
}

#[test]
fn the_test_itself_is_machine_code() {
    let program = fs::read(std::env::current_exe().unwrap()).unwrap();
    let is_known = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));
    let start = &program[..program.len().min(4 << 20)];
    assert_eq!(operands(start, "calls") > 1000, is_known);
    assert!(unpack(&pack_at(start, 3)).unwrap() == start);
}
