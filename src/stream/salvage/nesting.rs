//! Tells the input's own chunks from those of a `.huf` file that a damaged chunk has stored.
//!
//! Compressed data does not shrink again, so an archive's `.huf` files are stored as they are, and
//! their chunks, the *strangers*, pass their checksums too. Writing a stranger shifts all that follows,
//! but leaving out one of the input's own would be worse. So that takes evidence that the *host* goes on behind them.
//! Its id is such evidence. Where there is none to go by, the sizes must show it.
//!
//! If the host's last chunk is lost, it takes two signs: a lost header is one, and each finished stream with other
//! bytes after it is another. So strangers are written, with a warning, if an archive is cut within its first two files
//! or has no bytes between them. Damage in two places near the end of an unfinished stream can fake both signs.
//! A damaged long chunk whose header is intact is not searched, so the files that it stores are not reported.

use std::collections::HashMap;

use super::label::Label;
use super::ledger::{Ledger, Slot};
use super::proof::Proved;
use super::search::{Find, Kind};
use super::window::REACH;
use crate::frame::{REGULAR, StreamId};

/// The most that a stored chunk takes beyond its contents, with a magic number.
const MOST_OVERHEAD: u64 = 26;

/// How many of the first `finds` lie inside chunks that were lost after `offset`, where the stream of `ledger` broke off.
/// `None` if nothing tells.
pub fn enclosed(ledger: &Ledger, offset: u64, finds: &[Find]) -> Option<usize> {
    by_id(ledger, finds).or_else(|| {
        let runs = Run::all_in(finds);
        by_sizes(ledger, offset, finds, &runs)
            .or_else(|| in_lost_start(ledger, offset, finds, &runs))
            .or_else(|| in_lost_end(ledger, offset, finds, &runs))
            .filter(|&count| count > 0)
    })
}

/// Whether `find` is a chunk that states the id of the stream of `ledger`, and does not contradict it.
pub fn is_own(ledger: &Ledger, find: &Find) -> bool {
    let chunk = find.chunk().filter(|chunk| chunk.place.stream.is_some());
    is_kin(ledger, find) && chunk.is_some_and(|chunk| ledger.slot(chunk) != Slot::Foreign)
}

/// Whether `find` has the id of the stream of `ledger`.
pub fn is_kin(ledger: &Ledger, find: &Find) -> bool {
    let id = find.chunk().and_then(Label::id);
    id.is_some() && id == ledger.tip.id
}

/// The first chunk with the host's id decides. It shows that the host goes on, unless it may be that of a second copy.
fn by_id(ledger: &Ledger, finds: &[Find]) -> Option<usize> {
    let count = finds.iter().position(|find| is_kin(ledger, find))?;
    let chunk = finds[count].chunk()?;
    let is_first = chunk.place.position == 0;
    if is_first && count > 0 && matches!(finds[count - 1].kind, Kind::Magic) {
        return ledger.lacks_start().then_some(count - 1);
    }
    let goes_on = match ledger.slot(chunk) {
        Slot::End | Slot::Hole => true,
        Slot::Repeat => ledger.is_open && !is_first,
        Slot::Foreign => false,
    };
    goes_on.then_some(count)
}

/// Finds that follow each other directly.
struct Run {
    /// Of its first find.
    index: usize,
    /// `None` if it starts with a magic number.
    first: Option<Label>,
    has_end: bool,
    /// The offset after its last find.
    end: u64,
}

impl Run {
    fn all_in(finds: &[Find]) -> Vec<Self> {
        let mut runs: Vec<Self> = Vec::new();
        for (index, find) in finds.iter().enumerate().filter(|(_, find)| !find.is_husk()) {
            let first = find.chunk();
            let has_end = first.is_some_and(|chunk| chunk.header.is_last);
            let end = find.bytes.end;
            // Zeros at the end of the input are a gap too.
            let start = match find.kind {
                Kind::End => end,
                _ => find.bytes.start,
            };
            match runs.last_mut().filter(|run| start <= run.end) {
                Some(run) => {
                    *run = Self {
                        has_end,
                        end,
                        ..*run
                    }
                }
                None => runs.push(Self {
                    index,
                    first,
                    has_end,
                    end,
                }),
            }
        }
        runs
    }

    /// Whether it is a whole stream with other bytes on both sides, as a file in an archive is.
    fn is_whole(&self) -> bool {
        self.first.is_none() && self.has_end
    }
}

/// The most bytes of input that lost chunks with `size` original bytes can have taken.
fn longest(size: u64) -> u64 {
    size.saturating_add(size / REGULAR as u64 * MOST_OVERHEAD)
}

