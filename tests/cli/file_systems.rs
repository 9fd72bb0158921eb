//! File systems and directories that cannot do everything. strace makes the calls fail.

use crate::data;
use crate::sandbox::{Finished, LARGE, Sandbox, can, packed, text};

/// A prefix for a command, under which these system calls fail. `None` if there is no strace.
pub fn failing(sandbox: &Sandbox, faults: &[&str]) -> Option<String> {
    let faults: String = faults
        .iter()
        .map(|fault| format!(" -e inject={fault}"))
        .collect();
    let works = sandbox.run("strace -e status=none true").0.status.success();
    can("trace system calls", works)
        .then(|| format!("strace -fqq -e signal=none -e status=none{faults}"))
}

const NO_EXCLUSIVE_RENAME: &str = "renameat2:error=EINVAL";
const NO_LINKS: &str = "/^link:error=EPERM";
const NO_RENAME: &str = "/^rename:error=ENOSYS";

#[test]
fn what_is_not_supported_has_a_fallback() {
    let lacks: [&[&str]; 9] = [
        &[NO_LINKS],
        &["/^link:error=ENOENT"],
        &[NO_EXCLUSIVE_RENAME, NO_LINKS],
        &[NO_RENAME, NO_LINKS],
        &["fsync:error=EINVAL"],
        &["fsync:error=ENOSYS"],
        &["lseek:error=ESPIPE:when=1", "/xattr:error=ENOSYS"],
        // NFS has a number of its own.
        &["/^link:error=524", "renameat2:error=524"],
        &["fsync:error=524", "/xattr:error=524"],
    ];
    let data = [text(), vec![0; 100_000], text()].concat();
    for faults in lacks {
        let sandbox = Sandbox::new();
        let Some(strace) = failing(&sandbox, faults) else {
            return;
        };
        sandbox.write("a", &data);
        sandbox.ok(&format!(
            "chmod 640 a; {strace} huff --rm a; echo older > a; {strace} huff -df --rm a.huf"
        ));
        assert_eq!(
            (sandbox.names(), sandbox.mode("a")),
            (vec!["a".into()], 0o640),
            "{faults:?}"
        );
        assert!(sandbox.read("a") == data, "{faults:?}");
    }
}

#[test]
fn no_fallback_replaces_a_file_that_appears_meanwhile() {
    for faults in [
        &[NO_LINKS][..],
        &[NO_EXCLUSIVE_RENAME, NO_LINKS],
        &[NO_RENAME, NO_LINKS],
    ] {
        let sandbox = Sandbox::new();
        let Some(strace) = failing(&sandbox, faults) else {
            return;
        };
        // More than a pipe holds, so huff has started by the time that it is all written.
        sandbox.write("a", data::text(2 * LARGE));
        sandbox
            .run(&format!(
                "(cat a; echo newcomer > out) | {strace} huff -o out"
            ))
            .fails(&["out", "exists"]);
        assert_eq!(
            (sandbox.names().len(), sandbox.read("out")),
            (2, b"newcomer\n".into())
        );
    }
}

#[test]
fn a_real_error_keeps_the_input() {
    for faults in [
        &["/^link:error=EIO"][..],
        &[NO_LINKS, "/^rename:error=EIO"],
        &["fsync:error=EIO"],
    ] {
        let sandbox = Sandbox::with_a();
        let Some(strace) = failing(&sandbox, faults) else {
            return;
        };
        sandbox
            .run(&format!("{strace} huff --rm a"))
            .fails(&["a.huf", "Input/output error"]);
        assert_eq!(sandbox.names(), ["a"]);
    }
}

#[test]
fn one_attribute_that_cannot_be_set_does_not_skip_the_others() {
    let sandbox = Sandbox::with_a();
    let Some(strace) = failing(&sandbox, &["utimensat:error=EPERM"]) else {
        return;
    };
    let finished = sandbox.run(&format!("chmod 644 a; {strace} huff a"));
    assert!(finished.0.status.success() && finished.stderr().contains("warning"));
    assert_eq!(sandbox.mode("a.huf"), 0o644);
}

#[test]
fn the_working_directory_may_have_any_path() {
    let sandbox = Sandbox::with_a();
    let Some(strace) = failing(&sandbox, &[NO_LINKS]) else {
        return;
    };
    let name = "d".repeat(200);
    let deep =
        format!("exec 3< a; for i in $(seq 25); do mkdir {name}; cd {name}; done; cat <&3 > a");
    let out = sandbox.ok(&format!(
        "{deep}; huff a; huff -f a; {strace} huff -f --rm a; huff -dc a.huf"
    ));
    assert_eq!(out, text());
}

