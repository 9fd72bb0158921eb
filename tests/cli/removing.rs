//! `--rm` removes an input only when its output is safely on disk.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::MetadataExt;

use nix::fcntl::{F_SETFL, OFlag, fcntl};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::data;
use crate::file_systems::{failing, on_mount};
use crate::sandbox::{Finished, Sandbox, can, text, wait_for, wait_for_exit};

#[test]
fn rm_works_in_any_position() {
    for arguments in [
        "c --rm a",
        "c a --rm",
        "--rm c a",
        "c -k --rm a",
        "c --rm -o a.huf a",
        "c -f -o a.huf --rm a",
        "--rm a",
    ] {
        let sandbox = Sandbox::with_a();
        sandbox.ok(&format!("huff {arguments}"));
        assert_eq!(sandbox.names(), ["a.huf"], "{arguments}");
    }
}

#[test]
fn rm_keeps_an_input_whose_output_is_no_file() {
    let sandbox = Sandbox::with_a();
    sandbox.ok("huff c --rm -c a > out; mkfifo fifo; cat fifo > out & huff c --rm a -o fifo; wait");
    if sandbox.memory_device("null", 3) {
        sandbox.ok("huff c --rm a -o null");
    }
    assert_eq!(sandbox.read("a"), text());
}

#[test]
fn rm_keeps_a_fifo() {
    let sandbox = Sandbox::with_a();
    sandbox.ok("mkfifo fifo; cat a > fifo & huff c --rm fifo; wait");
    assert_eq!(sandbox.names(), ["a", "fifo", "fifo.huf"]);
}

const CHANGES: [fn(&Sandbox); 3] = [
    |sandbox| {
        File::options()
            .append(true)
            .open(sandbox.path("a"))
            .unwrap()
            .write_all(b"more")
            .unwrap()
    },
    |sandbox| {
        File::options()
            .write(true)
            .open(sandbox.path("a"))
            .unwrap()
            .write_all(b"other")
            .unwrap()
    },
    |sandbox| fs::rename(sandbox.path("b"), sandbox.path("a")).unwrap(),
];

#[test]
fn rm_keeps_an_input_that_changed_since_it_was_opened() {
    for change in CHANGES {
        let sandbox = Sandbox::with_a();
        sandbox.write("b", "new");
        // A coarse clock could give the change the same time as the creation.
        let input = File::open(sandbox.path("a")).unwrap();
        input.set_modified(std::time::UNIX_EPOCH).unwrap();
        // With `-v`, huff reports the output before it removes the input, and a full pipe holds it there.
        let (reader, mut writer) = std::io::pipe().unwrap();
        fcntl(&writer, F_SETFL(OFlag::O_NONBLOCK)).unwrap();
        while writer.write(b" ").is_ok() {}
        fcntl(&writer, F_SETFL(OFlag::empty())).unwrap();
        let mut child = sandbox
            .shell("exec huff -v --rm a")
            .stderr(writer)
            .spawn()
            .unwrap();
        wait_for(|| sandbox.path("a.huf").exists().then_some(()));
        change(&sandbox);
        let messages = std::io::read_to_string(reader).unwrap();
        assert!(messages.contains("a: changed"), "{}", messages.trim());
        assert_eq!(wait_for_exit(&mut child).code(), Some(1));
        assert!(sandbox.path("a").exists());
    }
}

#[test]
#[ignore = "exhaustive"]
fn rm_keeps_an_input_that_changed_while_it_was_read() {
    for change in CHANGES {
        let sandbox = Sandbox::new();
        sandbox.write("b", "new");
        // At level 9 this takes long enough to be caught at it.
        sandbox.write("a", data::text(1_500_000));
        // A coarse clock could give the change the same time as the creation.
        let input = File::open(sandbox.path("a")).unwrap();
        input.set_modified(std::time::UNIX_EPOCH).unwrap();
        let child = sandbox
            .huff()
            .args(["c", "--rm", "-9", "a"])
            .spawn()
            .unwrap();
        let pid = Pid::from_raw(child.id() as i32);
        assert_eq!(wait_for(|| sandbox.draft(&child)).mode() & 0o777, 0o600);
        kill(pid, Signal::SIGSTOP).unwrap();
        change(&sandbox);
        kill(pid, Signal::SIGCONT).unwrap();
        Finished::of(child).fails(&["a: changed", "not removed"]);
        assert!(sandbox.path("a").exists());
    }
}

