//! What signals and limits leave behind when they end huff in the middle of a file.

use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::data;
use crate::sandbox::{Finished, LARGE, OVER_A_CHUNK, Sandbox, can, packed, wait_for_exit};

fn send(signal: Signal, child: &Child) {
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
}

/// Whatever runs the tests may ignore some signals, and huff would inherit that.
const WRITE_OUT: &str = "exec env --default-signal huff c -f -o out";

#[test]
fn a_signal_leaves_no_partial_file_and_spares_the_older_one() {
    for signal in [
        Signal::SIGINT,
        Signal::SIGTERM,
        Signal::SIGHUP,
        Signal::SIGALRM,
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("out", "older");
        let mut child = sandbox.start_writing(WRITE_OUT);
        send(signal, &child);
        assert_eq!(wait_for_exit(&mut child).signal(), Some(signal as i32));
        assert_eq!(sandbox.names(), ["out"]);
        assert_eq!(sandbox.read("out"), b"older");
    }
}

#[test]
fn a_signal_wins_over_the_end_of_input_that_it_causes() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.start_writing(WRITE_OUT);
    send(Signal::SIGSTOP, &child);
    send(Signal::SIGINT, &child);
    drop(child.stdin.take());
    send(Signal::SIGCONT, &child);
    assert_eq!(
        wait_for_exit(&mut child).signal(),
        Some(Signal::SIGINT as i32)
    );
    assert!(sandbox.names().is_empty());
}

#[test]
#[ignore = "exhaustive"]
fn a_signal_wins_that_race_every_time() {
    for _ in 0..20 {
        a_signal_wins_over_the_end_of_input_that_it_causes();
    }
}

#[test]
fn sigkill_leaves_nothing_where_files_can_be_unnamed() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.start_writing(WRITE_OUT);
    let is_unnamed = sandbox.names().is_empty();
    send(Signal::SIGKILL, &child);
    wait_for_exit(&mut child);
    assert!(!sandbox.path("out").exists());
    if can("make unnamed files", is_unnamed) {
        assert!(sandbox.names().is_empty());
    }
}

#[test]
fn as_a_containers_first_process_it_exits_with_the_signals_status() {
    let sandbox = Sandbox::new();
    sandbox.write("a", data::noise(4 * LARGE));
    let contained = "env --default-signal unshare -rpf --mount-proc";
    if can(
        "start a container",
        sandbox.run(&format!("{contained} true")).0.status.success(),
    ) {
        assert_eq!(
            sandbox
                .run(&format!("{contained} huff -c a | head -c 1"))
                .0
                .status
                .code(),
            Some(141)
        );
        // The container's second process signals its first, once that has read from it.
        let script = "exec huff -o out < <(cat a; kill 1; sleep 60)";
        assert_eq!(
            sandbox
                .run(&format!("{contained} bash -c '{script}'"))
                .0
                .status
                .code(),
            Some(143)
        );
        assert_eq!(sandbox.names(), ["a"]);
    }
}

#[test]
fn with_sigpipe_ignored_a_closed_pipe_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("a", data::noise(4 * LARGE));
    sandbox
        .run("(trap '' PIPE; exec huff -c a) | head -c 1")
        .fails(&["stdout", "Broken pipe"]);
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let sandbox = Sandbox::new();
    let child = sandbox.start_writing("trap '' HUP; exec huff c -o out");
    send(Signal::SIGHUP, &child);
    Finished::of(child).succeeds();
    assert!(sandbox.read("out") == packed(&data::text(OVER_A_CHUNK)));
}

#[test]
fn a_file_size_limit_is_an_error_that_leaves_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("a", data::noise(LARGE));
    sandbox.write("a.huf", "older");
    sandbox
        .run("ulimit -f 500; huff c -f --rm a")
        .fails(&["a.huf", "File too large"]);
    assert_eq!(sandbox.names(), ["a", "a.huf"]);
    assert_eq!(sandbox.read("a.huf"), b"older");
}

#[test]
fn a_full_disk_is_an_error_that_leaves_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("a", data::noise(LARGE));
    let on_small_disk = |script: &str| {
        sandbox.run(&format!(
            "mkdir -p d; unshare -rm sh -c 'mount -t tmpfs -o size=400k none d && {script}'"
        ))
    };
    if can(
        "mount a private disk",
        on_small_disk("true").0.status.success(),
    ) {
        let listing = on_small_disk("huff c --rm a -o d/out; status=$?; ls -A d; exit $status")
            .fails(&["d/out", "No space left"]);
        assert_eq!(listing, b"");
        assert_eq!(sandbox.names(), ["a"]);
    }
}
