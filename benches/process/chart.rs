//! Size against speed, as SVG: a panel for each direction.

use std::fmt::{Error, Write};

const PANEL_WIDTH: f64 = 400.0;
const PANEL_HEIGHT: f64 = 330.0;
const MARGIN: f64 = 55.0;
const PANELS: [&str; 2] = ["Compression", "Decompression"];
const COLOURS: [&str; 5] = ["#1d4ed8", "#c2410c", "#15803d", "#7e22ce", "#57534e"];

pub struct Point<'a> {
    /// A program, a space and a level.
    pub label: &'a str,
    pub percent: f64,
    /// In MB/s, for each panel.
    pub speeds: [f64; 2],
}

impl Point<'_> {
    fn program(&self) -> &str {
        self.label.split(' ').next().unwrap_or_default()
    }
}

/// Maps the range of some values, and a little more, to pixels.
struct Axis {
    low: f64,
    high: f64,
    start: f64,
    length: f64,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64> + Clone, start: f64, length: f64) -> Self {
        let (low, high) = (
            values.clone().fold(f64::MAX, f64::min),
            values.fold(f64::MIN, f64::max),
        );
        let room = 0.1 * (high - low).max(0.1);
        Self {
            low: low - room,
            high: high + room,
            start,
            length,
        }
    }

    fn pixel(&self, value: f64) -> f64 {
        self.start + (value - self.low) / (self.high - self.low) * self.length
    }

    fn shows(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

pub fn draw(points: &[Point]) -> Result<String, Error> {
    let (width, height) = (
        2.0 * PANEL_WIDTH + 2.5 * MARGIN,
        PANEL_HEIGHT + 2.0 * MARGIN,
    );
    let mut svg = String::new();
    writeln!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" text-anchor="middle">"#
    )?;
    writeln!(
        svg,
        r#"<rect width="{width}" height="{height}" fill="white"/>"#
    )?;
    writeln!(
        svg,
        r#"<text x="{}" y="24" font-size="15">Size against speed on one thread: lower is smaller, right is faster</text>"#,
        width / 2.0
    )?;
    for panel in 0..PANELS.len() {
        draw_panel(points, panel, &mut svg)?;
    }
    writeln!(svg, "</svg>")?;
    Ok(svg)
}

fn draw_panel(points: &[Point], panel: usize, svg: &mut String) -> Result<(), Error> {
    let (left, bottom) = (
        MARGIN + panel as f64 * (PANEL_WIDTH + MARGIN),
        MARGIN + PANEL_HEIGHT,
    );
    let x = Axis::new(
        points.iter().map(|point| point.speeds[panel].log10()),
        left,
        PANEL_WIDTH,
    );
    let y = Axis::new(
        points.iter().map(|point| point.percent),
        bottom,
        -PANEL_HEIGHT,
    );
    for speed in (0..5)
        .flat_map(|power| [1.0, 2.0, 5.0].map(|step| step * 10_f64.powi(power)))
        .filter(|speed| x.shows(speed.log10()))
    {
        let at = x.pixel(speed.log10());
        writeln!(
            svg,
            r##"<path d="M{at:.1} {MARGIN}V{bottom}" stroke="#e5e5e5"/><text x="{at:.1}" y="{}">{speed}</text>"##,
            bottom + 16.0
        )?;
    }
    for percent in (0..=100)
        .step_by(5)
        .map(f64::from)
        .filter(|&percent| y.shows(percent))
    {
        let at = y.pixel(percent);
        writeln!(
            svg,
            r##"<path d="M{left} {at:.1}h{PANEL_WIDTH}" stroke="#e5e5e5"/><text x="{}" y="{:.1}">{percent}%</text>"##,
            left - 20.0,
            at + 4.0
        )?;
    }
    writeln!(
        svg,
        r#"<text x="{}" y="{}">{}, MB/s</text>"#,
        left + PANEL_WIDTH / 2.0,
        bottom + 38.0,
        PANELS[panel]
    )?;

    let mut labelled: Vec<[f64; 2]> = Vec::new();
    let place = |point: &Point| [x.pixel(point.speeds[panel].log10()), y.pixel(point.percent)];
    for (family, colour) in points
        .chunk_by(|a, b| a.program() == b.program())
        .zip(COLOURS.iter().cycle())
    {
        let line: Vec<_> = family
            .iter()
            .map(place)
            .map(|[x, y]| format!("{x:.1},{y:.1}"))
            .collect();
        writeln!(
            svg,
            r#"<polyline points="{}" fill="none" stroke="{colour}" opacity="0.4"/>"#,
            line.join(" ")
        )?;
        for point in family {
            let [x, y] = place(point);
            writeln!(
                svg,
                r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{colour}"><title>{}</title></circle>"#,
                point.label
            )?;
            // A label goes where it covers no dot and no other label, or nowhere.
            let is_free = |&[x, y]: &[f64; 2]| {
                let clears = |[other_x, other_y]: [f64; 2], width| {
                    (other_x - x).abs() > width || (other_y - y).abs() > 10.0
                };
                points.iter().all(|other| clears(place(other), 25.0))
                    && labelled.iter().all(|&other| clears(other, 46.0))
            };
            if let Some([x, y]) = [[x, y + 13.0], [x, y - 12.0], [x + 29.0, y], [x - 29.0, y]]
                .into_iter()
                .find(is_free)
            {
                writeln!(
                    svg,
                    r#"<text x="{x:.1}" y="{:.1}" fill="{colour}" font-size="11">{}</text>"#,
                    y + 4.0,
                    point.label
                )?;
                labelled.push([x, y]);
            }
        }
    }
    Ok(())
}
