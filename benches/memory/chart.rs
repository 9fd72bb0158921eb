//! The ladders of huff and zstd as SVG: a panel for each file, with speed to the right and size upwards.

use std::fmt::{Error, Result, Write};

use super::common::svg::{HUFF_COLOUR, Svg, ZSTD_COLOUR};
use super::ladder::{Ladders, Rung};

const COLUMNS: usize = 3;
const GRID_COLOUR: &str = "#e7e5e4";

/// The ends of the logarithmic scale of speeds, and its marks, in MB/s.
const SLOWEST: f64 = 0.3;
const FASTEST: f64 = 5000.0;
const SPEED_MARKS: [f64; 4] = [1.0, 10.0, 100.0, 1000.0];

/// In pixels.
const HEAD_HEIGHT: f64 = 30.0;
const PANEL_WIDTH: f64 = 300.0;
const PANEL_HEIGHT: f64 = 240.0;
const MARGIN: f64 = 42.0;
const PLOT_WIDTH: f64 = PANEL_WIDTH - 1.2 * MARGIN;
const PLOT_HEIGHT: f64 = PANEL_HEIGHT - 1.6 * MARGIN;
const DOT: f64 = 5.0;
const LABEL_ROOM: f64 = 10.0;

pub fn draw(files: &[Ladders]) -> std::result::Result<String, Error> {
    let height = HEAD_HEIGHT + PANEL_HEIGHT * files.len().div_ceil(COLUMNS) as f64;
    let mut svg = Svg::new([PANEL_WIDTH * COLUMNS as f64, height]);
    svg.bar([MARGIN, 10.0], [11.0; 2], HUFF_COLOUR)?;
    svg.text([MARGIN + 16.0, 20.0], 13, "huff")?;
    svg.bar([MARGIN + 60.0, 10.0], [11.0; 2], ZSTD_COLOUR)?;
    svg.text([MARGIN + 76.0, 20.0], 13, "zstd")?;
    let caption = "Size against speed of compression in MB/s. Lower and further right is better. The numbers are levels.";
    svg.text([MARGIN + 130.0, 20.0], 13, caption)?;
    for (index, file) in files.iter().enumerate() {
        let sizes = || file.huff.iter().chain(&file.zstd).map(|rung| rung.size);
        let plot = Plot {
            left: PANEL_WIDTH * (index % COLUMNS) as f64 + MARGIN,
            top: HEAD_HEIGHT + PANEL_HEIGHT * (index / COLUMNS) as f64 + 0.8 * MARGIN,
            smallest: 0.9 * sizes().fold(f64::MAX, f64::min),
            largest: 1.05 * sizes().fold(0.0, f64::max),
        };
        svg.text([plot.left, plot.top - 10.0], 13, &file.name)?;
        plot.grid(&mut svg)?;
        plot.ladder(&mut svg, &file.zstd, ZSTD_COLOUR)?;
        plot.ladder(&mut svg, &file.huff, HUFF_COLOUR)?;
        plot.labels(&mut svg, file.huff.iter().chain(&file.zstd))?;
    }
    Ok(svg.finish())
}

struct Plot {
    left: f64,
    top: f64,
    /// The sizes at its bottom and its top.
    smallest: f64,
    largest: f64,
}

impl Plot {
    fn x(&self, speed: f64) -> f64 {
        let share = (speed / SLOWEST).ln() / (FASTEST / SLOWEST).ln();
        self.left + PLOT_WIDTH * share.clamp(0.0, 1.0)
    }

    fn y(&self, size: f64) -> f64 {
        self.top + PLOT_HEIGHT * (self.largest - size) / (self.largest - self.smallest)
    }

    fn grid(&self, svg: &mut Svg) -> Result {
        for speed in SPEED_MARKS {
            let label = speed.to_string();
            let x = self.x(speed);
            svg.bar([x, self.top], [1.0, PLOT_HEIGHT], GRID_COLOUR)?;
            svg.text(
                [x - 3.0 * label.len() as f64, self.top + PLOT_HEIGHT + 14.0],
                10,
                &label,
            )?;
        }
        for share in [0.0, 0.5, 1.0] {
            let size = self.smallest + share * (self.largest - self.smallest);
            let y = self.y(size);
            svg.bar([self.left, y], [PLOT_WIDTH, 1.0], GRID_COLOUR)?;
            svg.text([self.left - 36.0, y + 4.0], 10, &format!("{size:.1}%"))?;
        }
        Ok(())
    }

    fn ladder(&self, svg: &mut Svg, rungs: &[Rung], colour: &str) -> Result {
        let mut points = String::new();
        for rung in rungs {
            let x = self.x(rung.speed);
            let y = self.y(rung.size);
            write!(points, "{x:.1},{y:.1} ")?;
            svg.bar([x - DOT / 2.0, y - DOT / 2.0], [DOT; 2], colour)?;
        }
        writeln!(
            svg.elements,
            "<polyline points='{points}' fill='none' stroke='{colour}'/>"
        )
    }

    /// A label is left out where it would cover an earlier one.
    fn labels<'a>(&self, svg: &mut Svg, rungs: impl Iterator<Item = &'a Rung>) -> Result {
        let mut taken: Vec<[f64; 2]> = Vec::new();
        for rung in rungs {
            let x = self.x(rung.speed) - DOT;
            let y = self.y(rung.size) - DOT;
            let is_clear_of = |other: &[f64; 2]| (x - other[0]).hypot(y - other[1]) >= LABEL_ROOM;
            if taken.iter().all(is_clear_of) {
                svg.text([x, y], 9, &rung.level.to_string())?;
                taken.push([x, y]);
            }
        }
        Ok(())
    }
}
