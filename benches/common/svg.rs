//! Just enough SVG for the charts. Positions are in pixels, from the top left.

use std::fmt::{Result, Write};

pub const HUFF_COLOUR: &str = "#1d4ed8";
pub const ZSTD_COLOUR: &str = "#c2410c";

pub struct Svg {
    pub elements: String,
}

impl Svg {
    pub fn new([width, height]: [f64; 2]) -> Self {
        let elements = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' font-family='sans-serif'>\n\
             <rect width='{width}' height='{height}' fill='white'/>\n"
        );
        Self { elements }
    }

    pub fn bar(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2], fill: &str) -> Result {
        writeln!(
            self.elements,
            "<rect x='{x:.1}' y='{y:.1}' width='{width:.1}' height='{height}' fill='{fill}'/>"
        )
    }

    pub fn text(&mut self, [x, y]: [f64; 2], size: u32, text: &str) -> Result {
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        writeln!(
            self.elements,
            "<text x='{x:.1}' y='{y:.1}' font-size='{size}'>{text}</text>"
        )
    }

    pub fn finish(self) -> String {
        self.elements + "</svg>\n"
    }
}
