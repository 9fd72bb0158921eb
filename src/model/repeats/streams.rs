//! Collects a parser's choices, and writes them as the body of a repeats block.

use super::symbols::*;
use crate::bytes::put_varint;
use crate::model::plain::PlainEncoder;

#[derive(Default)]
pub struct Streams {
    pub literals: Vec<u8>,
    pub tokens: Vec<u8>,
    pub offset_codes: Vec<u8>,
    pub long_lengths: Vec<u8>,
    extra: ExtraBits,
    pub last_offset: usize,
}

impl Streams {
    pub fn start_block(&mut self) {
        for stream in [
            &mut self.literals,
            &mut self.tokens,
            &mut self.offset_codes,
            &mut self.long_lengths,
            &mut self.extra.bytes,
        ] {
            stream.clear();
        }
        self.last_offset = FIRST_OFFSET;
    }

    /// Adds the first `literals` bytes of `unwritten`, and a match after them.
    #[inline(always)]
    pub fn push(&mut self, unwritten: &[u8], literals: usize, found: Match) {
        /// A copy of a fixed size is one instruction, where any other is a call.
        const SHORT: usize = 16;
        match unwritten.first_chunk::<SHORT>() {
            Some(short) if literals <= SHORT => {
                self.literals.extend_from_slice(short);
                self.literals
                    .truncate(self.literals.len() - SHORT + literals);
            }
            _ => self.literals.extend_from_slice(&unwritten[..literals]),
        }
        self.tokens.push(token(literals, found.len));
        if literals >= LONG_LITERALS {
            self.push_long(literals - LONG_LITERALS);
        }
        if found.len >= MIN_MATCH + LONG_LENGTH {
            self.push_long(found.len - MIN_MATCH - LONG_LENGTH);
        }
        let code = if found.offset == self.last_offset {
            SAME_OFFSET
        } else {
            offset_code(found.offset)
        };
        self.offset_codes.push(code);
        self.extra.push(found.offset, extra_bits(code));
        self.last_offset = found.offset;
    }

    fn push_long(&mut self, rest: usize) {
        self.long_lengths.push(rest.min(VERY_LONG.into()) as u8);
        if let Some(beyond) = rest.checked_sub(VERY_LONG.into()) {
            self.extra.push(beyond, VERY_LONG_BITS);
        }
    }

    pub fn write(&mut self, plain: &mut PlainEncoder, out: &mut Vec<u8>) {
        self.extra.flush();
        for count in [
            self.literals.len(),
            self.tokens.len(),
            self.long_lengths.len(),
            self.extra.bytes.len(),
        ] {
            put_varint(count, out);
        }
        out.extend_from_slice(&self.extra.bytes);
        for stream in [
            &self.literals,
            &self.tokens,
            &self.offset_codes,
            &self.long_lengths,
        ] {
            plain.encode_list(stream, out);
        }
    }
}

/// Bits that are as good as random and so are not coded. Lowest bit first.
#[derive(Default)]
struct ExtraBits {
    bytes: Vec<u8>,
    pending: u64,
    pending_len: u32,
}

impl ExtraBits {
    /// Adds the lowest `len` bits of `value`.
    #[inline(always)]
    fn push(&mut self, value: usize, len: u32) {
        self.pending |= (value as u64 & ((1 << len) - 1)) << self.pending_len;
        self.pending_len += len;
        // Writing all of it and taking back the unfinished part needs no branch.
        let (old_len, whole_bytes) = (self.bytes.len(), self.pending_len / 8);
        self.bytes.extend_from_slice(&self.pending.to_le_bytes());
        self.bytes.truncate(old_len + whole_bytes as usize);
        self.pending >>= 8 * whole_bytes;
        self.pending_len %= 8;
    }

    fn flush(&mut self) {
        self.push(0, self.pending_len.next_multiple_of(8) - self.pending_len);
    }
}
