//! Codes one *section* of a chunk, which is the most that the chooser sees at a time.

use super::chooser::Chooser;
use super::contest::Contest;
use super::verdict::Verdict;
use crate::model::block::Piece;
use crate::model::repeats::Copies;

/// How a section was coded.
#[derive(Default)]
pub struct Choices {
    contests: Vec<Contest>,
}

impl Choices {
    /// What was tried on each part.
    pub fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        self.contests.iter().map(Verdict::of)
    }
}

impl Chooser {
    /// Appends the blocks for the section `copies.list`. They are longer than it by at most one byte.
    pub fn encode_section(&mut self, copies: &Copies, out: &mut Vec<u8>) -> Choices {
        let section = Piece::whole(copies.list);
        let start = out.len();
        let mut choices = Choices::default();
        if section.bytes.is_empty() || self.level.choosing.is_none() {
            let _ = self.plain.encode(section, out);
        } else {
            choices.contests = self.choose(copies, None, out);
        }
        if out.len() - start > section.bytes.len() + 1 {
            out.truncate(start);
            section.store(out);
        }
        choices
    }

    /// For each part of `section`: its verdict, and the verdict if every proposal codes the part.
    pub fn hindsight(&mut self, section: &[u8]) -> Vec<[Verdict; 2]> {
        let copies = self.copies_in(section);
        let mut choices = self.encode_section(&copies, &mut Vec::new());
        let chosen = Vec::from_iter(choices.verdicts());
        choices
            .contests
            .iter_mut()
            .for_each(Contest::try_everything);
        self.write_winners(&copies, &mut choices.contests, &mut Vec::new());
        chosen
            .into_iter()
            .zip(choices.verdicts())
            .map(Into::into)
            .collect()
    }
}
