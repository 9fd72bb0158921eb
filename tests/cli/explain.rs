//! What `huff explain` prints, for people and for programs.

use serde_json::{Value, json};

use crate::data;
use crate::sandbox::{LARGE, Sandbox, can};

fn explain(data: &[u8], flags: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("a", data);
    String::from_utf8(sandbox.ok(&format!("huff explain {flags} a"))).unwrap()
}

fn report(data: &[u8], flags: &str) -> Value {
    serde_json::from_str(&explain(data, &format!("--json {flags}"))).unwrap()
}

#[test]
fn json_has_the_textbook_codes() {
    let report = report(b"Mississippi", "");
    let symbol = |byte: u8, count, code| json!({ "byte": byte, "count": count, "code": code });
    assert_eq!(
        report["symbols"],
        json!([
            symbol(b's', 4, "0"),
            symbol(b'i', 4, "11"),
            symbol(b'p', 2, "101"),
            symbol(b'M', 1, "100")
        ])
    );
    assert_eq!(
        [
            &report["size"],
            &report["coded_bits"],
            &report["header_bits"]
        ],
        [11, 21, 39]
    );
    assert!((report["entropy"].as_f64().unwrap() - 1.823_068).abs() < 1e-6);
}

#[test]
fn the_compressed_size_is_what_compress_writes() {
    let sandbox = Sandbox::new();
    for data in [vec![], vec![5; 9], data::mixed(LARGE)] {
        sandbox.write("a", &data);
        for level in ["", "-1"] {
            let report = report(&data, level);
            assert_eq!(
                report["compressed_size"],
                sandbox.ok(&format!("huff {level} < a")).len()
            );
            for (list, field) in [("blocks", "size"), ("symbols", "count")] {
                let total: u64 = report[list]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|item| item[field].as_u64().unwrap())
                    .sum();
                assert_eq!(total, data.len() as u64);
            }
        }
    }
}

#[test]
fn empty_and_one_symbol_inputs_get_a_report() {
    assert!(explain(b"", "--tree --steps").contains("nothing to code"));
    assert!(explain(b"aaa", "--tree --steps").contains("single symbol"));
    for data in [&b""[..], b"aaa"] {
        assert_eq!(
            [
                &report(data, "")["entropy"],
                &report(data, "")["mean_code_length"]
            ],
            [0.0, 0.0]
        );
    }
}

#[test]
fn the_report_fits_80_columns_and_has_no_control_characters() {
    let counts = std::iter::successors(Some([1, 1]), |&[a, b]| Some([b, a + b])).map(|[a, _]| a);
    let deeper_than_a_block: Vec<u8> = (0..35)
        .zip(counts)
        .flat_map(|(byte, count)| vec![byte; count])
        .collect();
    for data in [
        deeper_than_a_block,
        data::mixed(LARGE),
        data::noise(64),
        data::csv(50_000),
        data::grid(300_000),
    ] {
        for line in explain(&data, "--all --steps").lines() {
            assert!(
                line.chars().count() <= 80 && !line.contains(char::is_control),
                "{line}"
            );
        }
    }
}

#[test]
fn awkward_bytes_stay_text_in_a_graph() {
    let data = b"\"\\\n\0&<\xff";
    let graph = explain(data, "--dot");
    for label in [
        r#""\" (1)"#,
        r#""\\ (1)"#,
        r#""\\n (1)"#,
        r#""\\x00 (1)"#,
        r#""\\xff (1)"#,
    ] {
        assert!(
            graph.starts_with("digraph") && graph.contains(label),
            "{label} not in {graph}"
        );
    }
    let sandbox = Sandbox::new();
    sandbox.write("graph", graph);
    if can("run Graphviz", sandbox.run("dot -V").0.status.success()) {
        let picture = String::from_utf8(sandbox.ok("dot -Tsvg graph")).unwrap();
        assert!(
            [">&quot; (1)<", r">\ (1)<", r">\n (1)<", ">&amp; (1)<"]
                .iter()
                .all(|text| picture.contains(text))
        );
    }
}

