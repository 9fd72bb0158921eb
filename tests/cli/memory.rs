//! A limit on memory means fewer threads, or huff's own error. It never means a failed allocation, or being killed.

use crate::data;
use crate::file_systems::failing;
use crate::sandbox::{Finished, LARGE, Sandbox, can, packed};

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
    sandbox.write("a", data::csv(1_200_000));
    assert_refused_plainly_or_done(&sandbox, "-f -T4 -1 a", 64);
    sandbox.ok("huff -dc a.huf | cmp - a");
}

#[test]
#[ignore = "exhaustive"]
fn compressing_in_every_way() {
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

/// Runs `script` where a /proc of the test's own tells of a control group with this limit.
/// `None` if that cannot be mounted.
fn in_container(sandbox: &Sandbox, mebibytes: u64, script: &str) -> Option<Finished> {
    let groups = sandbox.path("groups");
    let mount = format!("1 0 0:1 / {} rw - cgroup2 cgroup2 rw\n", groups.display());
    sandbox.write("proc/self/mountinfo", mount);
    sandbox.write("proc/self/cgroup", "0::/box/job\n");
    sandbox.write("groups/box/job/memory.max", "max\n");
    sandbox.write("groups/box/memory.max", format!("{}\n", mebibytes << 20));
    let run = |script| {
        sandbox.run(&format!(
            "unshare -rm bash -ec 'mount --bind proc /proc; {script}'"
        ))
    };
    can("start a container", run("true").0.status.success()).then(|| run(script))
}

#[test]
fn what_does_not_fit_into_a_container_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("a.huf", packed(&vec![0; 5 << 20]));
    sandbox.ok("huff -d a.huf; head -c 40M /dev/zero > long; huff -1 --long long");
    for (mebibytes, arguments) in [
        (14, "-c a"),
        (32, "-9c a"),
        (14, "-c --flush-after 60000 a"),
        (12, "-dc a.huf"),
        (12, "-dc --offset 1 a.huf"),
        (12, "-dc --salvage a.huf"),
        (16, "explain a"),
        (48, "-1c --long long"),
        (36, "-t long.huf"),
    ] {
        let Some(finished) = in_container(&sandbox, mebibytes, &format!("huff {arguments}")) else {
            return;
        };
        let limit = format!("than the container's limit of {mebibytes} MiB allows");
        finished.fails(&["out of memory", &limit]);
    }
}

#[test]
fn what_fits_into_a_container_is_done_and_a_refusal_tells_what_is_lacking() {
    let sandbox = Sandbox::new();
    sandbox.write("a", vec![0; 9 << 20]);
    for (mebibytes, script) in [
        (24, "huff a"),
        (16, "huff -dc a.huf | cmp - a"),
        (16, "huff -dc --offset 0 a.huf | cmp - a"),
        (32, "huff -dc --salvage a.huf | cmp - a"),
        (32, "huff explain a"),
        (32, "huff -1c --long a | huff -d | cmp - a"),
        (14, "huff -t a.huf"),
    ] {
        let Some(finished) = in_container(&sandbox, mebibytes, script) else {
            return;
        };
        finished.succeeds();
    }
    for (mebibytes, lacking) in [(13, "least 1 MiB more"), (9, "least 5 MiB more")] {
        let refused = in_container(&sandbox, mebibytes, "huff -t a.huf");
        refused.unwrap().fails(&[lacking]);
    }
}

#[test]
fn a_small_container_gets_fewer_threads_at_any_level() {
    let sandbox = Sandbox::new();
    if failing(&sandbox, &[]).is_none() {
        return;
    }
    sandbox.write("a", vec![0; LARGE]);
    for (flags, small) in [("-1", 16), ("-4", 22), ("-1 --flush-after 60000", 16)] {
        let huff = format!("huff -T4 --chunk-size 256K {flags} -c a");
        let script = format!("strace -fqqo trace -e trace=/clone {huff} > out");
        for (mebibytes, wants_threads) in [(1024, true), (small, false)] {
            let Some(finished) = in_container(&sandbox, mebibytes, &script) else {
                return;
            };
            finished.succeeds();
            let has_threads = !sandbox.read("trace").is_empty();
            assert_eq!(has_threads, wants_threads, "{flags} in {mebibytes} MiB");
            sandbox.ok("huff -d < out | cmp - a");
        }
    }
}
