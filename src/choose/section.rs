//! Codes one *section* of a chunk, which is the most that the chooser sees at a time: by itself, or as a patch on a reference.

use super::chooser::Chooser;
use super::contest::Contest;
use super::trial::{self, Trial};
use super::tuning::{CLEARLY_FOUND, CLEARLY_SMALLER};
use super::verdict::Verdict;
use crate::bytes::Scratch;
use crate::error::Error;
use crate::model::block::{Kind, Piece, Rank};
use crate::model::lists::Writer;
use crate::model::patch::{self, PagedPiece};
use crate::model::repeats::Copies;
use crate::model::sample::Sample;
use crate::model::task::Coded;
use crate::reference::{Index, Reference};

/// How a section was coded.
#[derive(Default)]
pub struct Choices {
    contests: Vec<Contest>,
    pub is_patch: bool,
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

    /// Does the same, or appends a patch on `reference` if that is shorter.
    pub fn encode_against(
        &mut self,
        reference: &Reference,
        copies: &Copies,
        out: &mut Vec<u8>,
    ) -> Result<Choices, Error> {
        let section = copies.list;
        if section.is_empty() || self.level.choosing.is_none() {
            return Ok(self.encode_section(copies, out));
        }
        let index = reference.index(self.cpu())?;
        let Some(division) = patch::propose(self.cpu(), reference, &index, section)? else {
            return Ok(self.encode_section(copies, out));
        };
        let start = out.len();
        let mut patch = Choices {
            contests: Vec::new(),
            is_patch: true,
        };
        for piece in &division.pieces {
            patch
                .contests
                .extend(self.encode_piece(reference, &index, section, piece, out)?);
        }
        let patch_end = out.len();
        // Its chunk must name the reference too.
        let patch_size = patch_end - start + reference.fingerprint().bytes().count();
        // A patch cannot reach the earlier sections of a long chunk.
        let is_clear = division.found.is_some_and(|found| found >= CLEARLY_FOUND)
            && !copies.has_far()
            && CLEARLY_SMALLER * patch_size as f32 <= self.least_size_alone(copies);
        if is_clear {
            return Ok(patch);
        }
        let alone = self.encode_section(copies, out);
        if patch_size < out.len() - patch_end {
            out.truncate(patch_end);
            return Ok(patch);
        }
        out.drain(start..patch_end);
        Ok(alone)
    }

    /// The least that the section `copies.list` may well take by itself.
    fn least_size_alone(&mut self, copies: &Copies) -> f32 {
        let section = copies.list;
        let Some(&len) = trial::lengths(section.len()).last() else {
            return 0.0;
        };
        let trial = Trial::of(&Sample::new(self.cpu(), section), len);
        let mut out = Vec::new();
        let contests = self.choose(&self.copies_in(&trial.sample), None, &mut out);
        let coded = Coded {
            blocks: 0..out.len(),
            overhead: contests.iter().map(|contest| contest.kept().overhead).sum(),
            left: 0,
        };
        let estimate = trial.scaled_up(&coded).min(section.len() as f32);
        // What the section shares with itself is as hidden from a trial as what it shares with the reference.
        copies.least_size(&(0..section.len()), estimate)
    }

    /// Appends a patch block for a `piece` of `section`. Returns its contests.
    fn encode_piece(
        &mut self,
        reference: &Reference,
        index: &Index,
        section: &[u8],
        PagedPiece { range, pages }: &PagedPiece,
        out: &mut Vec<u8>,
    ) -> Result<Vec<Contest>, Error> {
        let block = Piece::of(section, range.clone());
        block.write_header(Kind::Patch, out);
        pages.write(reference, out);
        let history = pages.len(reference);
        self.with_scratch(history + range.len(), |chooser, list| {
            pages.gather(reference, Some(index), &mut list[..history])?;
            list[history..].copy_from_slice(block.bytes);
            let copies = Copies::after_history(chooser.cpu(), list, history);
            let mut contests = chooser.choose(&copies, Some(Rank::Patch), out);
            let in_section = |position| position - history + range.start;
            for Contest { part, .. } in &mut contests {
                *part = in_section(part.start)..in_section(part.end);
            }
            Ok(contests)
        })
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
