//! A part of a list, and the proposals that compete for it.

use std::fmt;
use std::ops::Range;

use crate::model::entropy::Weight;
use crate::model::periods::Phased;
use crate::model::{numbers, planes, repeats, table, templates};

/// A proposal with less than this share of a rival's estimate is well ahead of it.
pub const AHEAD: f32 = 0.85;

/// A model, with its layout.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Plain,
    Planes(Phased<planes::Layout>),
    Numbers(Phased<numbers::Layout>),
    Repeats(repeats::Layout),
    Table(table::Layout),
    Templates(templates::Layout),
}

impl Layout {
    pub fn model(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Planes(_) => "planes",
            Self::Numbers(_) => "numbers",
            Self::Repeats(_) => "repeats",
            Self::Table(_) => "table",
            Self::Templates(_) => "templates",
        }
    }

    /// In steps from plain blocks, both ways together.
    pub fn slowness(self) -> f32 {
        match self {
            Self::Plain => 0.0,
            Self::Planes(_) => 1.0,
            Self::Numbers(_) | Self::Table(_) => 2.0,
            Self::Repeats(_) => 3.0,
            Self::Templates(_) => 20.0,
        }
    }

    /// The same layout for data that starts `distance` bytes later.
    pub fn moved(self, distance: usize) -> Self {
        match self {
            Self::Planes(old) => Self::Planes(old.moved(distance, old.layout.width())),
            Self::Numbers(old) => Self::Numbers(old.moved(distance, old.layout.record_size())),
            _ => self,
        }
    }

    /// Whether blocks of this layout could just as well go on over what `next` is for.
    pub fn continues_as(self, next: Self) -> bool {
        matches!((self, next), (Self::Repeats(_), Self::Repeats(_))) || self == next
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Plain => f.write_str("plain Huffman coding"),
            Self::Planes(Phased { layout, .. }) => layout.fmt(f),
            Self::Numbers(Phased { layout, .. }) => layout.fmt(f),
            Self::Repeats(_) => f.write_str("repeats"),
            Self::Table(layout) => layout.fmt(f),
            Self::Templates(layout) => layout.fmt(f),
        }
    }
}

#[derive(Clone)]
pub struct Proposal {
    pub layout: Layout,
    /// `None` if coding it is the quickest way to find out.
    pub weight: Option<Weight>,
    /// Where its blocks are in the output, once it has been coded.
    pub blocks: Option<Range<usize>>,
}

impl Proposal {
    /// Not yet estimated, nor coded.
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            weight: None,
            blocks: None,
        }
    }
}

pub struct Part {
    pub range: Range<usize>,
    pub proposals: Vec<Proposal>,
}

/// What was weighed for one part of the input.
#[derive(Clone)]
pub struct Verdict {
    /// Where the part is among the original bytes.
    pub range: Range<u64>,
    /// The winner comes first.
    pub outcomes: Vec<Outcome>,
}

impl Verdict {
    /// For a chunk that starts at `position`.
    pub fn moved(self, position: u64) -> Self {
        let range = position + self.range.start..position + self.range.end;
        Self { range, ..self }
    }
}

/// What became of one proposal.
#[derive(Clone)]
pub struct Outcome {
    /// The name of the model.
    pub model: &'static str,
    /// The model and its layout, in words.
    pub description: String,
    /// In bytes, if it was estimated.
    pub estimate: Option<u64>,
    /// In bytes, if it was coded.
    pub size: Option<u64>,
}

impl Part {
    /// What the proposals say of the elements, if they take the part for an array.
    pub fn array(&self) -> Option<Phased<numbers::Layout>> {
        self.proposals
            .iter()
            .rev()
            .find_map(|proposal| match proposal.layout {
                Layout::Numbers(array) => Some(array),
                Layout::Planes(Phased { layout, phase }) => {
                    let layout = numbers::Layout::simple(layout.width());
                    Some(Phased { layout, phase })
                }
                _ => None,
            })
    }

    /// The estimate of `proposal` over that of plain blocks, which come first. 1 if either is not known.
    pub fn share_of_plain(&self, proposal: &Proposal) -> f32 {
        let both = proposal.weight.zip(self.proposals[0].weight);
        both.map_or(1.0, |(own, plain)| own.bits / plain.bits.max(1.0))
    }

    /// Whether `proposal` is well ahead of all the others.
    pub fn is_well_ahead(&self, proposal: &Proposal) -> bool {
        let is_behind = |rival: &Proposal| match (rival.layout, proposal.weight.zip(rival.weight)) {
            // Short windows hide the cycles in columns, so this estimate can be many times too high.
            (Layout::Table(table), _) if table.columns > 1 => false,
            (_, both) => both.is_some_and(|(own, rival)| own.bits < AHEAD * rival.bits),
        };
        let mut rivals = self
            .proposals
            .iter()
            .filter(|rival| rival.layout != proposal.layout);
        rivals.all(is_behind)
    }

    pub fn verdict(&self, winner: usize) -> Verdict {
        let outcome = |proposal: &Proposal| Outcome {
            model: proposal.layout.model(),
            description: proposal.layout.to_string(),
            estimate: proposal.weight.map(|weight| (weight.bits / 8.0) as u64),
            size: proposal.blocks.as_ref().map(|blocks| blocks.len() as u64),
        };
        let mut outcomes: Vec<_> = self.proposals.iter().map(outcome).collect();
        outcomes[..=winner].rotate_right(1);
        let range = self.range.start as u64..self.range.end as u64;
        Verdict { range, outcomes }
    }
}