#[test]
fn rm_syncs_the_output_and_its_directory_first() {
    let sandbox = Sandbox::with_a();
    if can(
        "trace system calls",
        sandbox.run("strace -o trace true").0.status.success(),
    ) {
        sandbox.ok("strace -o trace -e 'trace=/^(fsync|link|rename|unlink)' huff c --rm a");
        let trace = String::from_utf8(sandbox.read("trace")).unwrap();
        let calls: Vec<_> = trace
            .lines()
            .filter(|line| line.ends_with("= 0"))
            .map(|line| &line[..5])
            .collect();
        assert_eq!(
            calls,
            ["fsync", "linka", "fsync", "fsync", "unlin"],
            "{trace}"
        );
    }
}

const MANY_FILES: &str =
    "mkdir -p d/e; for i in $(seq 20); do echo $i > d/$i; echo $i > d/e/$i; done";

/// As on an overlay whose disk has failed, where only `fsync` tells.
#[test]
fn of_many_small_files_just_those_stay_whose_output_cannot_be_synced() {
    // If only a directory fails, the outputs in it are on disk, and keep their names.
    for (only, kept, named) in [("", 40, 0), ("-P \"$PWD/d/e\"", 20, 40)] {
        let sandbox = Sandbox::new();
        let Some(strace) = failing(&sandbox, &["fsync:error=EIO"]) else {
            return;
        };
        let finished = sandbox.run(&format!("{MANY_FILES}; {strace} {only} huff -r --rm d"));
        let message = finished.stderr();
        assert_eq!(finished.0.status.code(), Some(1));
        for words in [".huf: cannot sync", ": Input/output error\n"] {
            assert_eq!(message.matches(words).count(), kept, "{message}");
        }
        let names = sandbox.names();
        let outputs = names.iter().filter(|name| name.ends_with(".huf")).count();
        assert_eq!([names.len() - outputs, outputs], [kept, named], "{names:?}");
    }
}

/// As when the machine fails there.
#[test]
fn no_output_has_its_name_when_the_first_is_synced() {
    let sandbox = Sandbox::new();
    let Some(strace) = failing(&sandbox, &["fsync:signal=KILL"]) else {
        return;
    };
    let finished = sandbox.run(&format!("{MANY_FILES}; exec {strace} huff -r --rm d"));
    assert!(!finished.0.status.success());
    let names = sandbox.names();
    assert!(names.len() >= 40 && !names.iter().any(|name| name.ends_with(".huf")));
}

#[test]
fn outputs_that_wait_under_temporary_names_leave_none_behind() {
    let sandbox = Sandbox::new();
    let Some(strace) = failing(&sandbox, &["openat:error=EOPNOTSUPP"]) else {
        return;
    };
    // Only the opening of the directory itself fails, which is how an unnamed file is made.
    let huff = format!("env --default-signal {strace} -P d huff --rm d/* fifo");
    sandbox.ok("mkdir d; for i in $(seq 20); do echo $i > d/$i; done; mkfifo fifo");
    let names = sandbox.names();
    let mut child = sandbox.shell(&format!("exec {huff}")).spawn().unwrap();
    wait_for(|| (sandbox.names().len() == names.len() + 20).then_some(()));
    sandbox.ok(&format!(
        "kill $(< /proc/{0}/task/{0}/children)",
        child.id()
    ));
    assert!(!wait_for_exit(&mut child).success());
    assert_eq!(sandbox.names(), names);
}

#[test]
fn outputs_that_wait_together_never_share_a_name() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&format!(
            "{MANY_FILES}; huff -r --rm d; mv d/2.huf d/1.a; huff -drf -S .a --rm d"
        ))
        .fails(&["d/1: was just written", "d/1.huf"]);
    assert_eq!(sandbox.ok("cat d/1; huff -dc d/1.huf"), b"2\n1\n");
}

