//! `--long`, for content that recurs far apart.

use crate::data;
use crate::sandbox::Sandbox;

/// Has `a`, in which 200,000 random bytes recur after 5 MB.
fn with_backup() -> Sandbox {
    let sandbox = Sandbox::new();
    let file = data::noise(200_000);
    sandbox.write("a", [&file[..], &vec![0; 5_000_000], &file].concat());
    sandbox
}

#[test]
fn it_finds_far_copies_and_takes_zstds_numbers() {
    let sandbox = with_backup();
    let long = sandbox.ok("huff --long < a");
    assert!(long.len() < 201_000);
    for flags in ["--long=27", "compress --long=31", "--long=23 --verify"] {
        assert!(sandbox.ok(&format!("huff {flags} -c a")) == long, "{flags}");
    }
    let ordinary = sandbox.ok("huff < a");
    assert!(ordinary.len() > 400_000 && sandbox.ok("huff --long=20 < a") == ordinary);
    for flags in ["--long=32", "--long=x", "--long --chunk-size 1M"] {
        assert_eq!(
            sandbox.run(&format!("huff {flags} a")).0.status.code(),
            Some(2)
        );
    }
}

#[test]
fn every_command_reads_its_output_with_the_flag_or_without() {
    let sandbox = with_backup();
    sandbox.ok("huff --long a");
    for command in ["-dc", "-dc --long", "d -c --long=27", "d -c --salvage"] {
        sandbox.ok(&format!("huff {command} a.huf | cmp - a"));
    }
    sandbox.ok("huff test a.huf && huff test --long a.huf");
    let range = sandbox.ok("huff -dc --offset 5300000 --length 10 a.huf");
    assert_eq!(range, sandbox.read("a")[5_300_000..][..10]);
    let printed = |command| String::from_utf8(sandbox.ok(command)).unwrap();
    assert!(printed("huff list --json a.huf").contains("5400000"));
    assert!(printed("huff explain --long a").contains("by huff compress -3 --long=27"));
    let size = sandbox.read("a.huf").len().to_string();
    assert!(printed("huff explain --json --long a").contains(&size));
}

#[cfg(target_os = "linux")]
#[test]
fn a_short_file_or_a_mere_claim_takes_little_memory() {
    let sandbox = with_backup();
    let limited = |command: &str| sandbox.run(&format!("ulimit -v 100000; exec huff {command}"));
    limited("--long a").succeeds();
    limited("test a.huf").succeeds();

    // A last chunk of 128 MiB, with a payload that is said to be as long, or that is one empty block.
    let start = b"\xB7HF\x04\x80\x00LC\x81\x80\x80\x80\x01";
    sandbox.write(
        "cut.huf",
        [start, &b"\x80\x80\x80\x40sum!\0\x01\0"[..]].concat(),
    );
    sandbox.write("bad.huf", [start, &b"\x02sum!\0\x01\0"[..]].concat());
    for command in ["test", "-dc", "-dc --offset 0"] {
        limited(&format!("{command} cut.huf")).fails(&["cut short"]);
        limited(&format!("{command} bad.huf")).fails(&["damaged chunk"]);
    }
}

#[test]
fn only_a_size_with_a_unit_reaches_past_128_mib() {
    let sandbox = Sandbox::new();
    sandbox.write("file", data::noise(200_000));
    sandbox.ok("cp file a; truncate -s 130M a; cat file >> a");
    let capped = sandbox.run("huff -1 --long=31 < a");
    assert!(capped.stderr().contains("up to --long=1G"));
    assert!(capped.0.status.success() && capped.0.stdout.len() > 400_000);

    sandbox.ok("huff -1 --long=1G a; huff -dc a.huf | cmp - a");
    assert!(sandbox.read("a.huf").len() < 202_000);
    sandbox.ok("huff -1 --long=132M -T1 < a | cmp - a.huf");
    let starved = sandbox.run("ulimit -v 120000; exec huff test a.huf");
    starved.fails(&["a.huf", "out of memory"]);
    assert_eq!(sandbox.run("huff --long=2G a").0.status.code(), Some(2));

    let report = String::from_utf8(sandbox.ok("huff explain -1 a")).unwrap();
    assert!(
        report.contains("With --long=1G    about 50%") && !report.contains("With --long "),
        "{report}"
    );
}

#[test]
fn explain_says_what_it_would_save_if_that_is_much() {
    let sandbox = with_backup();
    let mentions = |script| {
        String::from_utf8(sandbox.ok(script))
            .unwrap()
            .contains("With --long ")
    };
    assert!(mentions("huff explain a"));
    assert!(!mentions("huff explain --long a"));
    assert!(!mentions("head -c 5200000 a | huff explain"));

    let json: serde_json::Value =
        serde_json::from_slice(&sandbox.ok("huff explain --json a")).unwrap();
    let share = json["long_chunks"][0]["saving"].as_f64().unwrap();
    assert!((0.45..0.55).contains(&share), "{share}");
}
