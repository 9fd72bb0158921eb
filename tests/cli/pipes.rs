//! Pipes, FIFOs and devices as inputs and outputs.

use std::io::{Read, Write};
use std::os::unix::fs::FileTypeExt;
use std::os::unix::process::ExitStatusExt;

use nix::fcntl::{F_SETFL, OFlag, fcntl};
use nix::sys::signal::Signal;

use crate::data;
use crate::sandbox::{
    Finished, LARGE, OVER_A_CHUNK, Sandbox, packed, packed_in_small_chunks, text, wait_for_exit,
};

#[test]
fn a_pipeline_round_trips() {
    let sandbox = Sandbox::new();
    sandbox.write("a", data::mixed(OVER_A_CHUNK));
    assert!(sandbox.ok("cat a | huff compress | huff decompress -") == sandbox.read("a"));
    assert_eq!(sandbox.ok(": | huff c | huff d"), b"");
}

#[test]
fn fifos_substitutions_and_proc_files_are_inputs() {
    let sandbox = Sandbox::with_a();
    assert_eq!(
        sandbox.ok("mkfifo fifo; cat a > fifo & huff c -c fifo"),
        packed(&text())
    );
    assert_eq!(
        sandbox.ok("huff c <(cat a) -o out; huff d <(cat out)"),
        text()
    );
    if cfg!(target_os = "linux") {
        assert!(
            sandbox
                .ok("huff c -c /proc/self/status | huff d")
                .starts_with(b"Name:\thuff")
        );
    }
}

#[test]
fn a_fifo_or_device_is_written_into_and_left_as_it_is() {
    let sandbox = Sandbox::with_a();
    assert_eq!(
        sandbox.ok("mkfifo -m 622 fifo; huff c -f a -o fifo & cat fifo; wait $!"),
        packed(&text())
    );
    sandbox
        .run("cat fifo & huff d a -o fifo")
        .fails(&["not a huff stream"]);
    assert!(sandbox.metadata("fifo").file_type().is_fifo() && sandbox.mode("fifo") == 0o622);
    if sandbox.memory_device("null", 3) {
        sandbox.ok("huff c a -o null; huff c -f a -o null");
        assert!(
            sandbox.metadata("null").file_type().is_char_device() && sandbox.mode("null") == 0o700
        );
    }
}

#[test]
fn a_descriptors_name_appends() {
    let sandbox = Sandbox::new();
    sandbox.write("x.huf", packed(b"new "));
    sandbox.write("log", "old ");
    // These links stand in for /dev/stdout, which a bug must not be able to replace.
    sandbox.ok("ln -s /dev/fd/1 stdout; ln -s /dev/fd/3 third");
    sandbox.ok("huff d x.huf -o stdout >> log; huff d -f --rm x.huf -o third 3>> log");
    assert_eq!(sandbox.read("log"), b"old new new ");
    assert!(sandbox.metadata("stdout").is_symlink() && sandbox.path("x.huf").exists());
}

#[test]
fn a_closed_pipe_ends_it_silently_with_sigpipe() {
    let sandbox = Sandbox::new();
    sandbox.write("x.huf", packed(&data::text(4 * LARGE)));
    let mut child = sandbox
        .huff()
        .args(["-dc", "x.huf", "x.huf"])
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let finished = Finished::of(child);
    assert_eq!(
        (finished.0.status.signal(), finished.stderr().as_str()),
        (Some(Signal::SIGPIPE as i32), "")
    );
}

#[test]
fn every_failed_write_is_reported() {
    let sandbox = Sandbox::with_a();
    if sandbox.memory_device("full", 7) {
        sandbox.ok("huff c a");
        for arguments in [
            "c -c a",
            "c",
            "-dc a.huf",
            "explain a",
            "list a.huf",
            "man",
            "completions bash",
            "--help",
            "--version",
        ] {
            sandbox
                .run(&format!("huff {arguments} > full"))
                .fails(&["stdout", "No space left"]);
        }
    }
}

#[test]
fn chunks_come_out_while_the_input_is_still_open() {
    let data = data::text(LARGE);
    for threads in ["-T1", "-T4"] {
        let sandbox = Sandbox::new();
        let mut child = sandbox.huff().args(["d", threads]).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let mut out = vec![0; LARGE];
        std::thread::scope(|scope| {
            scope.spawn(|| stdin.write_all(&packed_in_small_chunks(&data)).unwrap());
            child.stdout.as_mut().unwrap().read_exact(&mut out).unwrap();
        });
        assert!(out == data);
        drop(stdin);
        Finished::of(child).succeeds();
    }
}

#[test]
fn an_error_ends_the_run_while_stdin_is_open_and_idle() {
    let mut damaged = packed_in_small_chunks(&data::text(LARGE));
    *damaged.last_mut().unwrap() ^= 1;
    let cases = [
        ("exec huff t -T4", damaged, "damaged"),
        (
            "ulimit -f 1; exec huff c -T4 -o out",
            data::noise(OVER_A_CHUNK),
            "too large",
        ),
    ];
    for (script, input, cause) in cases {
        let sandbox = Sandbox::new();
        let mut child = sandbox.shell(script).spawn().unwrap();
        // huff may be gone before it has read all of it.
        let _ = child.stdin.as_mut().unwrap().write_all(&input);
        wait_for_exit(&mut child);
        Finished::of(child).fails(&[cause]);
    }
}

#[test]
fn a_non_blocking_pipe_is_waited_for() {
    let sandbox = Sandbox::new();
    let data = data::text(4 * LARGE);
    sandbox.write("x.huf", packed(&data));
    let (mut reader, writer) = std::io::pipe().unwrap();
    fcntl(&writer, F_SETFL(OFlag::O_NONBLOCK)).unwrap();
    let child = sandbox
        .huff()
        .args(["-dc", "x.huf"])
        .stdout(writer)
        .spawn()
        .unwrap();
    std::thread::sleep(std::time::Duration::from_millis(200));
    let mut out = Vec::new();
    reader.read_to_end(&mut out).unwrap();
    Finished::of(child).succeeds();
    assert!(out == data);
}

/// macOS's `poll` would not tell of that end.
#[test]
fn the_end_of_an_idle_fifo_is_noticed() {
    for flags in ["", "--flush-after 20"] {
        let sandbox = Sandbox::with_a();
        let script = format!("mkfifo fifo; (cat a; sleep 0.3) > fifo & exec huff {flags} fifo");
        assert!(wait_for_exit(&mut sandbox.shell(&script).spawn().unwrap()).success());
        assert_eq!(sandbox.ok("huff -dc fifo.huf"), text());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_pipe_may_have_a_descriptor_too_high_for_select() {
    let crowd = r#"ulimit -n 2000; for i in $(seq 3 1100); do eval "exec $i< a"; done"#;
    let script = format!("(cat a; sleep 0.3) | ({crowd}; huff --flush-after 20 | huff -d)");
    assert_eq!(Sandbox::with_a().ok(&script), text());
}

#[test]
#[ignore = "exhaustive"]
fn more_than_4_gib_round_trips() {
    let sandbox = Sandbox::new();
    sandbox.write("a", data::mixed(10_000_019));
    let listing = sandbox.ok("
        feed() { for i in $(seq 500); do cat a; done; }
        mkfifo copy
        huff list --json copy &
        feed | huff | tee copy | huff -d | cmp - <(feed)
        wait $!");
    let listing: serde_json::Value = serde_json::from_slice(&listing).unwrap();
    assert_eq!(listing[0]["size"], 5_000_009_500_u64);
}