/// For a host of formats 1 to 4, or strangers with the host's id. The host goes on at a chunk before which just
/// as much input is damaged as is lost, if the strangers cannot be what is lost. Less will do around a whole stream.
fn by_sizes(ledger: &Ledger, offset: u64, finds: &[Find], runs: &[Run]) -> Option<usize> {
    let written = ledger.open_tip().position;
    let comes_early = |chunk: Label| chunk.place.position < written;
    // Only the end of another stored file may come before the whole stream. Anything else could be the host.
    let is_other_end = |run: &Run| run.has_end && run.first.is_some_and(comes_early);
    let whole = (runs.iter().find(|run| !is_other_end(run))).filter(|run| run.is_whole());
    let limit = finds[0].bytes.start + REACH as u64;
    let is_near = |run: &&Run| ledger.tip.id.is_some() || finds[run.index - 1].bytes.start < limit;

    let goes_on_at = |run: &Run, chunk: Label| {
        let position = chunk.place.position;
        let lost = position - written;
        let gap = finds[run.index].bytes.start - offset;
        let cannot_fill_it = || {
            let mut strangers = finds[..run.index].iter().filter_map(Find::chunk);
            // The full chunks of a stream have one size, and none is larger.
            let sizes = strangers.clone().map(|stranger| stranger.header.size);
            let full_size = sizes.filter(|size| size.is_multiple_of(REGULAR)).max();
            full_size.is_some_and(|size| size < chunk.header.size)
                || strangers.any(|it| it.header.is_last || comes_early(it) || it.end() > position)
        };
        let holds_whole = whole.is_some_and(|whole| whole.index < run.index);
        gap <= longest(lost) && (holds_whole || gap >= lost && cannot_fill_it())
    };
    let may_be_host = |chunk: &Label| {
        let Label { place, .. } = chunk;
        let is_regular = [written, place.position].map(|at| at.is_multiple_of(REGULAR as u64));
        let has_other_id = place.stream.is_some() && place.stream != ledger.tip.id;
        place.position > written && is_regular == [true; 2] && !has_other_id
    };
    let mut later = runs.iter().skip(1).take_while(is_near);
    let host =
        later.find(|run| (run.first.filter(may_be_host)).is_some_and(|it| goes_on_at(run, it)));
    host.map(|run| run.index)
}

/// For a host that has lost its first chunks, so that its id is new. What it has lost must be enough to hold the strangers,
/// and they must nearly fill it or include a whole stream. A stranger that has lost its own start can pass too, so the best fit wins.
fn in_lost_start(ledger: &Ledger, offset: u64, finds: &[Find], runs: &[Run]) -> Option<usize> {
    const NEARLY_FULL: f64 = 0.98;
    // A run that has neither start nor end could be the host itself.
    let is_telling = |run: &&Run| run.is_whole() || run.first.is_some() && !run.has_end;
    let whole = runs.iter().find(is_telling).filter(|run| run.is_whole());
    let with_ids = (finds.iter().enumerate())
        .filter_map(|(index, find)| Some((index, find.chunk()?, find.chunk()?.id()?)));
    let later = with_ids
        .clone()
        .filter(|(_, chunk, _)| chunk.place.position > 0);
    let last_index_of: HashMap<_, _> = later.map(|(index, _, id)| (id, index)).collect();
    // No stream that is left out may go on behind the host's chunk.
    let mut earlier_reach = None;
    let share_filled = |(index, chunk, id): (usize, Label, StreamId)| {
        let is_new = earlier_reach < Some(index) && Some(id) != ledger.tip.id;
        earlier_reach = earlier_reach.max(last_index_of.get(&id).copied());
        let lost = chunk.place.position;
        let gap = finds[index].bytes.start - offset;
        let share = gap as f64 / lost as f64;
        let holds_whole = whole.is_some_and(|whole| whole.index < index);
        let has_room = lost >= REGULAR as u64 && gap <= longest(lost);
        (is_new && has_room && (holds_whole || share > NEARLY_FULL)).then_some((index, share))
    };
    let hosts = with_ids.filter_map(share_filled);
    let best = hosts.max_by(|(_, one), (_, other)| one.total_cmp(other));
    best.map(|(index, _)| index)
}

/// For a host that has lost its last chunk, so that its id never comes back. What lies within the reach of that chunk
/// may also have been appended after a writer was killed. But a killed writer leaves the header that was due, and
/// no bytes after a finished stream. Other damage can fake one such sign, so it takes two.
fn in_lost_end(ledger: &Ledger, offset: u64, finds: &[Find], runs: &[Run]) -> Option<usize> {
    if !ledger.is_open || ledger.is_old() {
        return None;
    }
    let has_full_chunk = ledger.chunk_size > 0 && ledger.chunk_size.is_multiple_of(REGULAR);
    let reach = if has_full_chunk {
        longest(ledger.chunk_size as u64)
    } else {
        REACH.max(ledger.chunk_size) as u64
    };
    let may_be_stored = |run: &&Run| {
        run.end <= offset + reach && run.first.is_none_or(|it| ledger.slot(it) == Slot::Foreign)
    };
    // No gap follows the last run.
    let (_, enclosed) = runs.split_last()?;
    let stored = &enclosed[..enclosed.iter().take_while(may_be_stored).count()];
    let has_lost_header =
        !finds[0].follows_due_header && finds[0].bytes.start - offset > MOST_OVERHEAD;
    let signs = stored.iter().filter(|run| run.has_end).count() + usize::from(has_lost_header);
    (signs >= 2).then(|| runs[stored.len()].index)
}

/// Whether `finds`, which follow damage, meet more damage so soon that one chunk could have held them.
pub fn is_island(finds: &[Find]) -> bool {
    let limit = finds[0].bytes.start + REACH as u64;
    (finds.iter().zip(&finds[1..]))
        .take_while(|(find, _)| find.bytes.end < limit)
        .any(|(find, next)| next.bytes.start > find.bytes.end || next.is_husk())
}

/// How many of the `later` finds lie inside `husk`, which takes up the input up to `end`. `None` unless what follows bears its header out.
pub fn inside_husk(husk: Label, end: u64, later: &[Find]) -> Option<usize> {
    let is_beyond = |find: &Find| find.bytes.end > end || matches!(find.kind, Kind::End);
    let count = later.iter().position(is_beyond)?;
    let next = &later[count];
    let is_borne_out = match next.kind {
        Kind::End => husk.header.is_last && next.bytes.start <= end || next.bytes.end == end,
        Kind::Magic => next.bytes.start == end,
        Kind::Chunk(Proved { label, .. }) | Kind::Husk(label) => {
            next.bytes.start == end && !husk.header.is_last && label.place.position == husk.end()
        }
    };
    is_borne_out.then_some(count)
}
