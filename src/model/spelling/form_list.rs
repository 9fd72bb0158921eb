//! Writes and reads the list of a block's *forms*, each of which spells a piece of text as fixed
//! bytes around a number or a text.
//!
//! A form is stored as its first fixed bytes, a byte for the kind of its middle, and then whatever
//! that kind needs.

use super::digits::MOST_DIGITS;
use super::form::{AFFIX_ROOM, Affix, Form, MOST_BLANKS, Middle, Spelling};
use crate::bytes::{put_varint, take, take_byte, take_count};
use crate::error::Defect;
use crate::model::lists::{Holds, Overhead, Reader, Writer};

/// The most forms in a list, since one byte names each.
pub const MOST_FORMS: usize = u8::MAX as usize;

/// The most bytes that one form takes.
const LONGEST_FORM: usize = 2 * AFFIX_ROOM + 5;

// The kinds of middle.
const NOTHING: u8 = 0;
const TEXT: u8 = 1;
const NUMBER: u8 = 2;
const DIGITS: u8 = 3;

/// Writes the size and the list of `forms`. A reader will accept no more than `most` of them.
pub fn write(writer: &mut dyn Writer, forms: &[Form], most: usize, out: &mut Vec<u8>) -> Overhead {
    assert!(forms.len() <= most.min(MOST_FORMS));
    let mut bytes = Vec::new();
    for form in forms {
        write_form(form, &mut bytes);
    }
    put_varint(bytes.len(), out);
    writer.list(&bytes, Holds::Dictionary, out)
}

fn write_form(form: &Form, out: &mut Vec<u8>) {
    write_affix(&form.before, out);
    match form.middle {
        Middle::Nothing => out.push(NOTHING),
        Middle::Digits => out.push(DIGITS),
        Middle::Text => {
            out.push(TEXT);
            write_affix(&form.after, out);
        }
        Middle::Number(how) => {
            out.extend([NUMBER, how.width, how.decimals, how.dropped, how.point]);
            write_affix(&form.after, out);
        }
    }
}

fn write_affix(affix: &Affix, out: &mut Vec<u8>) {
    out.push(affix.len() as u8);
    out.extend_from_slice(affix.bytes());
}

/// Reads a list of no more than `most` forms.
pub fn read(reader: &mut dyn Reader, input: &mut &[u8], most: usize) -> Result<Vec<Form>, Defect> {
    let most = most.min(MOST_FORMS);
    let mut bytes = vec![0; take_count(input, "the size of the forms", most * LONGEST_FORM)?];
    reader.list(input, &mut bytes)?;
    let mut rest = &bytes[..];
    let mut forms = Vec::new();
    while !rest.is_empty() {
        Defect::at_most("the number of forms", forms.len() + 1, most)?;
        forms.push(read_form(&mut rest).or(Err(Defect::Form))?);
    }
    Ok(forms)
}

fn read_form(input: &mut &[u8]) -> Result<Form, Defect> {
    let before = read_affix(input)?;
    let middle = match take_byte(input)? {
        NOTHING => Middle::Nothing,
        TEXT => Middle::Text,
        NUMBER => Middle::Number(read_spelling(input)?),
        DIGITS if before.blanks().count_ones() as usize <= MOST_BLANKS => Middle::Digits,
        _ => return Err(Defect::Form),
    };
    let after = match middle {
        Middle::Nothing | Middle::Digits => Affix::default(),
        Middle::Text | Middle::Number(_) => read_affix(input)?,
    };
    Ok(Form {
        before,
        middle,
        after,
    })
}

fn read_spelling(input: &mut &[u8]) -> Result<Spelling, Defect> {
    let counts @ [width, decimals, dropped] = take(input, 3)?.as_chunks().0[0];
    let digits: usize = counts.map(usize::from).iter().sum();
    if width == 0 || digits > MOST_DIGITS {
        return Err(Defect::Form);
    }
    Ok(Spelling {
        width,
        decimals,
        dropped,
        point: take_byte(input)?,
    })
}

fn read_affix(input: &mut &[u8]) -> Result<Affix, Defect> {
    let len = take_byte(input)?.into();
    Affix::new(take(input, len)?, len).ok_or(Defect::Form)
}
