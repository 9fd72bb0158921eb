//! A limit on memory means fewer threads, or huff's own error. It never means a failed allocation.

#![cfg(target_os = "linux")]

use crate::data;
use crate::sandbox::Sandbox;

/// Raises the limit until `command` succeeds, which it must by `enough` MiB, and then doubles it twice.
#[track_caller]
fn assert_refused_plainly_or_done(sandbox: &Sandbox, command: &str, enough: u32) {
    let under = |mebibytes: u32, command| {
        sandbox.run(&format!(
            "ulimit -v {}; exec huff {command}",
            mebibytes << 10
        ))
    };
    let starts = |&mebibytes: &u32| under(mebibytes, "-V").0.status.success();
    let lowest = (4..).step_by(2).find(starts).unwrap() + 2;
    let names = sandbox.names();
    let is_done = |&mebibytes: &u32| {
        let finished = under(mebibytes, command);
        let is_done = finished.0.status.success();
        if !is_done {
            let refusal = ": out of memory: this needs at least";
            assert!(
                finished.stderr().contains(refusal),
                "{command} under {mebibytes} MiB: {}",
                finished.stderr()
            );
            finished.fails(&["huff: a"]);
            assert_eq!(sandbox.names(), names);
        }
        is_done
    };
    let least = (lowest..=enough).step_by(2).find(is_done).expect(command);
    assert!(least > lowest, "{command} was never refused");
    for mebibytes in [2 * least, 4 * least] {
        under(mebibytes, command).succeeds();
    }
}

#[test]
fn compressing() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a",
        [data::csv(2 << 20), data::log(100_000).repeat(30)].concat(),
    );
    for (flags, enough) in [
        ("", 64),
        ("-1", 64),
        ("-9", 120),
        ("-9 --chunk-size 256K", 64),
        ("--verify", 80),
        ("--flush-after 60000", 64),
    ] {
        assert_refused_plainly_or_done(&sandbox, &format!("-f -T4 {flags} a"), enough);
        sandbox.ok("huff -dc a.huf | cmp - a; rm a.huf");
    }
    assert_refused_plainly_or_done(&sandbox, "explain a", 120);
}

#[test]
fn decompressing() {
    let sandbox = Sandbox::new();
    let parts = [
        data::noise(4 << 20),
        data::fastq(4 << 20),
        data::csv(5 << 20),
    ];
    sandbox.write("original", parts.concat());
    sandbox.ok("huff original -o a.huf");
    for flags in ["", "--offset 0"] {
        assert_refused_plainly_or_done(&sandbox, &format!("-df -T4 {flags} a.huf -o out"), 64);
        sandbox.ok("cmp original out; rm out");
    }
    assert_refused_plainly_or_done(&sandbox, "-df --salvage a.huf -o out", 80);
}
