//! The figures of a report: what compressing the input wrote, and the textbook
//! Huffman code, with one tree for the whole input.

use std::cmp::Reverse;

use huff::unstable::{Code, Coding, Node, Survey, Tree, header_size_in_bits};

pub struct Analysis {
    /// The byte counts, and what the compressor made of the input.
    pub survey: Survey,
    /// The bytes of the input.
    pub size: u64,
    /// `None` for fewer than two symbols.
    pub tree: Option<Tree>,
    /// Most frequent first.
    pub symbols: Vec<Symbol>,
}

/// A byte that occurs in the input.
pub struct Symbol {
    pub byte: u8,
    pub count: u64,
    pub code: Code,
}

impl Analysis {
    pub fn new(survey: Survey) -> Self {
        let present = || {
            (0..=u8::MAX)
                .zip(survey.counts)
                .filter(|&(_, count)| count > 0)
        };
        let tree = Tree::build(present());
        let mut codes = [Code::default(); 256];
        if let Some(tree) = &tree {
            tree.for_each_leaf(|byte, code| codes[usize::from(byte)] = code);
        }
        let mut symbols: Vec<_> = present()
            .map(|(byte, count)| Symbol {
                byte,
                count,
                code: codes[usize::from(byte)],
            })
            .collect();
        symbols.sort_by_key(|symbol| (Reverse(symbol.count), symbol.code.len));
        Self {
            size: survey.counts.iter().sum(),
            survey,
            tree,
            symbols,
        }
    }

    /// How most of the input is coded. `None` if it is empty.
    pub fn main_coding(&self) -> Option<Coding> {
        let blocks = self.survey.blocks.iter();
        let (&coding, _) = blocks.max_by_key(|(_, totals)| totals.size)?;
        Some(coding)
    }

    /// In bits a byte.
    pub fn entropy(&self) -> f64 {
        let shares = self
            .symbols
            .iter()
            .map(|symbol| symbol.count as f64 / self.size as f64);
        shares.fold(0.0, |entropy, share| entropy + share * share.recip().log2())
    }

    pub fn coded_bits(&self) -> u64 {
        self.symbols
            .iter()
            .map(|symbol| symbol.count * symbol.code.len as u64)
            .sum()
    }

    pub fn mean_code_length(&self) -> f64 {
        self.coded_bits() as f64 / self.size.max(1) as f64
    }

    pub fn header_bits(&self) -> usize {
        if self.tree.is_some() {
            header_size_in_bits(self.symbols.len())
        } else {
            0
        }
    }

    pub fn code(&self, byte: u8) -> Code {
        self.symbols
            .iter()
            .find(|symbol| symbol.byte == byte)
            .map(|symbol| symbol.code)
            .unwrap_or_default()
    }

    /// The top of the tree, which for a single symbol is its leaf.
    pub fn root(&self) -> Option<Node> {
        self.tree
            .as_ref()
            .map(Tree::root)
            .or(self.symbols.first().map(|symbol| Node::Leaf(symbol.byte)))
    }

    /// Left, then right. `None` for a leaf.
    pub fn children(&self, node: Node) -> Option<[Node; 2]> {
        let Node::Inner(number) = node else {
            return None;
        };
        let fork = self.tree.as_ref()?.fork(number);
        Some([fork.left, fork.right])
    }

    /// How many bytes of the input pass through `node`.
    pub fn count(&self, node: Node) -> u64 {
        match node {
            Node::Leaf(byte) => self.survey.counts[usize::from(byte)],
            Node::Inner(_) => self
                .children(node)
                .into_iter()
                .flatten()
                .map(|child| self.count(child))
                .sum(),
        }
    }
}

/// A byte as visible ASCII.
pub fn label(byte: u8) -> String {
    match byte {
        b' ' => "space".into(),
        _ if byte.is_ascii_graphic() => char::from(byte).into(),
        _ => byte.escape_ascii().to_string(),
    }
}