#[test]
fn the_headline_says_what_was_found_and_what_compress_writes() {
    let data = data::scan(300_000);
    let text = explain(&data, "");
    let size = crate::sandbox::packed(&data).len();
    let headline: Vec<_> = text.lines().take(3).collect();
    assert!(headline[1].contains(&format!(" {size} bytes")), "{text}");
    assert!(
        headline[2].ends_with("16-bit big-endian numbers, rows of 300"),
        "{text}"
    );
}

#[test]
fn a_table_shows_which_columns_take_the_room() {
    let data = [
        b"id,place,reading,change,code,state\n".to_vec(),
        data::csv(LARGE),
    ]
    .concat();
    let text = explain(&data, "");
    assert!(text.contains("table of 6 columns, with commas"), "{text}");
    assert!(
        text.split("Of output\n")
            .nth(1)
            .unwrap()
            .starts_with("   1       5  code,"),
        "{text}"
    );
    assert_eq!(report(&data, "")["columns"][1]["first_cell"], "place,");
}

#[test]
fn a_log_shows_its_commonest_templates_and_busiest_slots() {
    let mut count = 0;
    let data = data::pieces(300_000, |rng| {
        count += 1;
        match count % 4 {
            0 => format!("<stop code='{}'/>\n", rng.u8(..)),
            _ => format!("<sent id='{count}' bytes='{}'/>\n", rng.u16(..)),
        }
    });
    let text = explain(&data, "-3");
    let report = report(&data, "-3");
    let first_row = text.split("  Template\n").nth(1).unwrap().lines().next();
    assert!(
        first_row
            .unwrap()
            .ends_with(r"<sent id=\'#\' bytes=\'#\'/>\n"),
        "{text}"
    );
    assert!(text.lines().all(|line| line.chars().count() <= 80));
    assert_eq!(report["templates"][1]["text"], "<stop code='#'/>\n");
    assert_eq!(report["templates"][1]["count"], count / 4);
    let slots = report["slots"].as_array().unwrap();
    let bytes_each = |text: &str| {
        let slot = slots.iter().find(|slot| slot["text"] == text).unwrap();
        slot["compressed_size"].as_f64().unwrap() / slot["count"].as_f64().unwrap()
    };
    assert!((1.9..2.2).contains(&bytes_each("='#' bytes='#")));
    assert!(bytes_each("<sent id='#") < 0.2);
}

#[test]
fn each_part_shows_what_was_tried_and_why_it_won() {
    let data = [data::prices(200_000), data::text(200_000)].concat();
    let text = explain(&data, "-3");
    let summary = Vec::from_iter(
        text.lines()
            .take_while(|line| !line.starts_with("With one tree")),
    )
    .join("\n");
    assert!(
        summary.lines().count() < 20 && summary.contains("Winner, and why"),
        "{summary}"
    );
    assert!(
        summary.contains("decimals")
            && summary.contains("  repeats\n")
            && summary.contains("smaller than plain ~"),
        "{summary}"
    );
    assert!(text.lines().all(|line| line.chars().count() <= 80));

    let report = report(&data, "-3");
    let parts = report["parts"].as_array().unwrap();
    let winners = Vec::from_iter(parts.iter().map(|part| &part["proposals"][0]));
    assert!(
        winners
            .iter()
            .map(|winner| &winner["model"])
            .eq(["numbers", "repeats"])
    );
    assert!(
        winners
            .iter()
            .all(|winner| winner["fate"] == "won" && winner["compressed_size"].is_u64())
    );
    assert!(parts[1]["start"] == parts[0]["size"] && parts[1]["proposals"][1]["fate"] == "larger");
}

/// Numbers and text in turn, so that the report has many parts.
fn many_parts() -> Vec<u8> {
    const PART: usize = 64_000;
    let prices = data::prices(8 * PART);
    let text = data::text(8 * PART);
    let pairs = prices.chunks(PART).zip(text.chunks(PART));
    pairs
        .flat_map(|(prices, text)| [prices, text].concat())
        .collect()
}

