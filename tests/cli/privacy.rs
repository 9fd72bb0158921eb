//! An output is never open to anyone whom its input keeps out.

use std::fs::File;
use std::os::unix::fs::MetadataExt;

use crate::file_systems::failing;
use crate::sandbox::{Finished, Sandbox, can, packed, text, wait_for};

fn can_run(sandbox: &Sandbox, what: &str, script: &str) -> bool {
    can(what, sandbox.run(script).0.status.success())
}

#[test]
fn a_secret_is_not_copied_into_a_strangers_file() {
    let sandbox = Sandbox::with_a();
    let Some(user) = sandbox.as_stranger() else {
        return;
    };
    sandbox.ok("chown 1234 a; chmod 600 a; echo bait > a.huf; chown 4321 a.huf; chmod 666 a.huf");
    // The first directory refuses the rename, and the second any new file.
    for mode in ["1777", "555"] {
        sandbox
            .run(&format!("chmod {mode} .; {user} ./huff -f --rm a"))
            .fails(&["a.huf"]);
        assert_eq!(sandbox.names(), ["a", "a.huf", "huff"]);
        assert_eq!(
            (sandbox.read("a.huf"), sandbox.mode("a.huf")),
            (b"bait\n".into(), 0o666)
        );
    }
    sandbox.ok(&format!("chown 1234 a.huf; {user} ./huff -f a"));
    assert_eq!(
        (sandbox.read("a.huf"), sandbox.mode("a.huf")),
        (packed(&text()), 0o600)
    );
}

#[test]
fn a_secret_is_not_written_into_a_strangers_fifo() {
    let sandbox = Sandbox::with_a();
    if can_run(
        &sandbox,
        "change owners",
        "mkfifo trap; chown 4321 trap; ln -s trap a.huf",
    ) {
        sandbox.run("huff -f a").fails(&["a.huf", "another user"]);
        assert_eq!(
            sandbox.ok("cat trap & huff a -o trap; wait"),
            packed(&text())
        );
    }
}

#[test]
fn output_from_a_fifo_inherits_no_access_from_its_directory() {
    let sandbox = Sandbox::with_a();
    if can_run(
        &sandbox,
        "set access lists",
        "mkfifo -m 640 fifo; setfacl -dm u:4321:r .",
    ) {
        sandbox.ok("umask 022; cat a > fifo & huff fifo; wait");
        assert_eq!(
            sandbox.ok("getfacl -c fifo.huf"),
            sandbox.ok("getfacl -c fifo")
        );
    }
}

#[test]
fn a_mirrored_directory_gets_the_group_and_the_lists_of_its_original() {
    let sandbox = Sandbox::new();
    sandbox.write("in/group/a", "a");
    sandbox.write("in/named/a", "a");
    let script = "chgrp 5678 in/group; chmod 750 in/group; chmod 700 in/named
        setfacl -m u:1234:rx,d:u:1234:r in/named; mkdir out; setfacl -dm u:4321:rx out";
    if can_run(&sandbox, "set groups and access lists", script) {
        sandbox.ok("huff -r --output-dir out in");
        let lists = "getfacl in in/group in/named";
        assert_eq!(sandbox.ok(&format!("cd out; {lists}")), sandbox.ok(lists));
    }
}

#[test]
fn a_mirrored_directory_in_another_group_stays_shut_to_it() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a", "a");
    if let Some(user) = sandbox.as_stranger() {
        sandbox.ok(&format!(
            "chown 1234:5678 in; chmod 750 in; {user} ./huff -r --output-dir out in"
        ));
        assert_eq!(
            [sandbox.metadata("out/in").gid(), sandbox.mode("out/in")],
            [0, 0o700]
        );
    }
}

