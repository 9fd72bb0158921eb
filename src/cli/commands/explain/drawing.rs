//! The tree as a picture: in box characters, or for Graphviz.

use std::fmt::{Result, Write};

use huff::unstable::Node;

use super::analysis::{Analysis, label};

pub fn write_boxes(analysis: &Analysis, out: &mut String) -> Result {
    let Some(root) = analysis.root() else {
        return Ok(());
    };
    writeln!(out, "\nThe tree, with the count of each node:\n")?;
    write_subtree(analysis, root, "", out)
}

fn write_subtree(analysis: &Analysis, node: Node, indent: &str, out: &mut String) -> Result {
    let count = analysis.count(node);
    match node {
        Node::Leaf(byte) if analysis.tree.is_some() => {
            writeln!(out, "{} ({count}) = {}", label(byte), analysis.code(byte))?
        }
        Node::Leaf(byte) => writeln!(out, "{} ({count})", label(byte))?,
        Node::Inner(_) => writeln!(out, "({count})")?,
    }
    if let Some([left, right]) = analysis.children(node) {
        write!(out, "{indent}├0─ ")?;
        write_subtree(analysis, left, &format!("{indent}│   "), out)?;
        write!(out, "{indent}└1─ ")?;
        write_subtree(analysis, right, &format!("{indent}    "), out)?;
    }
    Ok(())
}

pub fn write_graph(analysis: &Analysis, out: &mut String) -> Result {
    writeln!(out, "digraph huffman {{")?;
    writeln!(out, "  ordering=out;")?;
    writeln!(out, "  node [fontname=\"monospace\"];")?;
    writeln!(out, "  edge [fontname=\"monospace\", arrowhead=none];")?;
    if let Some(root) = analysis.root() {
        write_vertex(analysis, root, out)?;
    }
    writeln!(out, "}}")
}

fn write_vertex(analysis: &Analysis, node: Node, out: &mut String) -> Result {
    let id = vertex_id(node);
    let count = analysis.count(node);
    match node {
        Node::Leaf(byte) => {
            // Graphviz gives these three a meaning of their own in a label.
            let text = label(byte)
                .replace('\\', "\\\\")
                .replace('"', "\\\"")
                .replace('&', "&amp;");
            let style = "shape=box, style=\"rounded,filled\", fillcolor=\"#dbeafe\"";
            writeln!(
                out,
                "  {id} [{style}, label=\"{text} ({count})\\n{}\"];",
                analysis.code(byte)
            )?;
        }
        Node::Inner(_) => writeln!(out, "  {id} [shape=circle, label=\"{count}\"];")?,
    }
    for (bit, child) in analysis.children(node).into_iter().flatten().enumerate() {
        writeln!(out, "  {id} -> {} [label=\" {bit}\"];", vertex_id(child))?;
        write_vertex(analysis, child, out)?;
    }
    Ok(())
}

fn vertex_id(node: Node) -> String {
    match node {
        Node::Leaf(byte) => format!("leaf{byte}"),
        Node::Inner(number) => format!("fork{number}"),
    }
}
