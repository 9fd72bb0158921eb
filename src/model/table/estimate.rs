//! What a table would take: it is written for some of its lines, onto a scale.

use super::encode::Encoder;
use super::layout::{LINE_END, Layout, Rule};
use super::scan::CELLS_PER_BLOCK;
use crate::model::block::Piece;
use crate::model::entropy::Weight;
use crate::model::lists::Scale;
use crate::model::sample::Sample;

/// Fewer lines in a row do not show how a cell follows from the one above.
const FEWEST_LINES: usize = 8;

/// A sample of a wide table has at least this many rows, since fewer cells would fit their own trees too well.
const FEWEST_ROWS: usize = 48;
const MANY_COLUMNS: usize = 256;

/// Short windows hide cycles and repeats in a column.
const ERROR: f32 = 0.25;

pub fn estimate(
    encoder: &mut Encoder,
    scale: &mut dyn Scale,
    layout: &Layout,
    sample: &Sample,
) -> Weight {
    let (mut text, mut headers, mut end) = (Vec::with_capacity(2 * sample.size), Vec::new(), 0);
    let (mut rows, is_wide) = (0, layout.columns > MANY_COLUMNS);
    for window in sample.windows() {
        let start = window.start.max(end);
        let mut lines = sample.part[start..].split_inclusive(|&byte| byte == LINE_END);
        end = start + lines.next().map_or(0, <[u8]>::len);
        let (mut count, mut len) = (0, 0);
        for line in lines {
            let starts_record = match layout.rule {
                Rule::Marked => true,
                Rule::Cycle { lines, first_byte } => count % lines == 0 && line[0] == first_byte,
            };
            if starts_record && count >= FEWEST_LINES && len >= window.len() {
                break;
            } else if starts_record || count > 0 {
                text.extend_from_slice(line);
                (count, len) = (count + 1, len + line.len());
            }
            end += line.len();
        }
        rows += count;
        if text.len() >= 2 * sample.size && (rows >= FEWEST_ROWS || !is_wide) {
            break;
        }
    }
    let mut rest = Piece::whole(&text);
    encoder.encode(scale, layout, &mut rest, &mut headers);
    let coded = text.len() - rest.bytes.len();
    let growth = sample.part.len() as f32 / coded.max(1) as f32;
    // Each block has trees of its own.
    let blocks = (growth * (rows * layout.columns) as f32 / CELLS_PER_BLOCK as f32).max(1.0);
    let lists = scale.read_off(growth / blocks);
    let bits = match coded {
        0 => f32::INFINITY,
        _ => blocks * (lists.bits + 8.0 * headers.len() as f32),
    };
    let mut weight = Weight::of(bits, ERROR);
    weight.in_repeats = blocks * lists.in_repeats;
    if is_wide {
        // Its short columns come out larger than estimated, and their cells are slow.
        (weight.error, weight.spelled) = (0.0, growth * (rows * layout.columns) as f32);
    }
    weight
}
