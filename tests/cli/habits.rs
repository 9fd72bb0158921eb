//! Other names, the next step after a mistake, and progress without a terminal.

use std::io::{BufRead, BufReader, Write};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::data;
use crate::sandbox::{Finished, OVER_A_CHUNK, Sandbox, text, wait_for};

#[test]
fn unhuff_and_huffcat_act_as_gunzip_and_zcat() {
    let sandbox = Sandbox::with_a();
    sandbox.ok("ln -s $(command -v huff) unhuff; ln -s unhuff huffcat; huff --rm a; cp a.huf list");
    assert_eq!(sandbox.ok("./huffcat a.huf list"), text().repeat(2));
    assert_eq!(sandbox.ok("./huffcat list"), text());
    assert_eq!(sandbox.ok("./unhuff < a.huf"), text());
    assert_eq!(
        sandbox.ok("./unhuff -t a.huf; ./unhuff a.huf; ./huffcat -f a"),
        text()
    );
    assert_eq!(sandbox.ok("rm a; ./huffcat a"), text());
    assert_eq!(sandbox.ok("./unhuff a; cat a"), text());
    sandbox.run("./huffcat test").fails(&["test: No such file"]);
}

#[test]
fn dcf_warns_of_another_compressors_data_and_still_copies_it() {
    let sandbox = Sandbox::new();
    sandbox.write("a.gz", b"\x1F\x8B\x08\0 and so on");
    let finished = sandbox.run("huff -dcf a.gz");
    assert!(finished.stderr().contains("a.gz: looks like gzip data"));
    assert!(finished.0.status.success() && finished.0.stdout == sandbox.read("a.gz"));
    assert_eq!(sandbox.ok("huff -dcfq a.gz"), sandbox.read("a.gz"));
}

#[test]
fn mistakes_get_the_next_step() {
    for (script, status, advice) in [
        ("huff compress a out.huf", 1, "write -o out.huf"),
        ("huff a; huff -df a.huf out", 1, "write -o out"),
        (": > out.huf; huff a out.huf", 0, "write -o out.huf"),
        ("mkdir d; huff d/ -o d.huf", 1, "tar -I huff -cf d.huf d/"),
        ("mkdir d; huff -r d -o d.huf", 2, "tar -I huff -cf d.huf d"),
        (
            "huff a; huff explain a.huf",
            0,
            "huff -dc a.huf | huff explain",
        ),
        (
            "huff a; huff a.huf; test -e a.huf.huf",
            0,
            "to decompress it, give -d",
        ),
        ("huff -b", 2, "cargo bench"),
        ("huff -b3 a", 2, "cargo bench"),
        ("huff -b a", 2, "cargo bench"),
    ] {
        let finished = Sandbox::with_a().run(script);
        let stderr = finished.stderr();
        assert!(stderr.contains(advice), "{script}: {stderr}");
        assert_eq!(finished.0.status.code(), Some(status), "{script}");
    }
}

#[test]
fn a_suggested_command_can_be_pasted_and_takes_all_inputs() {
    let sandbox = Sandbox::with_a();
    sandbox.ok("mkdir -- \"it's \\$HOME\" -d; echo kept > my");
    let finished = sandbox.run("huff -o 'my backup:1' -- a it* -d");
    let stderr = finished.stderr();
    let command = stderr.lines().find_map(|line| line.split_once("too: "));
    sandbox.ok(command.unwrap().1);
    assert_eq!(
        sandbox.ok("huff -d < 'my backup:1' | tar -tf -; cat my"),
        b"a\nit's $HOME/\n./-d/\nkept\n"
    );
}

#[test]
fn what_is_no_such_mistake_gets_no_advice() {
    let sandbox = Sandbox::with_a();
    for script in ["huff -c a b", "huff b a", "mkdir d; huff -d d -o e"] {
        let stderr = sandbox.run(script).stderr();
        assert!(
            !stderr.contains(" -o ") && !stderr.contains("tar"),
            "{stderr}"
        );
    }
    sandbox.ok("huff -f a; huff -c a.huf; huff a.huf -o b; printf '\\267' | huff explain");
}

#[test]
fn sigusr1_prints_a_line_and_the_work_goes_on() {
    for flags in ["-q", "--flush-after 50"] {
        let sandbox = Sandbox::new();
        let script = format!("exec huff {flags} -o out");
        let mut child = sandbox.shell(&script).spawn().unwrap();
        wait_for(|| sandbox.draft(&child));
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        for _ in 0..2 {
            kill(Pid::from_raw(child.id() as i32), Signal::SIGUSR1).unwrap();
            let line = lines.next().unwrap().unwrap();
            assert_eq!(line, "stdin: 0 B read, 0 B written, 0 B/s");
        }
        child.stdin.take().unwrap().write_all(&text()).unwrap();
        Finished::of(child).succeeds();
        assert_eq!(sandbox.ok("huff -d < out"), text());
        assert!(lines.next().is_none());
    }
}

#[test]
fn progress_without_a_terminal_is_plain_lines() {
    let sandbox = Sandbox::new();
    let mut child = sandbox
        .shell("exec huff --progress -o out")
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(&data::text(OVER_A_CHUNK)).unwrap();
    let lines = BufReader::new(child.stderr.take().unwrap()).lines();
    let mut lines = lines.map(Result::unwrap).take(60);
    let line = lines.find(|line| line.starts_with("stdin: 4.29 MiB read, "));
    assert!(line.is_some_and(|line| line.ends_with("B/s")));
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn progress_goes_on_while_nothing_reads_the_output() {
    let sandbox = Sandbox::new();
    sandbox.write("noise", data::noise(OVER_A_CHUNK));
    let mut child = sandbox
        .shell("exec huff --progress -c noise")
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    for _ in 0..3 {
        assert!(lines.next().unwrap().unwrap().starts_with("noise: "));
    }
    assert!(child.wait_with_output().unwrap().status.success());
}
