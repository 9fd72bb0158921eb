//! What the chooser loses by not coding every proposal. A part's *regret* is the
//! size of its chosen coding over that of the best one that was proposed.

use huff::Options;
use huff::unstable::{Verdict, hindsight};

use super::common::Sample;

const WORST_PARTS: usize = 12;

fn size(verdict: &Verdict) -> u64 {
    verdict.outcomes[0].size.expect("a winner has been coded")
}

pub fn print(samples: &[Sample], level: u32) {
    let mut parts = Vec::new();
    let mut of_files = 0.0;
    for sample in samples {
        let verdicts = hindsight(&sample.bytes, &Options::default().level(level));
        let total = |side: usize| verdicts.iter().map(|pair| size(&pair[side])).sum::<u64>() as f64;
        of_files += (total(0) / total(1)).max(1.0) / samples.len() as f64;
        for [chosen, best] in verdicts {
            let regret = (size(&chosen) as f64 / size(&best) as f64).max(1.0);
            parts.push((regret, &sample.name, chosen, best));
        }
    }
    parts.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!(
        "Regret at level {level}\n\n| File | Bytes | Chosen | Size | Best | Size | Regret % |"
    );
    println!("| --- | --- | --- | ---: | --- | ---: | ---: |");
    for (regret, name, chosen, best) in parts.iter().take(WORST_PARTS) {
        let [chosen_as, best_as] = [chosen, best]
            .map(|verdict| format!("{} | {}", verdict.outcomes[0].description, size(verdict)));
        println!(
            "| {name} | {:?} | {chosen_as} | {best_as} | {:.1} |",
            chosen.range,
            100.0 * (regret - 1.0)
        );
    }
    let of_parts = parts.iter().map(|part| part.0).sum::<f64>() / parts.len() as f64;
    let [of_parts, of_files] = [of_parts, of_files].map(|mean| 100.0 * (mean - 1.0));
    println!(
        "\nMean regret: {of_parts:.2}% over {} parts, and {of_files:.2}% over the files.\n",
        parts.len()
    );
}
