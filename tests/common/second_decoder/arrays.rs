//! Planes and numbers.

use super::branches::{one_of, whether};
use super::scale::StoredScale;
use super::{Input, Order, Within, block_list, little_endian, number_list, require};

pub(super) fn planes(input: &mut Input, length: usize, within: Within) -> Option<Vec<u8>> {
    let width = input.byte()?;
    let transform = input.byte()?;
    require([1, 2, 3, 4, 8].contains(&width) && length.is_multiple_of(width))?;
    require(transform <= 3 && (transform != 1 || width % 2 == 0))?;
    let layouts = [
        10, 20, 30, 40, 80, 21, 41, 81, 12, 22, 32, 42, 82, 13, 23, 33, 43, 83,
    ];
    one_of(
        "width and transform of planes",
        10 * width + transform,
        layouts,
    );
    let mut elements = vec![0_i128; length / width];
    for plane in 0..width {
        for (element, byte) in elements
            .iter_mut()
            .zip(block_list(input, length / width, within)?)
        {
            *element += i128::from(byte) << (8 * plane);
        }
    }
    let modulus = 1_i128 << (8 * width);
    for i in 0..elements.len() {
        let c = elements[i];
        let unzigzag = if c % 2 == 0 { c / 2 } else { -(c + 1) / 2 };
        let before = |distance| {
            if i >= distance {
                elements[i - distance]
            } else {
                0
            }
        };
        let x = [
            c,
            c / 2 + c % 2 * (modulus / 2),
            before(1) + unzigzag,
            before(2) + unzigzag,
        ][transform];
        elements[i] = x & (modulus - 1);
    }
    let mut out = Vec::new();
    for element in elements {
        out.extend_from_slice(&element.to_le_bytes()[..width]);
    }
    Some(out)
}

struct Lane {
    steps: usize,
    bias: u128,
    scale: StoredScale,
    palette: Option<Vec<u128>>,
    values: Vec<u128>,
}

impl Lane {
    fn has(&self, bit: usize) -> bool {
        self.steps >> bit & 1 == 1
    }
}

