//! The usual jobs: files under default and chosen names, several at once, and directories.

use crate::data;
use crate::sandbox::{
    LARGE, OVER_A_CHUNK, Sandbox, packed, packed_at, packed_in_small_chunks, text,
};

#[test]
fn files_round_trip_under_default_and_chosen_names() {
    for data in [vec![], vec![0], text(), data::mixed(OVER_A_CHUNK)] {
        let sandbox = Sandbox::new();
        sandbox.write("in.txt", &data);
        sandbox.ok("huff compress in.txt; huff compress in.txt -o out.huf; huff decompress out.huf; huff d in.txt.huf -o b");
        assert_eq!(
            sandbox.names(),
            ["b", "in.txt", "in.txt.huf", "out", "out.huf"]
        );
        assert!(sandbox.read("out") == data && sandbox.read("b") == data);
        assert!(sandbox.read("out.huf") == packed(&data));
    }
}

#[test]
fn the_thread_count_changes_no_byte() {
    let sandbox = Sandbox::new();
    sandbox.write("a", data::mixed(LARGE));
    let expected = packed_in_small_chunks(&sandbox.read("a"));
    for threads in ["-T0", "-T 1", "--threads 3", "-T 4000000000"] {
        sandbox.ok(&format!(
            "huff c -f --chunk-size 256K {threads} a; huff d -c {threads} a.huf | cmp - a"
        ));
        assert!(sandbox.read("a.huf") == expected);
    }
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let sandbox = Sandbox::with_a();
    sandbox.write("b", "b");
    sandbox
        .run("huff compress a missing b")
        .fails(&["missing", "No such file"]);
    assert_eq!(sandbox.names(), ["a", "a.huf", "b", "b.huf"]);
}

#[test]
fn stdout_concatenates() {
    let sandbox = Sandbox::with_a();
    sandbox.write("b", "bee");
    assert_eq!(
        sandbox.ok("huff c -c a b | huff d"),
        [text(), b"bee".into()].concat()
    );
    assert_eq!(sandbox.ok("huff c b -o -"), packed(b"bee"));
    assert_eq!(sandbox.names(), ["a", "b"]);
}

#[test]
fn recursion_is_sorted_and_skips_links_fifos_and_the_wrong_suffix() {
    let sandbox = Sandbox::new();
    for name in ["d/z", "d/m/x", "d/a", "outside/y"] {
        sandbox.write(name, name);
    }
    sandbox.write("d/old.HUF", packed(b"old"));
    sandbox.ok("ln -s ../outside d/dirlink; ln -s a d/link; mkfifo d/fifo");
    assert_eq!(sandbox.ok("huff c -rc d | huff d"), b"d/ad/m/xd/z");
    sandbox.ok("huff c -r --rm d; huff t -r d");
    assert_eq!(
        sandbox.names(),
        [
            "d/a.huf",
            "d/dirlink",
            "d/fifo",
            "d/link",
            "d/m/x.huf",
            "d/old.HUF",
            "d/z.huf",
            "outside/y"
        ]
    );
    sandbox.write("d/plain", "not compressed");
    sandbox.ok("huff d -r --rm d");
    assert_eq!(sandbox.ok("cat d/a d/m/x d/old d/z"), b"d/ad/m/xoldd/z");
    sandbox.run("huff c d").fails(&["d: is a directory", "-r"]);
}

