//! An output gets the mode, times, owner and access list of its input.

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::file_systems::failing;
use crate::sandbox::{Finished, Sandbox, can};

fn is_root() -> bool {
    can("change owners", nix::unistd::geteuid().is_root())
}

#[test]
fn mode_and_time_survive_both_directions() {
    for mode in [0o600, 0o640, 0o444, 0o755, 0o666] {
        let sandbox = Sandbox::with_a();
        sandbox.ok(&format!("chmod {mode:o} a; touch -d '2001-02-03 04:05:06.789' a; umask 077; huff c a; huff d a.huf -o b"));
        for name in ["a.huf", "b"] {
            assert_eq!(sandbox.mode(name), mode);
            assert_eq!(
                sandbox.metadata(name).modified().unwrap(),
                sandbox.metadata("a").modified().unwrap()
            );
        }
    }
}

#[test]
fn output_from_a_pipe_gets_what_any_new_file_would() {
    let sandbox = Sandbox::new();
    sandbox.ok("umask 027; mkdir d; echo x | huff -o d/out");
    assert_eq!(sandbox.mode("d/out"), 0o640);
    for list in ["u::rwx,g::-,m::rwx,o::-", "u:1234:rw,o::r"] {
        let sandbox = Sandbox::new();
        if can(
            "set access lists",
            sandbox
                .run(&format!("setfacl -dm {list} ."))
                .0
                .status
                .success(),
        ) {
            sandbox.ok("umask 022; : > model; echo x | huff -o out");
            assert_eq!(sandbox.ok("getfacl -c out"), sandbox.ok("getfacl -c model"));
        }
    }
}

#[test]
fn the_mode_is_set_before_the_file_is_given_away() {
    let sandbox = Sandbox::with_a();
    let only_chown = "setpriv --bounding-set -all,+chown";
    if is_root()
        && can(
            "drop privileges",
            sandbox
                .run(&format!("{only_chown} true"))
                .0
                .status
                .success(),
        )
    {
        sandbox.ok(&format!(
            "chown 1234:5678 a; chmod 644 a; {only_chown} huff a"
        ));
        assert_eq!(
            [sandbox.metadata("a.huf").uid(), sandbox.mode("a.huf")],
            [1234, 0o644]
        );
        sandbox.ok("chmod 6755 a; huff -f a");
        assert_eq!(sandbox.mode("a.huf"), 0o6755);
    }
}

#[test]
fn owner_and_group_are_kept_where_allowed() {
    let sandbox = Sandbox::with_a();
    if is_root() {
        sandbox.ok("chown 1234:5678 a; huff c a");
        assert_eq!(
            [
                sandbox.metadata("a.huf").uid(),
                sandbox.metadata("a.huf").gid()
            ],
            [1234, 5678]
        );
    }
}

#[test]
fn another_group_gets_no_access_that_others_lack() {
    let sandbox = Sandbox::with_a();
    if is_root() {
        sandbox.ok("chown 1234:5678 a; chmod 2660 a; chmod 777 .; cp \"$(command -v huff)\" huff");
        let mut stranger = Command::new(sandbox.path("huff"));
        Finished(
            stranger
                .uid(1234)
                .gid(4321)
                .arg("c")
                .arg(sandbox.path("a"))
                .output()
                .unwrap(),
        )
        .succeeds();
        assert_eq!(
            [sandbox.metadata("a.huf").gid(), sandbox.mode("a.huf")],
            [4321, 0o600]
        );
    }
}

#[test]
fn the_access_list_is_the_inputs_and_not_the_directorys() {
    let sandbox = Sandbox::with_a();
    if can(
        "set access lists",
        sandbox
            .run("cp a b; chmod 640 a b; setfacl -m g::-,u:1234:r b; setfacl -dm u:4321:r .")
            .0
            .status
            .success(),
    ) {
        sandbox.ok("huff c a b");
        assert_eq!(
            sandbox.ok("getfacl -c a.huf b.huf"),
            sandbox.ok("getfacl -c a b")
        );
    }
}

#[test]
fn extended_attributes_survive_both_directions_or_are_missed_aloud() {
    let sandbox = Sandbox::with_a();
    let script =
        "setfattr -n user.origin -v $(seq -s, 200) a; setfattr -n user.empty a; chmod 444 a";
    if !can(
        "set extended attributes",
        sandbox.run(script).0.status.success(),
    ) {
        return;
    }
    let before = sandbox.ok("getfattr -d a");
    let user = sandbox
        .as_stranger()
        .map_or("huff".into(), |user| format!("{user} ./huff"));
    assert_eq!(
        sandbox.ok(&format!(
            "{user} --rm a; {user} -d --rm a.huf; getfattr -d a"
        )),
        before
    );
    if let Some(strace) = failing(&sandbox, &["fsetxattr:error=EOPNOTSUPP"]) {
        let finished = sandbox.run(&format!("{strace} huff a"));
        assert!(finished.0.status.success() && finished.stderr().contains("extended attributes"));
    }
}

#[test]
fn quiet_means_no_warning_about_attributes() {
    let sandbox = Sandbox::with_a();
    if let Some(strace) = failing(&sandbox, &["fchmod,utimensat,flistxattr:error=EPERM"]) {
        assert!(
            sandbox
                .run(&format!("{strace} huff a"))
                .stderr()
                .contains("warning")
        );
        sandbox.ok(&format!("{strace} huff -qf a"));
    }
}
