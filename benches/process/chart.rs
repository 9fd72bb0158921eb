//! A bar chart, as SVG: for each file, each tool's size and its speed in both directions.

use std::fmt::Error;

use crate::common::svg::{HUFF_COLOUR, Svg, ZSTD_COLOUR};

const PANELS: [&str; 3] = [
    "Size in percent (shorter is better)",
    "Compression in MB/s",
    "Decompression in MB/s",
];
const COLOURS: [&str; 4] = [HUFF_COLOUR, "#a8a29e", ZSTD_COLOUR, "#15803d"];

/// In pixels.
const NAMES_WIDTH: f64 = 110.0;
const PANEL_WIDTH: f64 = 260.0;
const LONGEST_BAR: f64 = 210.0;
const HEAD_HEIGHT: f64 = 56.0;
const BAR_HEIGHT: f64 = 11.0;

pub struct File<'a> {
    pub name: &'a str,
    /// For each tool, a value for each panel.
    pub tools: Vec<[f64; 3]>,
}

pub fn draw(tools: &[&str], files: &[File]) -> Result<String, Error> {
    let file_height = BAR_HEIGHT * (tools.len() + 1) as f64;
    let top_of = |file: usize| HEAD_HEIGHT + file_height * file as f64;
    let width = NAMES_WIDTH + 3.0 * PANEL_WIDTH;
    let height = top_of(files.len());
    let mut svg = Svg::new([width, height]);
    for (index, (tool, colour)) in tools.iter().zip(COLOURS).enumerate() {
        let left = NAMES_WIDTH + 100.0 * index as f64;
        svg.bar([left, 10.0], [BAR_HEIGHT; 2], colour)?;
        svg.text([left + 16.0, 20.0], 13, tool)?;
    }
    for (index, file) in files.iter().enumerate() {
        svg.text([8.0, top_of(index) + file_height / 2.0], 13, file.name)?;
    }
    for (panel, title) in PANELS.into_iter().enumerate() {
        let left = NAMES_WIDTH + PANEL_WIDTH * panel as f64;
        svg.text([left, HEAD_HEIGHT - 10.0], 13, title)?;
        let all = files.iter().flat_map(|file| &file.tools);
        let greatest = all.map(|values| values[panel]).fold(0.0, f64::max);
        for (index, file) in files.iter().enumerate() {
            for (tool, (values, colour)) in file.tools.iter().zip(COLOURS).enumerate() {
                let value = values[panel];
                let top = top_of(index) + BAR_HEIGHT * tool as f64;
                let len = (LONGEST_BAR * value / greatest).max(0.5);
                svg.bar([left, top], [len, BAR_HEIGHT - 1.0], colour)?;
                let label = format!("{value:.*}", usize::from(panel == 0));
                svg.text([left + len + 4.0, top + BAR_HEIGHT - 2.0], 10, &label)?;
            }
        }
    }
    Ok(svg.finish())
}
