//! Sets how much time goes into Huffman coding a list of bytes. Each compression level picks one of these efforts.

/// How many masks may lie inside each other. Each one shortens its bitmap eightfold.
pub const DEEPEST_MASK: usize = 5;

/// Whether a tree should be quick to code, or make the smallest output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    Speed,
    /// Huffman's own lengths are kept.
    Size,
}

#[derive(Clone, Copy)]
pub struct Effort {
    /// Whether trees are made for speed or for size.
    pub aim: Aim,
    /// Of long data, only one byte in this many is counted.
    pub widest_spacing: usize,
    /// How much the time for a new tree counts against what it saves.
    pub worth_of_time: f32,
    /// How many more masks, the bitmaps for a byte that dominates, may be put inside each other.
    pub masks: usize,
    /// Whether a short list always gets its own tree, if that shrinks it at all. Otherwise it may
    /// get the built-in tree, or be stored to save time.
    pub insists_on_own_tree: bool,
}

/// Each is named for the first level that has it.
impl Effort {
    /// The textbook algorithm has no masks and no built-in tree.
    pub const LEVEL_0: Self = Self {
        masks: 0,
        insists_on_own_tree: true,
        ..Self::LEVEL_1
    };
    pub const LEVEL_1: Self = Self {
        aim: Aim::Speed,
        widest_spacing: 8,
        worth_of_time: 1.0,
        masks: DEEPEST_MASK,
        insists_on_own_tree: false,
    };
    pub const LEVEL_2: Self = Self {
        aim: Aim::Size,
        worth_of_time: 0.3,
        ..Self::LEVEL_1
    };
    /// Every byte is counted.
    pub const LEVEL_4: Self = Self {
        widest_spacing: 1,
        worth_of_time: 0.1,
        ..Self::LEVEL_2
    };
}
