//! What `huff list` prints, for files and for pipes.

use serde_json::{Value, json};

use crate::data;
use crate::handmade::{FILL, REST, block, stream};
use crate::sandbox::{LARGE, Sandbox, packed, packed_in_small_chunks};

fn parse(bytes: &[u8]) -> Value {
    serde_json::from_slice(bytes).unwrap()
}

#[test]
fn files_and_pipes_give_the_same_figures() {
    let sandbox = Sandbox::new();
    let file = [
        packed_in_small_chunks(&data::text(LARGE)),
        packed(b""),
        packed(b"abc"),
    ]
    .concat();
    sandbox.write("x.huf", &file);
    for (script, name) in [
        ("huff list --json x.huf", "x.huf"),
        ("cat x.huf | huff l --json", "-"),
    ] {
        let expected = json!([{ "file": name, "compressed_size": file.len(), "size": LARGE + 3, "streams": 3, "chunks": 11, "references": [] }]);
        assert_eq!(parse(&sandbox.ok(script)), expected);
    }
}

#[test]
fn the_table_has_totals_and_sizes_past_4_gib() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "big.huf",
        stream(&vec![0; 4 << 20], &block(FILL, REST, &[0])).repeat(1025),
    );
    sandbox.write("small.huf", packed(&[0; 100]));
    let table = String::from_utf8(sandbox.ok("huff list big.huf small.huf")).unwrap();
    let rows: Vec<String> = table
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(
        rows[1..],
        [
            "15375 4299161600 0.0% 1025 1025 big.huf",
            "13 100 13.0% 1 1 small.huf",
            "15388 4299161700 0.0% 1026 1026 (total)"
        ]
    );
}

#[test]
fn a_cut_or_foreign_file_is_an_error_and_the_others_are_listed() {
    let sandbox = Sandbox::with_a();
    let file = packed_in_small_chunks(&data::text(LARGE));
    sandbox.write("good.huf", &file);
    assert_eq!(
        parse(
            &sandbox
                .run("huff list --json a good.huf")
                .fails(&["a: not a huff stream"])
        )[0]["file"],
        "good.huf"
    );
    for len in [6, 100, file.len() / 2, file.len() - 1] {
        sandbox.write("cut.huf", &file[..len]);
        for script in ["huff list cut.huf", "cat cut.huf | huff list"] {
            sandbox
                .run(script)
                .fails(&["cut short", &format!("byte {len},")]);
        }
    }
}