#[test]
fn no_input_goes_whose_output_would_be_in_a_directory_that_cannot_be_synced() {
    let sandbox = Sandbox::new();
    let Some(strace) = failing(&sandbox, &["fsync:error=EIO"]) else {
        return;
    };
    sandbox.ok(&format!("{MANY_FILES}; mkdir out"));
    let names = sandbox.names();
    let finished = sandbox.run(&format!(
        "{strace} -P \"$PWD/out\" huff -r --rm --output-dir out d"
    ));
    assert_eq!(finished.0.status.code(), Some(1));
    assert_eq!(sandbox.names(), names);
}

#[test]
fn many_small_files_are_synced_then_named_then_synced_again_before_any_goes() {
    let sandbox = Sandbox::new();
    if failing(&sandbox, &[]).is_none() {
        return;
    }
    sandbox.ok(&format!(
        "{MANY_FILES}; strace -fo trace -e 'trace=/sync|link(at)?$' huff -r --rm d"
    ));
    let trace = String::from_utf8(sandbox.read("trace")).unwrap();
    let call_in = |line: &str| {
        let calls = [" fsync(", " link", " unlink", "sync("];
        calls.into_iter().find(|call| line.contains(call))
    };
    // A call gets a second line if strace reports on another thread meanwhile.
    let starts = trace.lines().filter(|line| !line.contains(" resumed>"));
    let calls = Vec::from_iter(starts.filter_map(call_in));
    let runs = Vec::from_iter(calls.chunk_by(PartialEq::eq).map(|run| (run[0], run.len())));
    // The second time, the two directories are synced too.
    let expected = [
        (" fsync(", 40),
        (" link", 40),
        (" fsync(", 42),
        (" unlink", 40),
    ];
    assert_eq!(runs, expected, "{trace}");
    assert!(!trace.contains("syncfs"), "{trace}");
}

#[test]
#[cfg(target_os = "linux")]
fn many_small_files_go_despite_hard_links_and_few_descriptors_or_threads() {
    for limit in [
        "ulimit -n 12",
        "ulimit -v 262144; export RUST_MIN_STACK=1073741824",
    ] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!(
            "{MANY_FILES}; ln d/1 d/twin; {limit}; huff -r --rm d"
        ));
        let names = sandbox.names();
        assert!(names.len() == 41 && names.iter().all(|name| name.ends_with(".huf")));
    }
}

#[test]
#[cfg(debug_assertions)]
fn a_faulty_encoder_costs_no_input() {
    let sandbox = Sandbox::with_a();
    for flags in [
        "--rm",
        "--verify",
        "--no-verify --verify --rm",
        "--rm --flush-after 5",
    ] {
        sandbox
            .run(&format!("HUFF_TEST_FAULT=1 huff {flags} a"))
            .fails(&["huff: a: verification failed"]);
        assert_eq!(sandbox.names(), ["a"], "{flags}");
    }
    sandbox
        .ok("huff -c --verify a | cmp - <(huff -c a); HUFF_TEST_FAULT=1 huff --no-verify --rm a");
    sandbox.run("huff -t a.huf").fails(&["damaged"]);
}

#[test]
fn small_files_need_room_for_only_one_output_at_a_time() {
    let sandbox = Sandbox::new();
    sandbox.write("a", data::noise(15_000));
    let script = "mkdir d; for i in $(seq 20); do cp ../a d/$i; done; huff -1r --rm d
        huff -dr --rm d; for i in $(seq 20); do cmp ../a d/$i; done; ls d | wc -l";
    // Without inodes, it is also the naming of an output that fails.
    for room in ["size=400k", "nr_inodes=28"] {
        let Some(finished) = on_mount(&sandbox, &format!("-t tmpfs -o {room}"), script) else {
            return;
        };
        assert_eq!(finished.succeeds(), b"20\n", "{room}");
    }
}

#[test]
fn a_disk_that_stays_full_costs_no_input() {
    let sandbox = Sandbox::new();
    sandbox.write("a", data::noise(15_000));
    let script = "mkdir d; for i in $(seq 20); do cp ../a d/$i; done; cat /dev/zero > rest 2> /dev/null || true
        huff -1r --rm d 2>&1 | grep -c space; for i in $(seq 20); do cmp ../a d/$i; done; ls d | wc -l";
    if let Some(finished) = on_mount(&sandbox, "-t tmpfs -o size=400k", script) {
        assert_eq!(finished.succeeds(), b"20\n20\n");
    }
}
