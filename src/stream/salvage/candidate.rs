//! Tells from headers alone whether some bytes amid damage are likely to be a chunk.
//! That is cheap, and decides how much work may be spent on decoding them.

use super::label::{Label, Tip};
use crate::format::Version;
use crate::frame::{Header, REGULAR, SIGNATURE, Stated};

/// More zeros than this after a chunk are more likely damage than padding.
const MOST_PADDING: usize = 64 << 10;

/// What the search knows of the place where it stands.
#[derive(Default)]
pub struct Hints {
    /// What is due here, if a chunk or a magic number ends here.
    pub due: Option<Tip>,
    /// Where the stream that is being written has broken off, and where the last intact chunk has left its own.
    pub output_tip: Tip,
    pub found: Tip,
    /// The bytes of input since that chunk.
    pub gap: u64,
}

/// A header, and a payload that the input is long enough for.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    /// If it states nothing, this takes it for a stream's first chunk.
    pub label: Label,
    pub stated: Stated,
    pub payload: &'a [u8],
    /// With the header.
    pub len: usize,
    after: &'a [u8],
}

impl<'a> Candidate<'a> {
    /// What a header states depends on its format and its position, so `bytes` have up to three readings.
    pub fn readings(mut bytes: &'a [u8]) -> impl Iterator<Item = Self> + Clone {
        let len = bytes.len();
        let header = Header::read(&mut bytes).ok();
        let reading = move |stated: Stated| {
            let header = header?;
            let mut rest = bytes;
            let place = stated.read(header, &mut rest).ok()?;
            let place = place.unwrap_or(header.place_at(0, None));
            let is_possible = match stated {
                Stated::PositionAndId => place.position > 0,
                Stated::Position => !header.is_regular_at(place.position),
                Stated::Nothing => true,
            };
            let (payload, after) = rest.split_at_checked(header.payload_size)?;
            is_possible.then_some(Self {
                label: Label { header, place },
                stated,
                payload,
                len: len - after.len(),
                after,
            })
        };
        [Stated::PositionAndId, Stated::Position, Stated::Nothing]
            .into_iter()
            .filter_map(reading)
    }

    /// Its label at `position`, if its header suits a chunk there.
    pub fn at(&self, position: u64) -> Option<Label> {
        let Label { header, place } = self.label;
        let suits =
            place.position == position || self.needs_guess() && header.is_regular_at(position);
        suits.then_some(Label {
            header,
            place: header.place_at(position, place.stream),
        })
    }

    pub fn is_due(&self, hints: &Hints) -> bool {
        (hints.due).is_some_and(|tip| self.at(tip.position).is_some())
    }

    /// Whether a stream of `version` has such a header at `position`.
    pub fn suits(&self, version: Version, position: u64) -> bool {
        let header = self.label.header;
        self.stated == Stated::by(version, header, position)
            && header.size <= version.longest_chunk()
    }

    /// Whether random bytes would seldom look like it.
    pub fn is_likely(&self) -> bool {
        self.needs_guess() && !self.label.header.is_last || self.fits_what_follows()
    }

    /// Whether it ends where something else starts, which vouches for its header.
    pub fn fits_what_follows(&self) -> bool {
        if self.after.is_empty() || self.after.starts_with(&SIGNATURE) {
            return true;
        }
        let Some(tip) = self.label.tip() else {
            return self.after.len() <= MOST_PADDING && self.after.iter().all(|&byte| byte == 0);
        };
        let mut rest = self.after;
        let Ok(next) = Header::read(&mut rest) else {
            return false;
        };
        let next_place = Stated::PositionAndId.read(next, &mut &*rest).ok().flatten();
        next_place == Some(next.place_at(tip.position, tip.id))
            || self.fits_old_header(tip, next, rest)
    }
}

/// For formats 1 to 4.
impl Candidate<'_> {
    /// Whether it can be a regular chunk of formats 1 to 4, whose position must be guessed.
    pub fn needs_guess(&self) -> bool {
        self.stated == Stated::Nothing && self.label.header.is_regular_at(0)
    }

    /// Whether `next`, which `rest` follows, can be the header of the chunk at `tip`.
    fn fits_old_header(&self, tip: Tip, next: Header, mut rest: &[u8]) -> bool {
        if self.stated != Stated::Position && !self.needs_guess() {
            return false;
        }
        if next.is_regular_at(tip.position) {
            // Too many bytes would pass for the header of a last chunk, so its end is checked too.
            let ends_well = |last: Self| last.needs_guess() && last.fits_what_follows();
            return !next.is_last || Self::readings(self.after).any(ends_well);
        }
        let next_place = Stated::Position.read(next, &mut rest).ok().flatten();
        next_place.is_some_and(|next| match self.stated {
            Stated::Nothing => next.position > 0 && next.position.is_multiple_of(REGULAR as u64),
            _ => next.position == tip.position,
        })
    }
}
