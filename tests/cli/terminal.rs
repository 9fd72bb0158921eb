//! What huff does differently at a terminal: help, summaries, progress and colour.

use std::fs::File;
use std::io::Read;

use nix::pty::{Winsize, openpty};

use crate::sandbox::{Sandbox, wait_for_exit};

struct Screen {
    status: Option<i32>,
    text: String,
}

/// Runs a script with a terminal of its own for all three standard streams.
fn at_terminal(sandbox: &Sandbox, script: &str) -> Screen {
    let pty = openpty(
        &Winsize {
            ws_row: 24,
            ws_col: 80,
            ws_xpixel: 0,
            ws_ypixel: 0,
        },
        None,
    )
    .unwrap();
    let [stdin, stdout] = [(); 2].map(|()| pty.slave.try_clone().unwrap());
    let script =
        format!("export TERM=xterm; unset NO_COLOR CLICOLOR CLICOLOR_FORCE; {script}; echo -n END");
    let script = format!("trap 'echo -n END' ERR; {script}");
    let mut child = sandbox
        .shell(&script)
        .stdin(stdin)
        .stdout(stdout)
        .stderr(pty.slave)
        .spawn()
        .unwrap();
    // Other tests' children may hold the terminal open too, so its end is no sign.
    let mut master = File::from(pty.master);
    let mut bytes = Vec::new();
    while !bytes.ends_with(b"END") {
        let mut piece = [0; 4096];
        let len = master.read(&mut piece).unwrap();
        bytes.extend(&piece[..len]);
    }
    let text = String::from_utf8_lossy(&bytes[..bytes.len() - 3]).into();
    Screen {
        status: wait_for_exit(&mut child).code(),
        text,
    }
}

#[test]
fn bare_huff_prints_the_help() {
    let screen = at_terminal(&Sandbox::new(), "huff");
    assert!(
        screen.status == Some(0) && screen.text.contains("Examples:"),
        "{}",
        screen.text
    );
}

#[test]
fn compressed_bytes_need_force() {
    let sandbox = Sandbox::with_a();
    for script in ["huff c -c a", "huff < a", "huff -d", "huff test"] {
        let screen = at_terminal(&sandbox, script);
        assert!(
            screen.status == Some(1) && screen.text.contains("terminal; use -f"),
            "{script}: {}",
            screen.text
        );
    }
    let screen = at_terminal(&sandbox, "echo hello | huff -f");
    assert!(screen.status == Some(0) && screen.text.contains("HF"));
}

#[test]
fn a_summary_is_for_terminals_unless_overridden() {
    let sandbox = Sandbox::new();
    sandbox.write("a", [7; 2048]);
    let summary = "a.huf: 2.00 KiB -> 13 B (0.6%)";
    assert_eq!(at_terminal(&sandbox, "huff c a").text.trim_end(), summary);
    assert_eq!(at_terminal(&sandbox, "huff c -fq a").text, "");
    assert_eq!(sandbox.run("huff c -fv a").stderr().trim_end(), summary);
}

#[test]
fn lasting_work_shows_progress() {
    let screen = at_terminal(
        &Sandbox::with_a(),
        "(cat a; sleep 2; cat a) | huff c -o out",
    );
    assert!(
        screen.text.contains("B/s") && screen.text.contains("out: 9.77 KiB"),
        "{}",
        screen.text
    );
}

#[test]
fn the_bar_can_be_turned_on_and_off_by_itself() {
    for (flags, has_bar, has_summary) in [
        ("--progress --no-progress", false, true),
        ("-q --no-progress --progress", true, false),
    ] {
        let script = format!("(cat a; sleep 2; cat a) | huff {flags} -o out");
        let text = at_terminal(&Sandbox::with_a(), &script).text;
        assert_eq!(text.contains("B/s"), has_bar, "{text}");
        assert_eq!(text.contains("out: "), has_summary, "{text}");
    }
}

#[test]
fn no_color_is_honoured() {
    let sandbox = Sandbox::with_a();
    for command in ["huff -h", "huff explain a"] {
        assert!(at_terminal(&sandbox, command).text.contains('\x1b'));
        assert!(
            !at_terminal(&sandbox, &format!("NO_COLOR=1 {command}"))
                .text
                .contains('\x1b')
        );
    }
}

#[test]
fn reports_are_made_for_reading() {
    let sandbox = Sandbox::with_a();
    assert!(
        at_terminal(&sandbox, "huff -q a; huff list a.huf")
            .text
            .contains("4.88 KiB")
    );
    let [short, all] =
        ["", "--all"].map(|flag| at_terminal(&sandbox, &format!("huff explain {flag} a")).text);
    assert!(short.contains("--all shows") && all.lines().count() > short.lines().count() + 10);
    let piped = String::from_utf8(sandbox.ok("huff explain a")).unwrap();
    assert_eq!(short.lines().count(), piped.lines().count());
    let waiting = at_terminal(&sandbox, "timeout --foreground 2 huff explain");
    assert!(waiting.text.contains("Ctrl-D"), "{}", waiting.text);
    sandbox
        .run("huff explain Mississippi")
        .fails(&["printf %s 'Mississippi' | huff explain"]);
}
