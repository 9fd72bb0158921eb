//! The algorithm, step by step.

use std::fmt::{Result, Write};

use huff::unstable::{BitWriter, Fork, Node, Tree, write_header};

use super::analysis::{Analysis, label};

const COLUMNS: usize = 78;

pub fn write(analysis: &Analysis, out: &mut String) -> Result {
    let Some(tree) = &analysis.tree else {
        return Ok(());
    };
    write_merges(analysis, tree, out)?;
    let text = &analysis.survey.start;
    if text.len() as u64 == analysis.size {
        writeln!(
            out,
            "\nThe header is 0 for a fork, and 1 and eight bits for a leaf:\n"
        )?;
        write_captioned(&header_fields(tree), out)?;
        writeln!(out, "\nThe input, code after code:\n")?;
        let field = |&byte: &u8| Field {
            caption: label(byte),
            bits: analysis.code(byte).to_string(),
        };
        write_captioned(&text.iter().map(field).collect::<Vec<_>>(), out)?;
    }
    Ok(())
}

/// Forks are kept in order of creation, so they tell what the heap did.
fn write_merges(analysis: &Analysis, tree: &Tree, out: &mut String) -> Result {
    let name = |node| match node {
        Node::Leaf(byte) => format!("{} ({})", label(byte), analysis.count(node)),
        Node::Inner(number) => format!("#{} ({})", usize::from(number) + 1, analysis.count(node)),
    };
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
        let whole_heap = format!(
            "  heap   {}",
            heap.iter()
                .copied()
                .map(name)
                .collect::<Vec<_>>()
                .join(", ")
        );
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

struct Field {
    caption: String,
    bits: String,
}

/// The header that the compressor writes for `tree`, cut into its nodes.
fn header_fields(tree: &Tree) -> Vec<Field> {
    let mut bytes = Vec::new();
    let mut writer = BitWriter::new(&mut bytes);
    write_header(tree, &mut writer);
    writer.finish();
    let mut bits = bytes.iter().flat_map(|byte| {
        (0..8)
            .rev()
            .map(move |bit| char::from(b'0' + (byte >> bit & 1)))
    });

    let mut fields = Vec::new();
    let mut unvisited = vec![tree.root()];
    while let Some(node) = unvisited.pop() {
        fields.push(match node {
            Node::Leaf(byte) => Field {
                caption: label(byte),
                bits: bits.by_ref().take(9).collect(),
            },
            Node::Inner(number) => {
                unvisited.extend([tree.fork(number).right, tree.fork(number).left]);
                Field {
                    caption: format!("#{}", usize::from(number) + 1),
                    bits: bits.by_ref().take(1).collect(),
                }
            }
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
            (captions, bits) = Default::default();
        }
        write!(captions, "{:width$} ", field.caption)?;
        write!(bits, "{:width$} ", field.bits)?;
    }
    writeln!(out, "  {}\n  {}", captions.trim_end(), bits.trim_end())
}