#[test]
fn usage_errors_are_status_2_and_write_nothing() {
    let sandbox = Sandbox::with_a();
    for arguments in [
        "c a a -o x",
        "c -r . -o x",
        "c -c -o x a",
        "c --bogus a",
        "c -T many a",
        "compres a",
        "-- c a",
        "t -o x a",
    ] {
        let finished = sandbox.run(&format!("huff {arguments}"));
        assert_eq!(
            finished.0.status.code(),
            Some(2),
            "{arguments}: {}",
            finished.stderr()
        );
    }
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn test_verifies_and_writes_nothing() {
    let sandbox = Sandbox::with_a();
    assert_eq!(
        sandbox.ok("huff c -k a; huff test a.huf; huff t < a.huf; huff -t a.huf"),
        b""
    );
    sandbox
        .run("huff test a a.huf")
        .fails(&["a: not a huff stream"]);
    assert_eq!(sandbox.names(), ["a", "a.huf"]);
}

#[test]
fn without_a_command_it_takes_gzips_flags() {
    let sandbox = Sandbox::with_a();
    assert_eq!(sandbox.ok("huff < a | huff -d"), text());
    assert_eq!(sandbox.ok("huff a; huff -dc a.huf"), text());
    assert_eq!(sandbox.ok("huff -T1 -q decompress -c a.huf"), text());
    assert_eq!(sandbox.ok("cp a c; huff -c c | huff -d"), text());
}

#[test]
fn tar_can_use_it() {
    let sandbox = Sandbox::with_a();
    sandbox.ok("tar -I huff -cf x.tar.huf a; huff t x.tar.huf; mkdir out; tar -I huff -xf x.tar.huf -C out");
    assert_eq!(sandbox.read("out/a"), text());
}

#[test]
fn the_last_level_flag_counts_in_either_form() {
    let sandbox = Sandbox::with_a_that_shows_the_level();
    for (flags, level) in [
        ("c", 3),
        ("c --fast", 1),
        ("c -3", 3),
        ("--best", 9),
        ("-9 -2", 2),
        ("c -2 -9 -9", 9),
        ("-6k", 6),
        ("-11", 9),
        ("c -k21T12", 9),
        ("-03", 3),
        ("-0", 0),
    ] {
        assert!(
            sandbox.ok(&format!("huff {flags} < a")) == packed_at(level, &sandbox.read("a")),
            "{flags}"
        );
    }
    sandbox.ok("tar -I 'huff -6' -cf x a; tar -I 'huff -6' -xOf x | cmp - a");
}

#[test]
fn it_documents_itself() {
    let sandbox = Sandbox::new();
    for (script, word) in [
        ("huff --help", "Examples:"),
        ("huff --version", env!("CARGO_PKG_VERSION")),
        ("huff completions bash", "huff__subcmd__decompress"),
        ("huff completions fish", "-l threads"),
        ("huff man", ".SS \"huff decompress, d\""),
    ] {
        assert!(
            String::from_utf8(sandbox.ok(script))
                .unwrap()
                .contains(word),
            "{script}"
        );
    }
}

#[test]
fn the_manual_page_has_each_option_once_with_its_value() {
    let page = String::from_utf8(Sandbox::new().ok("huff man")).unwrap();
    for text in [
        r"\-\-output\fR \fIFILE",
        r"\-\-threads\fR \fIN",
        r"\-\-long\fR[=\fISIZE\fR]",
        r"\-\-salvage",
        r"\-\-json",
        r"\-\-force",
        ".SH EXIT STATUS",
        ".SH ENVIRONMENT",
        ".SH FILES",
        ".SH SEE ALSO",
    ] {
        assert_eq!(page.matches(text).count(), 1, "{text}");
    }
}

#[test]
fn each_commands_help_has_only_what_applies_to_it() {
    let sandbox = Sandbox::new();
    for (command, foreign_words) in [
        ("compress", &["salvage", "max-size", "read compressed"][..]),
        ("decompress", &["flush", "--best", "write compressed"]),
        ("test", &["Overwrite", "output", "--rm"]),
        ("list", &["Overwrite", "output", "threads"]),
    ] {
        let help = String::from_utf8(sandbox.ok(&format!("huff {command} --help"))).unwrap();
        assert!(
            foreign_words.iter().all(|word| !help.contains(word)),
            "{help}"
        );
    }
}

#[test]
fn the_chunk_size_can_be_chosen() {
    let sandbox = Sandbox::new();
    sandbox.write("a", crate::data::log(1_000_000));
    let listed = sandbox
        .ok("huff --chunk-size 256K a && huff -dc a.huf | cmp - a && huff list --json a.huf");
    assert!(String::from_utf8(listed).unwrap().contains("\"chunks\": 4"));
    for size in ["255K", "4097K"] {
        let refused = sandbox.run(&format!("huff -c --chunk-size {size} a"));
        assert!(refused.0.status.code() == Some(2) && refused.stderr().contains("from 256K to 4M"));
    }
}

#[test]
fn files_that_are_compressed_already_can_be_skipped() {
    let sandbox = Sandbox::with_a();
    let run = sandbox.run("mkdir d && cp a d/b.GZ && cp a d/c.txt && cp a e.huf && huff -rv --rm --exclude-compressed d e.huf");
    for name in ["d/b.GZ", "e.huf"] {
        assert!(
            run.stderr()
                .contains(&format!("{name}: skipped, as it is compressed already"))
        );
    }
    assert!(run.0.status.success());
    assert_eq!(sandbox.ok("ls d e*"), b"e.huf\n\nd:\nb.GZ\nc.txt.huf\n");
    // Without -v it is silent, and a file that is not there is still an error.
    sandbox.ok("huff --exclude-compressed d/b.GZ");
    sandbox
        .run("huff --exclude-compressed none.gz")
        .fails(&["none.gz"]);
}

#[test]
fn a_file_that_is_skipped_is_not_opened() {
    let sandbox = Sandbox::with_a();
    // Opening a FIFO would wait for a writer.
    sandbox.ok("mkfifo pipe.gz; timeout 60 huff --exclude-compressed pipe.gz");
    if let Some(user) = sandbox.as_stranger() {
        sandbox.ok(&format!(
            "cp a secret.gz; chmod 600 secret.gz; {user} ./huff --exclude-compressed secret.gz a"
        ));
        assert_eq!(
            sandbox.names(),
            ["a", "a.huf", "huff", "pipe.gz", "secret.gz"]
        );
    }
}

#[test]
fn small_files_that_share_a_compressor_get_the_bytes_that_they_would_alone() {
    let sandbox = Sandbox::new();
    let files = [
        data::csv(30_000),
        data::text(700),
        vec![],
        data::json(40_000),
    ];
    for (name, contents) in ["a", "b", "c", "d"].iter().zip(&files) {
        sandbox.write(name, contents);
    }
    let alone = files.map(|contents| packed(&contents)).concat();
    assert!(sandbox.ok("huff -c a b c d") == alone);
}
