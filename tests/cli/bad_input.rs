//! Damaged and foreign input gets one clear line, and leaves nothing behind.

use crate::data;
use crate::sandbox::{LARGE, Sandbox, packed, packed_in_small_chunks, text};

#[test]
fn each_fault_gets_one_line_and_leaves_nothing() {
    let good = packed(&text());
    let changed = |index: usize, byte: u8| [&good[..index], &[byte], &good[index + 1..]].concat();
    let end = format!("byte {}", good.len());
    let cases: [(Vec<u8>, &[&str]); 8] = [
        (vec![], &["empty"]),
        (text(), &["not a huff stream"]),
        (good[..2].into(), &["cut short", "byte 2"]),
        (good[..100].into(), &["cut short", "byte 100"]),
        (changed(9, !good[9]), &["damaged", "byte 4", "checksum"]),
        (changed(3, 6), &["version 6", "newer huff"]),
        ([&good[..], b"junk"].concat(), &["trailing garbage", &end]),
        (
            [&good[..4], &[0xFF, 0xFF, 0xFF, 0x7F]].concat(),
            &["past the limit", "byte 4"],
        ),
    ];
    for (bytes, words) in cases {
        let sandbox = Sandbox::new();
        sandbox.write("x.huf", bytes);
        sandbox
            .run("huff decompress --rm x.huf")
            .fails(&[&["huff: x.huf: "], words].concat());
        sandbox
            .run("huff test < x.huf")
            .fails(&[&["huff: stdin: "], words].concat());
        assert_eq!(sandbox.names(), ["x.huf"]);
    }
}

#[test]
fn other_compressors_files_are_named() {
    let sandbox = Sandbox::new();
    let starts: [(&str, &[u8]); 5] = [
        ("gzip", b"\x1f\x8b\x08\0"),
        ("zstd", b"\x28\xb5\x2f\xfd"),
        ("xz", b"\xfd7zXZ\0"),
        ("bzip2", b"BZh9"),
        ("zip", b"PK\x03\x04"),
    ];
    for (format, start) in starts {
        for name in ["x.huf", "x.other"] {
            sandbox.write(name, start);
            sandbox
                .run(&format!("huff d {name}"))
                .fails(&[name, &format!("like {format} data")]);
        }
    }
}

#[test]
fn late_damage_spares_an_older_output_and_yields_a_true_prefix() {
    let sandbox = Sandbox::new();
    let data = data::text(LARGE);
    let mut bytes = packed_in_small_chunks(&data);
    let late = bytes.len() * 3 / 4;
    bytes[late] ^= 0x10;
    sandbox.write("x.huf", bytes);
    sandbox.write("x", "older");
    sandbox.run("huff d -f x.huf").fails(&["x.huf", "damaged"]);
    assert_eq!(sandbox.names(), ["x", "x.huf"]);
    assert_eq!(sandbox.read("x"), b"older");
    let prefix = sandbox.run("huff -dc x.huf").fails(&["damaged"]);
    assert!(prefix.len() > LARGE / 3 && data.starts_with(&prefix));
}
