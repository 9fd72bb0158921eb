//! Tables.

use std::collections::VecDeque;
use std::rc::Rc;

use super::branches::{one_of, whether};
use super::{Input, MAX_CHUNK, Within, block_list, number_list, require};

pub(super) enum Middle {
    Nothing,
    Text,
    Picture,
    Number {
        width: usize,
        decimals: usize,
        dropped: usize,
        point: u8,
    },
}

pub(super) struct Form {
    pub before: Vec<u8>,
    pub middle: Middle,
    pub after: Vec<u8>,
}

/// What the columns so far have left of the block's limits.
struct Room {
    cells: usize,
    bytes: usize,
}

pub(super) fn table(input: &mut Input, length: usize, within: Within) -> Option<Vec<u8>> {
    let class_count = input.byte().filter(|&count| count <= 8)?;
    let mut room = Room {
        cells: length.min(1 << 20),
        bytes: length,
    };
    let lines = input.at_most(room.cells)?;
    let steps = block_list(input, lines, within)?;
    let mut classes = Vec::new();
    for _ in 0..class_count {
        let columns = (0..input.at_most(4096)?).map(|_| column(input, &mut room, within));
        classes.push(columns.collect::<Option<Vec<_>>>()?);
    }

    whether("a class without columns", classes.iter().any(Vec::is_empty));
    let mut out = Vec::new();
    let mut class = 0;
    for step in steps.into_iter().map(usize::from) {
        require(step < class_count)?;
        whether("a class that wraps", class + step >= class_count);
        class = (class + step) % class_count;
        for column in 0.. {
            let cell = classes[class].get_mut(column)?.pop_front()?;
            out.extend(cell.iter());
            require(out.len() <= length)?;
            if *cell.last()? == b'\n' {
                whether("a short line", column + 1 < classes[class].len());
                break;
            }
        }
    }
    require(out.len() == length && classes.iter().flatten().all(VecDeque::is_empty))?;
    Some(out)
}

fn column(input: &mut Input, room: &mut Room, within: Within) -> Option<VecDeque<Rc<[u8]>>> {
    let count = input.at_most(room.cells).filter(|&count| count > 0)?;
    room.cells -= count;
    let choices = block_list(input, count, within)?;
    let forms = forms(input, count.min(255), within)?;
    let mut numbers = values(input, count, within)?;
    let mut lengths = values(input, count, within)?;
    let size = input.at_most(room.bytes + count)?;
    let text = block_list(input, size, within)?;
    let mut text = Input(&text);
    let is_marked = lengths.is_empty();

    for form in forms
        .iter()
        .filter(|form| matches!(form.middle, Middle::Nothing))
    {
        room.bytes = room.bytes.checked_sub(form.before.len())?;
    }
    let mut cells = VecDeque::<Rc<[u8]>>::new();
    for choice in choices.into_iter().map(usize::from) {
        if whether("a repeated cell", choice == 0) {
            cells.push_back(cells.back()?.clone());
            continue;
        }
        let Form {
            before,
            middle,
            after,
        } = forms.get(choice - 1)?;
        let inner = match *middle {
            Middle::Nothing => Vec::new(),
            Middle::Text if whether("texts that end at 0A", is_marked) => {
                let len = text.0.iter().position(|&byte| byte == b'\n')?;
                text.bytes(len + 1)?[..len].to_vec()
            }
            Middle::Text => text.bytes(lengths.pop_front()? as usize)?.to_vec(),
            Middle::Picture => picture(before, numbers.pop_front()?),
            Middle::Number {
                width,
                decimals,
                dropped,
                point,
            } => {
                let mut digits =
                    format!("{:0>1$}", numbers.pop_front()?, width + decimals + dropped)
                        .into_bytes();
                whether("leading zeros", digits.len() > 1 && digits[0] == b'0');
                whether("more than 16 digits", digits.len() > 16);
                whether("dropped digits", dropped > 0);
                digits.truncate(digits.len() - dropped);
                if whether("decimals", decimals > 0) {
                    digits.insert(digits.len() - decimals, point);
                }
                digits
            }
        };
        let before = if matches!(middle, Middle::Picture) {
            &[][..]
        } else {
            before
        };
        let cell = [before, &inner, after].concat();
        if !matches!(middle, Middle::Nothing) {
            room.bytes = room.bytes.checked_sub(cell.len())?;
        }
        cells.push_back(cell.into());
    }
    require(numbers.is_empty() && lengths.is_empty() && text.0.is_empty())?;
    Some(cells)
}

pub(super) fn picture(affix: &[u8], mut number: u128) -> Vec<u8> {
    let mut cell = affix.to_vec();
    for blank in cell.iter_mut().rev().filter(|byte| **byte == 0xFF) {
        *blank = b'0' + (number % 10) as u8;
        number /= 10;
    }
    whether("digits without a blank", number > 0);
    cell
}

pub(super) fn forms(input: &mut Input, most: usize, within: Within) -> Option<Vec<Form>> {
    let size = input.at_most(69 * most)?;
    let bytes = block_list(input, size, within)?;
    let mut forms = Vec::new();
    let mut rest = Input(&bytes);
    while !rest.0.is_empty() {
        forms.push(form(&mut rest)?);
    }
    (forms.len() <= most).then_some(forms)
}

fn form(input: &mut Input) -> Option<Form> {
    let affix = |input: &mut Input| {
        let len = input.byte().filter(|&len| len <= 31)?;
        Some(input.bytes(len)?.to_vec())
    };
    let before = affix(input)?;
    let middle = match one_of("the type of a form", input.byte()?, 0..4) {
        0 => Middle::Nothing,
        3 if before.iter().filter(|&&byte| byte == 0xFF).count() <= 16 => Middle::Picture,
        1 => Middle::Text,
        2 => {
            let width = input.byte()?;
            let decimals = input.byte()?;
            let dropped = input.byte()?;
            require(width > 0 && width + decimals + dropped <= 19)?;
            Middle::Number {
                width,
                decimals,
                dropped,
                point: input.byte()? as u8,
            }
        }
        _ => return None,
    };
    let has_after = !matches!(middle, Middle::Nothing | Middle::Picture);
    Some(Form {
        before,
        middle,
        after: if has_after { affix(input)? } else { Vec::new() },
    })
}

pub(super) fn values(input: &mut Input, most: usize, within: Within) -> Option<VecDeque<u128>> {
    let count = input.at_most(most)?;
    if whether("an empty value list", count == 0) {
        return Some(VecDeque::new());
    }
    let width = input
        .byte()
        .filter(|width| [1, 2, 4, 8].contains(width) && count * width <= MAX_CHUNK)?;
    one_of("the width of a value list", width, [1, 2, 4, 8]);
    Some(number_list(input, count, width, within)?.into())
}
