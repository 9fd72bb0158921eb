//! The parameters of a templates block, and of each of its slots.

/// Stands for a number in the skeleton. Where the text has this byte, it is lifted out too.
pub const MARK: u8 = 0x02;

/// In one block. It bounds the memory of both sides.
pub const MOST_MARKS: usize = 1 << 18;

/// The bytes before a mark that name its slot. That tells the keys of a record apart, and more would make several slots of one.
pub const CONTEXT: usize = 12;

/// A form may drop this many zeros at the end of its decimals.
pub const MOST_DROPPED: u8 = 8;

/// How the values of a slot are coded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// A symbol for each.
    Values,
    /// A symbol for each one's difference from the one before.
    Differences,
    /// One symbol for all.
    Constant,
    /// A value list.
    Column,
}

/// All that is stored of a slot, besides its numbers.
#[derive(Clone, Copy)]
pub struct Plan {
    pub method: Method,
    /// Slots of one group share a list of symbols, and so a tree.
    pub group: u8,
    /// The choice that names its usual form.
    pub form: u8,
    /// Whether each of its numbers has a choice of its own.
    pub has_choices: bool,
}

impl Plan {
    /// The groups that the rest of a byte can name.
    pub const GROUPS: usize = 32;

    /// The byte for all but the form.
    pub fn steps(self) -> u8 {
        assert!(usize::from(self.group) < Self::GROUPS);
        self.group << 3 | u8::from(self.has_choices) << 2 | self.method as u8
    }

    pub fn new(steps: u8, form: u8) -> Self {
        let methods = [
            Method::Values,
            Method::Differences,
            Method::Constant,
            Method::Column,
        ];
        Self {
            method: methods[usize::from(steps & 3)],
            group: steps >> 3,
            form,
            has_choices: steps & 4 != 0,
        }
    }

    /// For a slot of `count` numbers.
    pub fn symbols(self, count: usize) -> usize {
        match self.method {
            Method::Values | Method::Differences => count,
            Method::Constant => 1,
            Method::Column => 0,
        }
    }
}
