//! Writes the body of a repeats block.

use super::levels;
use super::parse::{Parser, Passage};
use super::streams::Streams;
use crate::model::estimate;
use crate::model::plain::PlainEncoder;
use crate::simd::Cpu;

pub struct RepeatsEncoder {
    cpu: Cpu,
    parser: Box<dyn Parser>,
    streams: Streams,
}

impl RepeatsEncoder {
    /// `None` for a level that looks for no repeats.
    pub fn new(cpu: Cpu, level: u8) -> Option<Self> {
        Some(Self {
            cpu,
            parser: levels::parser(level)?,
            streams: Streams::default(),
        })
    }

    pub fn start_list(&mut self, len: usize) {
        self.parser.start_chunk(len);
    }

    pub fn encode(
        &mut self,
        plain: &mut PlainEncoder,
        data: &[u8],
        start: usize,
        out: &mut Vec<u8>,
    ) {
        self.streams.start_block();
        let bits_per_byte = estimate::plain_bits(self.cpu, &data[start..]);
        self.parser.parse(
            &Passage {
                data,
                start,
                bits_per_byte,
            },
            &mut self.streams,
        );
        self.streams.write(plain, out);
    }
}