#[test]
fn closed_directories_are_no_obstacle() {
    let sandbox = Sandbox::with_a();
    let Some(stranger) = sandbox.as_stranger() else {
        return;
    };
    sandbox.ok("mkdir -p shut/open; cp huff a shut/open; chmod 777 shut/open; chmod 700 shut");
    sandbox.ok(&format!(
        "cd shut/open; {stranger} ./huff a; {stranger} ./huff -f a"
    ));
    assert_eq!(sandbox.read("shut/open/a.huf"), packed(&text()));

    sandbox.ok(&format!(
        "mkdir -m 733 drop; cp a b; {stranger} ./huff --rm b -o drop/b.huf"
    ));
    assert!(!sandbox.path("b").exists() && sandbox.read("drop/b.huf") == packed(&text()));
}

#[test]
fn a_file_that_cannot_be_replaced_is_overwritten_once_the_output_is_whole() {
    let sandbox = Sandbox::with_a();
    let Some(stranger) = sandbox.as_stranger() else {
        return;
    };
    sandbox.ok("mkdir -m 555 fixed; cat a a a > fixed/out; chown 1234 fixed/out");
    sandbox
        .run(&format!("{stranger} ./huff -df a -o fixed/out"))
        .fails(&["not a huff stream"]);
    assert_eq!(sandbox.read("fixed/out"), text().repeat(3));
    sandbox.ok(&format!("{stranger} ./huff -f a -o fixed/out"));
    assert_eq!(sandbox.read("fixed/out"), packed(&text()));

    let mounted = "echo > under; echo > over; unshare -m sh -ec 'mount --bind over under";
    if can(
        "mount a file",
        sandbox.run(&format!("{mounted}'")).0.status.success(),
    ) {
        sandbox.ok(&format!("{mounted}; huff -f a -o under'"));
        assert_eq!(sandbox.read("over"), packed(&text()));
        assert!(sandbox.names().iter().all(|name| !name.contains(".huff-")));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn long_runs_of_zeros_become_holes() {
    use std::os::unix::fs::MetadataExt;
    let sandbox = Sandbox::new();
    let zeros = vec![0; 3 * LARGE];
    let room = |name| 512 * sandbox.metadata(name).blocks() as usize;
    sandbox.ok("truncate -s 1M probe");
    for data in [
        zeros.clone(),
        [&zeros[..], b"x", &zeros].concat(),
        [b"x", &zeros[..], b"x"].concat(),
    ] {
        sandbox.write("x.huf", packed(&data));
        sandbox.ok("huff -df x.huf; huff -df --no-sparse x.huf -o full; huff -dc x.huf > piped");
        assert!(
            ["x", "full", "piped"]
                .iter()
                .all(|name| sandbox.read(name) == data)
        );
        if can("make holes", room("probe") == 0) {
            assert!(room("x") < 100_000 && room("full") >= data.len());
        }
    }
}

/// Runs `script` in a new file system in memory, which `mount` gets these arguments for. `None` if that is not allowed.
pub fn on_mount(sandbox: &Sandbox, arguments: &str, script: &str) -> Option<Finished> {
    let run = |script| {
        sandbox.run(&format!(
            "mkdir -p mount; unshare -rm bash -ec 'mount {arguments} none mount; cd mount; {script}'"
        ))
    };
    can("start a container", run("true").0.status.success()).then(|| run(script))
}

/// huff does not trust the inode numbers of ramfs.
#[test]
fn standard_output_is_judged_as_it_was_at_the_start() {
    let sandbox = Sandbox::with_a();
    // After `a`, the output has the size of each of the others, and the time of one.
    let script = "now=$(date +%s); for i in 0 1 2 3 4 5; do huff -c ../a > $i; touch -d @$((now + i)) $i; done
        huff -c ../a ? > out; huff -dc out | cmp - <(cat ../a ?)";
    let Some(finished) = on_mount(&sandbox, "-t ramfs", script) else {
        return;
    };
    finished.succeeds();
    let onto_a_copy = on_mount(&sandbox, "-t ramfs", "cp ../a a; cp -p a b; huff -c a >> b");
    onto_a_copy.unwrap().fails(&["is the same file"]);
}
