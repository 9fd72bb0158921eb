//! `--steps`: each merge of Huffman's algorithm and, for a short input, the bits of its tree and its codes.

use std::fmt::{Result, Write};

use huff::unstable::{BitWriter, Fork, Node, Tree, write_tree};

use super::analysis::{Analysis, label};
use super::text;

/// The width of a line, less its indent.
const COLUMNS: usize = text::COLUMNS - 2;

pub fn write(analysis: &Analysis, out: &mut String) -> Result {
    let Some(tree) = &analysis.tree else {
        return Ok(());
    };
    write_merges(analysis, tree, out)?;
    let start = &analysis.survey.start;
    let is_whole_input = start.len() as u64 == analysis.size;
    if is_whole_input {
        writeln!(
            out,
            "\nThe header is 0 for a fork, and 1 and eight bits for a leaf:\n"
        )?;
        write_captioned(&header_fields(tree), out)?;
        writeln!(out, "\nThe input, code after code:\n")?;
        write_captioned(&code_fields(analysis, start), out)?;
    }
    Ok(())
}

/// A leaf goes by its byte, and a fork by the number of the merge that made it.
fn node_name(node: Node) -> String {
    match node {
        Node::Leaf(byte) => label(byte),
        Node::Inner(number) => format!("#{}", usize::from(number) + 1),
    }
}

/// Forks are kept in order of creation, so they tell what the heap did.
fn write_merges(analysis: &Analysis, tree: &Tree, out: &mut String) -> Result {
    let name = |node| format!("{} ({})", node_name(node), analysis.count(node));
    writeln!(
        out,
        "\nEach step merges the two rarest nodes of the heap. The first goes left.\n"
    )?;
    let mut heap: Vec<Node> = analysis
        .symbols
        .iter()
        .map(|symbol| Node::Leaf(symbol.byte))
        .collect();
    for (number, &Fork { left, right }) in (0..=u8::MAX).zip(tree.forks()) {
        heap.sort_by_cached_key(|&node| (analysis.count(node), node));
        let names: Vec<_> = heap.iter().copied().map(name).collect();
        let whole_heap = format!("  heap   {}", names.join(", "));
        if whole_heap.len() <= COLUMNS {
            writeln!(out, "{whole_heap}")?;
        }
        writeln!(
            out,
            "  merge  {} + {} = {}",
            name(left),
            name(right),
            name(Node::Inner(number))
        )?;
        heap.retain(|&node| node != left && node != right);
        heap.push(Node::Inner(number));
    }
    Ok(())
}

/// Some bits, and what they stand for.
struct Field {
    caption: String,
    bits: String,
}

fn code_fields(analysis: &Analysis, input: &[u8]) -> Vec<Field> {
    let field = |&byte: &u8| Field {
        caption: label(byte),
        bits: analysis.code(byte).to_string(),
    };
    input.iter().map(field).collect()
}

/// The header that the compressor writes for `tree`, cut into its nodes.
fn header_fields(tree: &Tree) -> Vec<Field> {
    let mut bytes = Vec::new();
    let mut writer = BitWriter::new(&mut bytes);
    write_tree(tree, &mut writer);
    writer.finish();
    let digits: String = bytes.iter().map(|byte| format!("{byte:08b}")).collect();
    let mut bits = digits.chars();

    let mut fields = Vec::new();
    let mut unvisited = vec![tree.root()];
    while let Some(node) = unvisited.pop() {
        let len = match node {
            Node::Leaf(_) => 9,
            Node::Inner(number) => {
                unvisited.extend([tree.fork(number).right, tree.fork(number).left]);
                1
            }
        };
        fields.push(Field {
            caption: node_name(node),
            bits: bits.by_ref().take(len).collect(),
        });
    }
    fields
}

/// Rows of bits, each under a row of captions.
fn write_captioned(fields: &[Field], out: &mut String) -> Result {
    let mut captions = String::new();
    let mut bits = String::new();
    for field in fields {
        let width = field.caption.len().max(field.bits.len());
        if bits.len() + width > COLUMNS {
            writeln!(out, "  {}\n  {}\n", captions.trim_end(), bits.trim_end())?;
            captions.clear();
            bits.clear();
        }
        write!(captions, "{:width$} ", field.caption)?;
        write!(bits, "{:width$} ", field.bits)?;
    }
    writeln!(out, "  {}\n  {}", captions.trim_end(), bits.trim_end())
}
