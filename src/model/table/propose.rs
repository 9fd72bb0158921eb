//! Tells from a few lines whether some text is a table, and where to cut it.
//!
//! Lines are sampled in three places, and sorted into *classes*, such as rows and comments.
//! Each class then gets the separators that are regular in it. The result is a [`Dialect`].

use super::candidates::{Role, commonest, cuts_in};
use super::layout::{CLASSES, Dialect, Rule, Separators, UNCUT};
use super::lines::{FEWEST_LINES, sample_lines};
use super::records::{find_cycle, first_record};
use super::scan::CELLS_PER_BLOCK;
use super::separators;
use crate::model::sample::Sample;
use crate::model::spelling::digits;
use crate::model::spelling::form::AFFIX_ROOM;
use crate::simd::Cpu;

/// Shorter text cannot pay for the trees of its columns. Raising it tries fewer small tables.
const SHORTEST: usize = 2 << 10;

/// Fewer rows cannot pay for them either. Raising it tries fewer short tables.
const FEWEST_ROWS: usize = 32;

/// A block needs a row for every so many columns. Each column has its own lists and trees, whose
/// time and size few cells do not pay for. Raising it tries wider tables.
const COLUMNS_FOR_A_ROW: usize = 3;

/// Text that is wrapped at this width or more gains by having its line ends taken out.
/// Raising it leaves narrower text to the other models.
const SHORTEST_WRAPPED: usize = 32;

/// Lines without separators make a table if these shares of them have one length, are numbers, or
/// are all letters. Raising one tries fewer tables of that kind.
const WRAPPED_SHARE: f32 = 0.9;
const NUMBER_SHARE: f32 = 0.8;
const LETTERS_SHARE: f32 = 0.9;

type Lines<'a> = Vec<&'a [u8]>;

/// `None` if the part does not look like a table.
pub fn propose(sample: &Sample) -> Option<Dialect> {
    let cpu = sample.cpu;
    let part = sample.part;
    if part.len() < SHORTEST || !sample.may_be_text() {
        return None;
    }
    let lines_at = |sixths: usize| sample_lines(cpu, &part[part.len() * sixths / 6..]);
    // The middle comes first, because it is past any title.
    let middle = lines_at(3);
    let rows = estimate_rows(part.len(), &middle);
    if rows < FEWEST_ROWS {
        return None;
    }
    // What is regular in the middle need not be so elsewhere.
    let dialect = dialect_of(cpu, &[middle, lines_at(1), lines_at(5)])?;
    has_enough_rows(rows, dialect.columns).then_some(dialect)
}

/// How many lines like the `sampled` ones there are in `len` bytes.
fn estimate_rows(len: usize, sampled: &[&[u8]]) -> usize {
    let sampled_len: usize = sampled.iter().map(|line| line.len()).sum();
    len * sampled.len() / sampled_len.max(1)
}

fn has_enough_rows(rows: usize, columns: usize) -> bool {
    let rows_in_block = rows.min(CELLS_PER_BLOCK / columns);
    COLUMNS_FOR_A_ROW * rows_in_block >= columns
}

/// Each of the `samples` is some neighbouring lines. `None` if they are not those of a table.
fn dialect_of(cpu: Cpu, samples: &[Lines]) -> Option<Dialect> {
    let first = samples.iter().find(|lines| lines.len() >= FEWEST_LINES)?;
    let rule = find_cycle(first).unwrap_or(Rule::Marked);
    let by_class = sort_by_class(rule, samples);
    let separators =
        std::array::from_fn(|class| separators::find(cpu, &by_class[class], role_of(rule, class)));
    let has_records = rule != Rule::Marked;
    if !has_records && !is_table(&by_class, &separators) {
        return None;
    }
    Some(Dialect {
        rule,
        separators,
        columns: usual_columns(cpu, &by_class[0], separators[0]),
    })
}

/// Leaves out empty lines, which say nothing of a table.
fn sort_by_class<'a>(rule: Rule, samples: &[Lines<'a>]) -> [Lines<'a>; CLASSES] {
    let mut by_class = [const { Vec::new() }; CLASSES];
    for lines in samples {
        let mut class = rule.classes() - 1;
        for &line in lines.iter().skip(first_record(rule, lines)) {
            class = rule.class(class, line[0]);
            if !line.trim_ascii().is_empty() {
                by_class[class].push(line);
            }
        }
    }
    by_class
}

fn role_of(rule: Rule, class: usize) -> Role {
    match (rule, class) {
        (Rule::Marked, 0) => Role::Rows,
        (Rule::Marked, 1) | (Rule::Cycle { .. }, 0) => Role::Names,
        _ => Role::Other,
    }
}

/// Whether lines that were sorted by [`Rule::Marked`] show any sign of a table.
fn is_table(by_class: &[Lines; CLASSES], separators: &[Separators; CLASSES]) -> bool {
    let [body, marked, ..] = by_class;
    let [of_body, of_marked, ..] = *separators;
    let has_cells = if body.len() >= marked.len() {
        of_body != UNCUT
    } else {
        // Comments in prose have spaces too.
        of_marked != UNCUT && of_marked[0] != b' '
    };
    has_cells || are_wrapped(body) || are_numbers(body) || !marked.is_empty() && are_letters(body)
}

/// Whether they have one length, as in Base64.
fn are_wrapped(lines: &[&[u8]]) -> bool {
    let width = commonest(lines.iter().map(|line| line.len()));
    width.value >= SHORTEST_WRAPPED && width.share >= WRAPPED_SHARE
}

fn are_numbers(lines: &[&[u8]]) -> bool {
    let is_number = |line: &[u8]| line.len() < AFFIX_ROOM && digits::is_bare(line);
    share_of(lines, is_number) >= NUMBER_SHARE
}

/// Whether they hold only letters, as the sequences between the names in FASTA do.
fn are_letters(lines: &[&[u8]]) -> bool {
    let is_letters = |line: &[u8]| line.trim_ascii_end().iter().all(u8::is_ascii_alphabetic);
    share_of(lines, is_letters) >= LETTERS_SHARE
}

fn share_of(lines: &[&[u8]], test: impl Fn(&[u8]) -> bool) -> f32 {
    lines.iter().filter(|line| test(line)).count() as f32 / lines.len().max(1) as f32
}

/// The commonest number of cells in the first few `lines`.
fn usual_columns(cpu: Cpu, lines: &[&[u8]], separators: Separators) -> usize {
    let first_lines = lines.iter().take(FEWEST_LINES);
    let cuts = first_lines.map(|line| cuts_in(cpu, line, separators));
    commonest(cuts).value + 1
}
