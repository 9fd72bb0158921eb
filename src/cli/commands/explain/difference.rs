//! The report shows the textbook's one tree for the whole input. This says how the real file differs from that.

use super::analysis::Analysis;

/// The rest of a line that starts with "In the file". `None` for an empty input.
pub fn describe(analysis: &Analysis) -> Option<String> {
    let blocks = &analysis.survey.blocks;
    let is_one_block = blocks.values().map(|totals| totals.count).eq([1]);
    let words = match analysis.main_coding()?.kind() {
        "sequential" if !is_one_block => "other trees, one for each block",
        "sequential" if has_textbook_size(analysis) => "exactly this header and these codes",
        "sequential" => "codes of the same lengths; the header lists only those",
        "pivoted" => "other headers and codes for each block, pivoted",
        "english" => "no header, and the codes of the built-in tree",
        "stored" => "the bytes as they are, since a tree saves too little",
        "fill" => "a byte and its count, with no tree",
        _ => "other trees, for lists that are made from the bytes",
    };
    let mostly = if blocks.len() > 1 { "mostly " } else { "" };
    Some(format!("{mostly}{words}"))
}

/// A sequential block departs from the textbook only to be smaller, so its size tells.
fn has_textbook_size(analysis: &Analysis) -> bool {
    /// The byte that names the kind of a block.
    const KIND_SIZE: u64 = 1;
    let bits = analysis.header_bits() as u64 + analysis.coded_bits();
    let blocks = analysis.survey.blocks.values();
    blocks.map(|totals| totals.compressed_size).sum::<u64>() == KIND_SIZE + bits.div_ceil(8)
}
