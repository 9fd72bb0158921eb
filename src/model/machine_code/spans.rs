//! Divides a list into *spans* of code, of long copies, and of other data. No header of a program is read,
//! so code is found wherever it lies, and for any operating system.
//!
//! Copies are kept apart because the skeleton cannot reach an earlier section, and because the
//! operands in a copy of some code would be paid for again.

use std::iter::successors;

use super::calls::{Targets, has_call};
use super::layout::{Content, Span};
use crate::model::repeats::{Copies, Match};
use crate::simd::Cpu;

/// A window of this many bytes is code or not as a whole. Raising it takes more data at the ends
/// of a program for code, and finds code with fewer calls.
const WINDOW: usize = 16 << 10;

/// So many calls to known targets make a window code. Raising it misses code that has few calls.
const FEWEST_CALLS: usize = 3;

/// A shorter copy is left to the skeleton, if that can reach its source, unless it resumes a longer one and has a call.
/// Raising it leaves more to the parser.
const SHORTEST_COPY: usize = 1 << 10;

/// Spans that cover `copies.list`.
pub fn of(cpu: Cpu, copies: &Copies) -> Vec<Span> {
    let whole = 0..copies.list.len();
    let mut divider = Divider {
        cpu,
        list: copies.list,
        targets: Targets::new(),
        spans: Vec::new(),
        done: 0,
    };
    let is_long = |copy: &Match| copies.is_far(*copy) || copy.len() >= SHORTEST_COPY;
    let has_operands = |copy: &Match| has_call(cpu, &copies.list[copy.range()]);
    let mut followed_to = 0;
    for found in copies.within(&whole).filter(is_long) {
        // The one before may have resumed as far as this one.
        let rest = found.within(&(followed_to..whole.end));
        let first = (rest.len() > 0).then_some(rest);
        for copy in successors(first, |&copy| copies.resumed(copy)) {
            followed_to = copy.end;
            if is_long(&copy) || has_operands(&copy) {
                let offset = copy.offset;
                divider.look_for_code(copy.start);
                divider.add(Content::Copy { offset }, copy.end);
            }
        }
    }
    divider.look_for_code(whole.end);
    divider.spans
}

struct Divider<'a> {
    cpu: Cpu,
    list: &'a [u8],
    targets: Targets,
    spans: Vec<Span>,
    /// Where they end.
    done: usize,
}

impl Divider<'_> {
    /// Adds spans up to `end`.
    fn look_for_code(&mut self, end: usize) {
        while self.done < end {
            let window = self.done..end.min(self.done + WINDOW);
            let bytes = &self.list[window.clone()];
            let (code, calls) = self
                .targets
                .tally(self.cpu, bytes, window.start)
                .commonest();
            if calls < FEWEST_CALLS {
                self.add(Content::Data, window.end);
                continue;
            }
            let instructions = code.whole_instructions(window);
            self.add(Content::Data, instructions.start);
            self.add(Content::Code(code.machine), instructions.end);
        }
    }

    /// Adds a span up to `end`, or lengthens the last one.
    fn add(&mut self, content: Content, end: usize) {
        let len = end - std::mem::replace(&mut self.done, end);
        match self.spans.last_mut() {
            Some(last) if last.content == content => last.len += len,
            _ if len == 0 => {}
            _ => self.spans.push(Span { content, len }),
        }
    }
}
