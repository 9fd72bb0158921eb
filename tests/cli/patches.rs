//! `--reference`, for backups and releases.

use std::io::Write;

use crate::data;
use crate::sandbox::{Finished, Sandbox};

/// Has `old`, `new`, which is much like it, and `patch`.
fn with_release() -> Sandbox {
    let sandbox = Sandbox::new();
    let old = data::noise(1_500_000);
    sandbox.write(
        "new",
        [&old[700_000..], b"a change", &old[..600_000]].concat(),
    );
    sandbox.write("old", old);
    sandbox.ok("huff --reference old --chunk-size 256K new -o patch");
    sandbox
}

#[test]
fn every_command_takes_it_by_each_of_its_names() {
    let sandbox = with_release();
    assert!(sandbox.read("patch").len() < 500);
    for flag in ["--reference old", "--patch-from=old", "-D old", "-Dold"] {
        sandbox.ok(&format!(
            "cat new | huff {flag} -T3 | huff -d {flag} | cmp - new"
        ));
        sandbox.ok(&format!("huff test {flag} patch"));
    }
    sandbox.ok("huff -dc -D old --salvage patch | cmp - new");
    let range = sandbox.ok("huff -dc -D old --offset 800000 --length 8 patch");
    assert_eq!(range, b"a change");
    let report = String::from_utf8(sandbox.ok("huff explain -D old new")).unwrap();
    assert!(report.contains("patch on the reference"), "{report}");
}

#[test]
fn list_says_which_reference_a_file_needs() {
    let sandbox = with_release();
    let printed = |command| String::from_utf8(sandbox.ok(command)).unwrap();
    let json: serde_json::Value = serde_json::from_str(&printed("huff list --json patch")).unwrap();
    let needed = &json[0]["references"][0];
    assert_eq!(needed["size"], 1_500_000);
    let fingerprint = needed["fingerprint"].as_str().unwrap();
    let words = format!("needs a --reference of 1500000 bytes with the fingerprint {fingerprint}");
    assert!(printed("huff list patch").contains(&words));
    assert!(printed("cat patch | huff list").contains(&words));
    assert!(!printed("huff < old | huff list").contains("reference"));
}

#[test]
fn a_missing_or_wrong_one_is_an_error_that_leaves_no_output() {
    let sandbox = with_release();
    let mut subtly_wrong = sandbox.read("old");
    subtly_wrong[200_000] ^= 1;
    sandbox.write("subtle", subtly_wrong);
    sandbox.ok("mkfifo fifo; mkdir dir");
    let names = sandbox.names();
    for (flag, cause) in [
        ("", "needs the reference"),
        ("-D new", "wrong reference"),
        ("-D subtle", "wrong reference"),
        ("-D absent", "No such file"),
        ("-D dir", "is a directory"),
        ("-D fifo", "not a pipe"),
        ("-D -", "not a pipe"),
    ] {
        for command in [
            "-d --rm -o out",
            "-d -o out --offset 900000 --length 400000",
            "test",
        ] {
            let script = format!("huff {command} {flag} patch");
            sandbox.run(&script).fails(&["--reference", cause]);
            assert_eq!(sandbox.names(), names, "{script}");
        }
    }
    let salvaged = sandbox.run("huff -d --salvage -o out patch");
    assert!(salvaged.stderr().contains("--reference"));
    assert_eq!(
        (salvaged.0.status.code(), sandbox.names()),
        (Some(1), names)
    );
}

#[test]
fn it_is_never_removed_or_overwritten() {
    let sandbox = with_release();
    sandbox.ok("ln old hard; ln -s old soft");
    let old = sandbox.read("old");
    for script in [
        "huff -f -D old new -o old",
        "huff -f -D soft new -o ./old",
        "huff -f -D old new -o hard",
        "huff -df -D old patch -o old",
        "huff -D old < new >> old",
        "cp patch old.huf; huff -df --rm -D old old.huf",
    ] {
        sandbox.run(script).fails(&["--reference"]);
        assert!(sandbox.read("old") == old, "{script}");
    }
    for flags in ["-D old old new", "-D soft old", "-D soft soft"] {
        let finished = sandbox.run(&format!("huff -f --rm {flags}"));
        assert!(
            finished
                .stderr()
                .contains("kept, as it is the file that --reference names")
        );
        assert!(sandbox.read("soft") == old, "{flags}");
    }
    assert!(!sandbox.path("new").exists());
    sandbox.ok("huff test -D old new.huf");
}

