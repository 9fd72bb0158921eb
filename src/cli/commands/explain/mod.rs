//! `huff explain`

mod analysis;
mod drawing;
mod json;
mod report;
mod steps;

use anyhow::{Context, Result};
use huff::unstable::Survey;

use crate::cli::args::ExplainArgs;
use crate::cli::files::{input::Input, output};
use crate::cli::messages;
use analysis::Analysis;

pub fn run(args: &ExplainArgs) -> Result<()> {
    let input = Input::open(&args.file)?;
    let options = huff::Options::default().level(args.level.0);
    let analysis = Analysis::new(Survey::of(&input, &options).with_context(|| input.name.clone())?);

    let mut text = String::new();
    if args.json {
        text = messages::json(&json::Report::new(&analysis, args.level));
    } else if args.dot {
        drawing::write_graph(&analysis, &mut text)?;
    } else {
        report::write_codes(&analysis, &mut text)?;
        if args.steps {
            steps::write(&analysis, &mut text)?;
        }
        if args.tree {
            drawing::write_boxes(&analysis, &mut text)?;
        }
        report::write_blocks(&analysis, args.level, &mut text)?;
    }
    output::print(text)
}
