//! Decodes the sections of a chunk, for decompressing, verifying, `explain` and salvage alike.

use crate::bytes::{make_room, scratch};
use crate::error::{Defect, Failure};
use crate::format::{SECTION_SIZE, sections};
use crate::model::{BlockDecoder, Decoded, Payload};
use crate::stream::memory::{Assured, decoding_memory};

/// What becomes of the original bytes.
pub enum Contents<'a> {
    /// They go into `out` from `start` on. It grows as needed, and is not cut back.
    Written { out: &'a mut Vec<u8>, start: usize },
    /// They must equal `known`. One section at a time is in `room`, so that a long chunk is not held twice.
    Compared {
        known: &'a [u8],
        room: &'a mut Vec<u8>,
    },
}

/// Tells `report` of each block at the top of a section.
pub fn decode(
    decoder: &mut BlockDecoder,
    mut payload: Payload,
    mut contents: Contents,
    report: &mut dyn FnMut(Decoded),
) -> Result<(), Failure> {
    for section in sections(payload.size) {
        match &mut contents {
            Contents::Written { out, start } => {
                let end = *start + section.end;
                // A header may lie, so a long chunk gets its memory only as its sections decode.
                if payload.size > SECTION_SIZE && end > out.capacity() {
                    make_room(out, end)?;
                    Assured::default().at_least(decoding_memory(SECTION_SIZE).needed)?;
                }
                out.resize(end.max(out.len()), 0);
                let (earlier, room) = out[*start..end].split_at_mut(section.start);
                decoder.decode(&mut payload, earlier, room, report)?;
            }
            Contents::Compared { known, room } => {
                let room = scratch(room, section.len());
                decoder.decode(&mut payload, &known[..section.start], room, report)?;
                if *room != known[section] {
                    return Err(Defect::Differs.into());
                }
            }
        }
    }
    Ok(())
}