pub(super) fn numbers(input: &mut Input, length: usize, within: Within) -> Option<Vec<u8>> {
    let element = input.byte()?;
    let is_extended = whether("extended numbers", element >= 32 && within.version >= 3);
    let (element, lane_count, longest) = if is_extended {
        (element - 32, input.varint()? + 1, 4096)
    } else {
        (element, input.byte()? + 1, 256)
    };
    let width = element % 16;
    let is_big = element / 16 == 1;
    require(element < 32 && [1, 2, 3, 4, 8].contains(&width) && width * lane_count <= longest)?;
    whether("a long record", width * lane_count > 256);
    require(length.is_multiple_of(width * lane_count))?;
    one_of(
        "the element of numbers",
        element,
        [1, 2, 3, 4, 8, 17, 18, 19, 20, 24],
    );
    one_of("lanes, up to 5", lane_count.min(5), 1..=5);
    let count = length / (width * lane_count);
    let word = if width == 3 { 4 } else { width };
    let row = input.at_most(count)?;
    let modulus = 1_u128 << (8 * word);
    let sum_up = |values: &mut Vec<u128>, lag: usize| {
        (lag..values.len()).for_each(|i| values[i] = (values[i] + values[i - lag]) & (modulus - 1));
    };

    let mut lanes = Vec::new();
    for index in 0..lane_count {
        let mut lane = Lane {
            steps: input.byte()?,
            bias: 0,
            scale: StoredScale::default(),
            palette: None,
            values: Vec::new(),
        };
        require((!lane.has(2) || row > 0) && (!lane.has(3) || index > 0))?;
        one_of("the order of a lane", lane.steps % 4, 0..4);
        for bit in (2..8).filter(|&bit| lane.has(bit)) {
            let all = [1, 2, 4, 8]
                .into_iter()
                .flat_map(|word| 10 * word + 2..10 * word + 8);
            one_of("a word and a step", 10 * word + bit, all);
        }
        if whether("a bias", lane.has(4)) {
            lane.bias = little_endian(input.bytes(word)?);
        }
        if is_extended {
            lane.scale = StoredScale::read(input, width, count, within)?;
        }
        if whether("a palette", lane.has(7)) {
            let size = input.at_most(count.min(65_536))?;
            sum_up(
                lane.palette.insert(number_list(input, size, word, within)?),
                1,
            );
        }
        lanes.push(lane);
    }
    for lane in lanes.iter_mut().filter(|lane| !lane.has(5)) {
        lane.values = number_list(input, count, word, within)?;
    }
    let groups = count.div_ceil(32);
    let in_classes = lanes.iter().filter(|lane| lane.has(5)).count();
    whether(
        "direct lanes beside classes",
        (1..lane_count).contains(&in_classes),
    );
    if whether("classes", in_classes > 0) {
        let all = classes(input, groups * in_classes, word, within)?;
        for (lane, values) in lanes
            .iter_mut()
            .filter(|lane| lane.has(5))
            .zip(all.chunks(32 * groups))
        {
            lane.values = values[..count].to_vec();
        }
    }

    let mut out = vec![0; length];
    let mut before = Vec::new();
    for (index, mut lane) in lanes.into_iter().enumerate() {
        for (i, c) in lane.values.clone().into_iter().enumerate() {
            let is_zigzag = whether("a lane in classes", lane.has(5))
                || whether("a direct lane with zigzag", !lane.steps.is_multiple_of(16));
            let residual = if is_zigzag && c % 2 == 1 {
                modulus - 1 - c / 2
            } else if is_zigzag {
                c / 2
            } else {
                c
            };
            lane.values[i] =
                (residual + lane.bias + if lane.has(3) { before[i] } else { 0 }) % modulus;
        }
        before = lane.values.clone();
        (0..lane.steps % 4).for_each(|_| sum_up(&mut lane.values, 1));
        if whether("rows", lane.has(2)) {
            whether("a row shorter than a group", row < 32);
            sum_up(&mut lane.values, row);
        }
        for (i, &value) in lane.values.iter().enumerate() {
            let mut value = lane
                .palette
                .as_ref()
                .map_or(Some(value), |palette| palette.get(value as usize).copied())?;
            if lane.has(6) && whether("a negative float", value >= modulus / 2) {
                value ^= modulus / 2 - 1;
            }
            value = lane.scale.undo(i, value, word);
            let element = &mut out[(i * lane_count + index) * width..][..width];
            element.copy_from_slice(&value.to_le_bytes()[..width]);
            if is_big {
                element.reverse();
            }
        }
    }
    Some(out)
}

fn classes(input: &mut Input, groups: usize, word: usize, within: Within) -> Option<Vec<u128>> {
    let mut classes = block_list(input, groups, within)?;
    (1..groups).for_each(|group| classes[group] = classes[group].wrapping_add(classes[group - 1]));
    require(
        classes
            .iter()
            .all(|&class| usize::from(class) <= 8 * word + 5),
    )?;
    whether("a group of zeros", classes.contains(&0));
    let escapes = input.at_most(32 * groups)?;
    let mut excesses = number_list(input, escapes, word, within)?.into_iter();

    let mut values = vec![0; 32 * groups];
    for class in 1..=8 * word + 5 {
        let places: Vec<usize> = (0..32 * groups)
            .filter(|place| usize::from(classes[place / 32]) == class)
            .collect();
        let shift = class.saturating_sub(6);
        if !places.is_empty() {
            one_of("whole low bytes", shift / 8, 0..8);
            one_of("low bits", shift % 8, 0..8);
        }
        for (&place, symbol) in places.iter().zip(block_list(input, places.len(), within)?) {
            values[place] = (u128::from(symbol)
                + if whether("an escape", symbol == 255) {
                    excesses.next()?
                } else {
                    0
                })
                << shift;
        }
        for byte in 0..shift / 8 {
            for (&place, low) in places.iter().zip(block_list(input, places.len(), within)?) {
                values[place] += u128::from(low) << (8 * byte);
            }
        }
        input.string(Order::Lsb, |bits| {
            places.iter().try_for_each(|&place| {
                bits.number(shift % 8)
                    .map(|low| values[place] += (low as u128) << (shift / 8 * 8))
            })
        })?;
    }
    require(excesses.len() == 0)?;
    Some(
        values
            .into_iter()
            .map(|value| value % (1 << (8 * word)))
            .collect(),
    )
}