#[test]
fn one_that_changes_during_the_run_is_an_error() {
    for (command, input) in [("huff", "new"), ("huff -d", "patch")] {
        let sandbox = with_release();
        let script = format!("exec {command} -D old -o out");
        let mut child = sandbox.shell(&script).spawn().unwrap();
        // The output is opened after the reference.
        crate::sandbox::wait_for(|| sandbox.draft(&child));
        sandbox.ok("echo more >> old");
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&sandbox.read(input)).unwrap();
        drop(stdin);
        Finished::of(child).fails(&["--reference old", "has changed"]);
        assert_eq!(sandbox.names(), ["new", "old", "patch"]);
    }
}

#[test]
fn with_rm_a_faulty_patch_does_not_cost_the_input() {
    let sandbox = with_release();
    let finished = sandbox.run("HUFF_TEST_FAULT=1 huff --rm -D old new");
    assert_eq!(finished.0.status.code(), Some(1));
    assert_eq!(sandbox.names(), ["new", "old", "patch"]);
}

#[test]
fn a_huf_file_stands_for_its_contents_unless_it_is_a_patch() {
    let sandbox = with_release();
    sandbox.ok("huff --chunk-size 256K old");
    sandbox.ok("huff -D old.huf --chunk-size 256K < new | cmp - patch");
    sandbox.ok("huff -dc -D old.huf patch | cmp - new");
    let chained = sandbox.run("huff -D patch new");
    chained.fails(&["--reference patch", "needs a reference of its own"]);
    let cut = sandbox.run("head -c 1000 old.huf > cut.huf; huff -D cut.huf new");
    cut.fails(&["--reference cut.huf", "cut short"]);
}

#[test]
fn a_large_huf_file_is_read_in_any_order() {
    let sandbox = Sandbox::new();
    let noise = data::noise(7 * 20_000);
    let islands = Vec::from_iter(noise.chunks(20_000));
    sandbox.write("old", islands.join(&vec![0; 4 << 20][..]));
    sandbox.write("new", islands.repeat(5).join(&vec![1; 240_000][..]));
    sandbox.ok("huff -1 old; huff -D old.huf --chunk-size 256K new");
    assert!(sandbox.read("new.huf").len() < 5000);
    sandbox.ok("huff -dc -D old.huf new.huf | cmp - new");
}

#[test]
fn the_reference_itself_is_compressed_whole() {
    for len in [5000, 1_500_000] {
        let sandbox = Sandbox::new();
        let noise = data::noise(len);
        for name in ["a", "b", "c"] {
            sandbox.write(name, &noise);
        }
        sandbox.ok("huff -D b a b c; huff -D b < b | cmp - b.huf; rm b");
        assert!(sandbox.read("a.huf").len() + sandbox.read("c.huf").len() < 500);
        assert!(sandbox.ok("huff -dc -D b.huf a.huf b.huf c.huf") == noise.repeat(3));
    }
}

#[test]
fn salvage_says_that_the_damage_may_be_in_the_reference() {
    let sandbox = with_release();
    let mut subtly_wrong = sandbox.read("old");
    subtly_wrong[200_000] ^= 1;
    sandbox.write("old", subtly_wrong);
    let stderr = sandbox
        .run("huff -d --salvage -D old patch -o out")
        .stderr();
    assert!(
        stderr.contains("may also be in --reference old"),
        "{stderr}"
    );
}

#[test]
fn a_lack_of_memory_for_a_dictionary_gets_huffs_own_message() {
    let sandbox = Sandbox::with_a();
    sandbox.write("sample", data::text(1_000_000));
    let finished = sandbox.run("ulimit -v 28000; exec huff -9 -D sample a");
    finished.fails(&["a: out of memory"]);
}