#[test]
fn the_report_fits_one_screen_and_says_how_to_see_the_rest() {
    for data in [
        many_parts(),
        data::noise(5000),
        data::text(50_000),
        data::csv(50_000),
        data::log(100_000),
    ] {
        let short = explain(&data, "");
        let all = explain(&data, "--all");
        assert!(short.lines().count() <= 30, "{short}");
        assert!(short.lines().last().unwrap().contains("--all"), "{short}");
        assert!(!all.contains("--all") && !all.contains("... and"), "{all}");
        assert!(
            all.contains("Kind of block") && all.contains("Entropy"),
            "{all}"
        );
        for line in short.lines() {
            let tells_of_cut = line.starts_with("... and") || line.contains("--all");
            assert!(
                tells_of_cut || all.lines().any(|other| other == line),
                "{line}"
            );
        }
    }
}

#[test]
fn the_short_report_has_the_largest_parts_and_the_json_all() {
    let data = many_parts();
    let text = explain(&data, "");
    let report = report(&data, "");
    let mut parts = report["parts"].as_array().unwrap().clone();
    let size = |part: &Value| part["proposals"][0]["compressed_size"].as_u64().unwrap();
    let is_shown = |part: &Value| {
        let [start, len] = ["start", "size"].map(|field| part[field].as_u64().unwrap());
        text.contains(&format!("{start:>10}{len:>10}{:>10}", size(part)))
    };
    parts.sort_by_key(|part| std::cmp::Reverse(size(part)));
    let shown = parts.iter().filter(|part| is_shown(part)).count();
    assert!(shown >= 2 && parts[..shown].iter().all(is_shown), "{text}");
    assert!(
        text.contains(&format!("... and {} more", parts.len() - shown)),
        "{text}"
    );
}

#[test]
fn a_short_text_gets_the_whole_report() {
    let text = explain(b"mississippi", "");
    assert_eq!(text, explain(b"mississippi", "--all"));
    assert!(
        text.contains("Tree header") && text.contains("3  100\n"),
        "{text}"
    );
}

#[test]
fn the_tree_is_drawn_whole_beside_a_short_report() {
    let data = many_parts();
    let text = explain(&data, "--tree");
    let leaves = text.lines().filter(|line| line.contains(") = ")).count();
    assert_eq!(
        leaves,
        report(&data, "")["symbols"].as_array().unwrap().len()
    );
    assert!(text.contains("Entropy"), "{text}");
}

#[test]
fn the_steps_and_the_tree_come_with_every_code() {
    let text = b"the quick brown fox jumps over the lazy dog";
    let rows_of_codes = |flags| {
        let report = explain(text, flags);
        report.lines().filter(|line| line.contains('█')).count()
    };
    assert!(rows_of_codes("") < 27);
    assert_eq!(rows_of_codes("--steps"), 27);
    assert_eq!(rows_of_codes("--tree"), 27);
}

#[test]
fn a_directory_is_refused_without_a_hint_at_a_flag_that_explain_lacks() {
    let sandbox = Sandbox::new();
    sandbox
        .run("huff explain .")
        .fails(&["is a directory; explain takes one file"]);
}

#[test]
fn a_program_shows_its_lists() {
    let code = data::x86(200_000);
    let report = report(&code, "");
    assert_eq!(report["blocks"][0]["kind"], "machine code");
    let lists = report["machine_code"].as_array().unwrap();
    let names = Vec::from_iter(lists.iter().map(|list| list["name"].as_str().unwrap()));
    assert_eq!(names, ["skeleton", "calls", "jumps", "addresses", "spans"]);
    let size_of = |object: &Value| object["compressed_size"].as_u64().unwrap();
    // The block's own header is not counted, and neither is the byte of the one list that is empty.
    assert_eq!(
        lists.iter().map(size_of).sum::<u64>() + 2,
        size_of(&report["blocks"][0])
    );
    assert!(explain(&code, "").contains("The lists of the machine code"));
}
