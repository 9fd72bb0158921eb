//! Every `console` block of the documentation is run, and must print what it shows.
//! One that follows `<!-- needs TOOL -->` is skipped without that tool.

use std::fs;
use std::path::Path;

use snapbox::IntoData;

use crate::sandbox::{Sandbox, can};

#[test]
fn the_output_in_the_docs_is_the_binarys() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md")]);
    let mut commands = 0;
    for page in pages.filter(|path| path.extension().is_some_and(|extension| extension == "md")) {
        let sandbox = Sandbox::new();
        let text = fs::read_to_string(&page).unwrap();
        let pieces = Vec::from_iter(text.split("```console"));
        for [before, block] in pieces.array_windows() {
            if !has_tool_for(before, &sandbox) {
                continue;
            }
            for example in block.split("\n```").next().unwrap().split("\n$ ").skip(1) {
                let (command, shown) = command_and_output(example);
                let printed =
                    String::from_utf8(sandbox.run(&format!("exec 2>&1; {command}")).0.stdout)
                        .unwrap();
                // A line of three dots stands for any lines.
                let assert = snapbox::Assert::new().normalize_paths(false);
                assert.eq(printed.trim_end(), shown.trim_end().into_data());
                commands += 1;
            }
        }
    }
    assert!(commands >= 5);
}

/// For the block that follows `text`.
fn has_tool_for(text: &str, sandbox: &Sandbox) -> bool {
    let last_line = text.lines().next_back().unwrap_or_default();
    let tool = last_line
        .strip_prefix("<!-- needs ")
        .and_then(|rest| rest.strip_suffix(" -->"));
    tool.is_none_or(|tool| {
        let is_there = sandbox
            .run(&format!("command -v {tool}"))
            .0
            .status
            .success();
        can(&format!("run {tool}"), is_there)
    })
}

/// A command goes on in lines that start with `> `, as in a shell.
fn command_and_output(example: &str) -> (String, String) {
    let mut lines = example.lines().peekable();
    let mut command = Vec::from_iter(lines.next());
    while let Some(line) = lines.next_if(|line| line.starts_with("> ")) {
        command.push(&line[2..]);
    }
    (command.join("\n"), Vec::from_iter(lines).join("\n"))
}