#[test]
fn a_list_that_cannot_be_read_leaves_the_output_private() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a", "a");
    if !can_run(
        &sandbox,
        "set access lists",
        "chmod 700 in in/a; setfacl -m u:1234:rx in in/a",
    ) {
        return;
    }
    if let Some(strace) = failing(&sandbox, &["fgetxattr:error=EIO"]) {
        let finished = sandbox.run(&format!("{strace} huff -r --output-dir out in"));
        assert!(finished.0.status.success() && finished.stderr().contains("Input/output error"));
        assert_eq!(
            ["out/in", "out/in/a.huf"].map(|name| sandbox.mode(name)),
            [0o700; 2]
        );
    }
}

#[test]
fn an_output_directory_that_stands_for_a_nameless_tree_is_as_private_as_that() {
    for (command, mode) in [
        ("cd private; huff -r --output-dir ../new/m .", 0o750),
        ("cd private; huff -r --output-dir ../new/m/. ./", 0o750),
        ("cd private; huff -r --output-dir ../new/m/. ../a ./", 0o700),
        (
            "cd private/open; huff -r --output-dir ../../new/m ..",
            0o750,
        ),
        (
            "cd private/open; huff -rf --output-dir ../../new/m . ..",
            0o700,
        ),
        ("huff -r --output-dir new/m private", 0o755),
    ] {
        let sandbox = Sandbox::with_a();
        sandbox.write("private/open/b", "b");
        sandbox.ok(&format!(
            "umask 022; chmod 750 private; chmod 755 private/open; {command}"
        ));
        let modes = ["new", "new/m"].map(|name| sandbox.mode(name));
        assert_eq!(modes, [0o755, mode], "{command}");
    }
}

#[test]
fn a_mirrored_directory_gets_the_owner_of_its_original() {
    let sandbox = Sandbox::new();
    sandbox.write("in/deep/a", "a");
    let script = "chown -R 1234:5678 in; chmod 700 in; chmod 2770 in/deep; mkdir old";
    if !can_run(&sandbox, "change owners", script) {
        return;
    }
    sandbox.ok("echo b > b; cd in; huff -r --output-dir ../mixed . ../b");
    assert_eq!(sandbox.metadata("mixed").uid(), 0);
    sandbox.ok("huff -r --output-dir old in; cd in; huff -r --rm --output-dir ../new .");
    let attributes = |names| sandbox.ok(&format!("stat -c '%u %g %a' {names}"));
    assert_eq!(attributes("old/in old/in/deep"), attributes("in in/deep"));
    assert_eq!(attributes("new new/deep"), attributes("in in/deep"));
    assert_eq!(sandbox.metadata("old").uid(), 0);
}

#[test]
fn a_list_that_is_left_out_with_the_group_is_missed_aloud() {
    for (list, name) in [
        ("-m u:4321:r in/a", "out/in/a.huf"),
        ("-m u:4321:rx in", "out/in"),
        ("-dm u:4321:r in", "out/in"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("in/a", "a");
        let Some(user) = sandbox.as_stranger() else {
            return;
        };
        let script = format!("chown -R 1234:5678 in; setfacl {list}");
        if !can_run(&sandbox, "set access lists", &script) {
            return;
        }
        let finished = sandbox.run(&format!("{user} ./huff -r --output-dir out in"));
        let warning = format!(
            "huff: warning: {name}: cannot give it the permissions of its original: \
             an access control list is left out, as the group cannot be copied\n"
        );
        assert_eq!(finished.stderr(), warning);
        assert!(finished.0.status.success());
        assert_eq!(sandbox.ok(&format!("getfacl --skip-base {name}")), b"");
    }
}

#[test]
fn an_output_is_private_while_it_is_written() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkfifo -m 644 fifo");
    let child = sandbox.shell("umask 022; exec huff fifo").spawn().unwrap();
    let writer = File::create(sandbox.path("fifo")).unwrap();
    assert_eq!(wait_for(|| sandbox.draft(&child)).mode() & 0o777, 0o600);
    drop(writer);
    Finished::of(child).succeeds();
    assert_eq!(sandbox.mode("fifo.huf"), 0o644);
}
