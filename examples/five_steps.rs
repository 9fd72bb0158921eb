//! A whole Huffman compressor and decompressor, made of the five steps in `src/huffman/`.
//!
//! `cargo run --example five_steps -- compress < in.txt > out`, and the same with `decompress`.
//! Its format is its own: each block is two sizes, then the header and the codes of `huff -0`.

use std::error::Error;
use std::io::{self, BufRead, Read, Write};

use huff::unstable::{BitReader, BitWriter, Codes, Counts, Tree, read_tree, walk, write_tree};

/// The most bytes in a block. Its sizes then fit two bytes each.
const BLOCK: u64 = 50_000;

pub fn compress(mut input: impl BufRead, mut output: impl Write) -> Result<(), Box<dyn Error>> {
    // One block at a time, so that a file of any size needs little memory.
    while let Some(&first) = input.fill_buf()?.first() {
        let mut block = Vec::new();
        input.by_ref().take(BLOCK).read_to_end(&mut block)?;
        // Step 1: count. Step 2: build the tree. It needs two leaves, so a lone byte gets a partner.
        let counts = Counts::of(&block);
        let tree = Tree::build(counts.present()).or_else(|| Tree::build([(first, 1), (!first, 0)]));
        let tree = tree.expect("two leaves make a tree");
        // Step 3: write bits. Step 4: first the tree. Step 5: then the code of each byte.
        let mut packed = Vec::new();
        let mut bits = BitWriter::new(&mut packed);
        write_tree(&tree, &mut bits);
        Codes::new(&tree.leaves()).encode_one_by_one(&block, &mut bits);
        bits.finish();
        output.write_all(&u16::try_from(block.len())?.to_le_bytes())?;
        output.write_all(&u16::try_from(packed.len())?.to_le_bytes())?;
        output.write_all(&packed)?;
    }
    Ok(output.flush()?)
}

pub fn decompress(mut input: impl BufRead, mut output: impl Write) -> Result<(), Box<dyn Error>> {
    while !input.fill_buf()?.is_empty() {
        let mut sizes = [[0; 2]; 2];
        input.read_exact(sizes.as_flattened_mut())?;
        let [block_len, packed_len] = sizes.map(u16::from_le_bytes);
        let mut packed = vec![0; packed_len.into()];
        input.read_exact(&mut packed)?;
        // The header gives the tree back, and each walk from its root to a leaf gives a byte.
        let mut bits = BitReader::new(&packed);
        let tree = Tree::from_leaves(&read_tree(&mut bits)?);
        for _ in 0..block_len {
            output.write_all(&[walk(&tree, &mut bits)?])?;
        }
    }
    Ok(output.flush()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let output = io::BufWriter::new(io::stdout());
    match std::env::args().nth(1).as_deref() {
        Some("compress") => compress(io::stdin().lock(), output),
        Some("decompress") => decompress(io::stdin().lock(), output),
        _ => Err("usage: five_steps compress|decompress < INPUT > OUTPUT".into()),
    }
}
