//! Flags and habits that scripts bring from gzip and zstd.

use crate::sandbox::{Sandbox, packed, text};

#[test]
fn zeros_after_the_last_stream_are_padding() {
    let sandbox = Sandbox::with_a();
    let listing = "mkfifo p; cat p > t.huf & tar -I huff -cf p a; wait; tar -I huff -tf t.huf";
    assert_eq!(sandbox.ok(listing), b"a\n");
    for zeros in [1, 3, 100_000] {
        let padded = [packed(&text()), vec![0; zeros]].concat();
        sandbox.write("x.huf", &padded);
        assert_eq!(
            sandbox.ok("huff -l x.huf > list; huff -dc x.huf; huff -dc --salvage x.huf"),
            text().repeat(2)
        );
        for after in [b"x".to_vec(), packed(b"more")] {
            sandbox.write("x.huf", [&padded[..], &after].concat());
            sandbox.run("huff -t x.huf").fails(&[
                "trailing garbage",
                &format!("byte {},", padded.len() - zeros),
            ]);
        }
    }
    sandbox
        .run("head -c 100 /dev/zero | huff -d")
        .fails(&["not a huff stream"]);
}

#[test]
fn gzips_other_spellings_work() {
    let sandbox = Sandbox::with_a();
    let script =
        "huff -n --silent --synchronous a; huff -N --no-name --name --uncompress --to-stdout a.huf";
    assert_eq!(sandbox.ok(script), text());
    assert_eq!(sandbox.ok("huff -lv a.huf"), sandbox.ok("huff list a.huf"));
    assert!(sandbox.ok("huff -L").starts_with(b"MIT"));
    for flag in ["--rsyncable", "--ascii", "--lzw"] {
        let finished = sandbox.run(&format!("huff -f {flag} a"));
        assert!(
            finished.0.status.code() == Some(2)
                && finished.stderr().contains("not supported: huff")
        );
    }
}

#[test]
fn the_flags_of_zstd_and_xz_have_the_nearest_meaning() {
    let sandbox = Sandbox::with_a_that_shows_the_level();
    for (theirs, ours) in [
        ("-z", ""),
        ("--compress", ""),
        ("-dz", ""),
        ("-t -l -zk6", "-6"),
        ("--no-progress", ""),
        ("c --progress", ""),
        ("--fast=3", "-1"),
        ("c -9 --fast=100", "-1"),
        ("--fast=3 -0", "-0"),
        ("--ultra -22", "-9"),
        ("c --ultra", ""),
        ("-9e", "-9"),
    ] {
        sandbox.ok(&format!("huff {theirs} < a | cmp - <(huff {ours} < a)"));
    }
    sandbox
        .ok("huff a; huff -z -dc --no-progress --ultra a.huf | cmp - a; huff t --progress a.huf");
    assert_eq!(sandbox.run("huff --fast=x < a").0.status.code(), Some(2));
    sandbox.ok("cp a ./--fast=3; huff -- --fast=3; test -f ./--fast=3.huf");
}

#[test]
fn the_suffix_can_be_chosen() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a", "a");
    sandbox.write("d/b.huf", packed(b"b"));
    sandbox.ok("huff -r --rm -S -21 d");
    assert_eq!(sandbox.names(), ["d/a-21", "d/b.huf"]);
    assert_eq!(
        sandbox.ok("huff test -r --suffix=-21 d; huff -dr --rm -S-21 d; cat d/*"),
        b"ab"
    );
    for suffix in ["''", "/x"] {
        assert_eq!(
            sandbox
                .run(&format!("huff -S {suffix} d/a"))
                .0
                .status
                .code(),
            Some(2)
        );
    }
}

#[test]
fn dcf_copies_what_is_not_compressed() {
    let sandbox = Sandbox::with_a();
    sandbox.ok("huff a; : > empty; printf x > x; cp a plain.huf; head -c 50 a.huf > cut");
    assert_eq!(
        sandbox.ok("huff -dcf a empty a.huf x - < x"),
        [text(), text(), b"xx".into()].concat()
    );
    for script in [
        "huff -dc a",
        "huff decompress -cf a",
        "huff -dcf plain.huf",
        "huff -df a -o out",
    ] {
        assert_eq!(sandbox.run(script).fails(&["not a huff stream"]), b"");
    }
    sandbox.run("huff -dcf cut").fails(&["cut short"]);
    sandbox
        .run("huff -dcf --max-size 10 a")
        .fails(&["maximum size"]);
}

#[test]
fn outputs_can_go_to_another_directory() {
    let sandbox = Sandbox::with_a();
    sandbox.write("in/tree/secret/b", "b");
    sandbox.ok("chmod 700 in/tree/secret; huff -r --output-dir out/new a in/tree/");
    assert_eq!(
        sandbox.names(),
        [
            "a",
            "in/tree/secret/b",
            "out/new/a.huf",
            "out/new/tree/secret/b.huf"
        ]
    );
    assert_eq!(sandbox.mode("out/new/tree/secret"), 0o700);
    assert_eq!(
        sandbox.ok(
            "cd out/new; huff -dr --rm --output-dir ../../back .; cat ../../back/tree/secret/b"
        ),
        b"b"
    );
    sandbox
        .run("huff -f --rm --output-dir out a back/a")
        .fails(&["just written"]);
    assert!(sandbox.path("back/a").exists());
}

#[test]
fn the_environment_sets_the_default_level() {
    let sandbox = Sandbox::with_a_that_shows_the_level();
    for (script, level) in [
        ("HUFF_LEVEL=2 huff", 2),
        ("HUFF_LEVEL=19 huff c", 9),
        ("HUFF_LEVEL=9 huff -1", 1),
        ("HUFF_LEVEL=x huff -q", 3),
        ("huff", 3),
        ("huff --fast", 1),
    ] {
        assert!(
            sandbox.ok(&format!("{script} < a")) == sandbox.ok(&format!("huff -{level} < a")),
            "{script}"
        );
    }
    assert!(
        sandbox
            .run("HUFF_LEVEL=x huff < a")
            .stderr()
            .contains("HUFF_LEVEL is ignored")
    );
}

#[test]
fn a_word_that_is_both_a_command_and_a_file_gets_a_warning() {
    let sandbox = Sandbox::new();
    for name in ["c", "dir/x", "test/y"] {
        sandbox.write(name, name);
    }
    for (script, warning) in [
        ("huff -r test dir", "'test' is taken as a file"),
        ("cp c e; huff [ce]", "write ./c"),
    ] {
        let finished = sandbox.run(script);
        assert!(
            finished.0.status.success() && finished.stderr().contains(warning),
            "{}",
            finished.stderr()
        );
    }
    assert_eq!(
        sandbox.names(),
        [
            "c",
            "dir/x",
            "dir/x.huf",
            "e",
            "e.huf",
            "test/y",
            "test/y.huf"
        ]
    );
    sandbox.ok("huff test e.huf; huff c c");
    assert!(
        sandbox
            .run("huff decompres e.huf")
            .stderr()
            .contains("did you mean 'decompress'?")
    );
}
