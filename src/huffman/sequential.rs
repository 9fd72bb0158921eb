//! Step 5: replace each byte with its code, and get it back by walking from
//! the root to a leaf. No code is the start of another, so none needs an end mark.

use super::bits::{BitReader, BitWriter};
use super::frequency::SYMBOLS;
use super::tree::{Code, Node, Tree};
use crate::error::Defect;

/// Every byte of `data` must have a leaf in `tree`.
pub fn encode(tree: &Tree, data: &[u8], bits: &mut BitWriter) {
    let mut codes = [Code::default(); SYMBOLS];
    tree.for_each_leaf(|byte, code| codes[usize::from(byte)] = code);
    for &byte in data {
        let code = codes[usize::from(byte)];
        bits.write(code.bits as u64, code.len);
    }
}

pub fn decode(tree: &Tree, bits: &mut BitReader, out: &mut [u8]) -> Result<(), Defect> {
    for slot in out {
        let mut node = tree.root();
        *slot = loop {
            match node {
                Node::Leaf(byte) => break byte,
                Node::Inner(number) => {
                    let fork = tree.fork(number);
                    node = if bits.read(1)? == 1 {
                        fork.right
                    } else {
                        fork.left
                    };
                }
            }
        };
    }
    Ok(())
}
