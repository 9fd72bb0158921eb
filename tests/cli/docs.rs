//! Every `console` block of the documentation is run, and must print what it shows.

use std::fs;
use std::path::Path;

use snapbox::IntoData;

use crate::sandbox::Sandbox;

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
        for block in fs::read_to_string(&page)
            .unwrap()
            .split("```console")
            .skip(1)
        {
            for example in block.split("\n```").next().unwrap().split("\n$ ").skip(1) {
                let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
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
