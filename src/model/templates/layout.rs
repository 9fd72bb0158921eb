//! The limits of a templates block, and the plan that it stores for each slot.
//!
//! The block's *skeleton* is its text with a *mark* for each number. A *slot* is all the numbers
//! whose marks follow the same few bytes. A *form* says how a number is spelled, and a *choice* is
//! the byte that names one.

/// Stands for a number in the skeleton. Where the text has this byte, it is lifted out too.
pub const MARK: u8 = 0x02;

/// The most marks in one block. It bounds the memory of both sides.
pub const MOST_MARKS: usize = 1 << 18;

/// The bytes before a mark that name its slot. That tells the keys of a record apart, and more
/// would make several slots of one.
pub const CONTEXT: usize = 12;

/// A form may drop this many zeros at the end of its decimals.
pub const MOST_DROPPED: u8 = 8;

/// The choice for a number that has its slot's usual form.
pub const USUAL: u8 = 0;

// The fields of a plan's byte of steps.
const METHOD_MASK: u8 = 0b11;
const CHOICES_SHIFT: u32 = 2;
const GROUP_SHIFT: u32 = 3;

/// How the values of a slot are coded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// A symbol for each.
    Values,
    /// A symbol for each one's difference from the one before.
    Differences,
    /// One symbol for all.
    Constant,
    /// A list of its own, which is coded as an array of numbers.
    Column,
}

/// All that is stored of a slot, besides its numbers.
#[derive(Clone, Copy)]
pub struct SlotPlan {
    pub method: Method,
    /// Slots of one group share a list of symbols, and so a tree.
    pub group: u8,
    /// The choice that names its usual form.
    pub form: u8,
    /// Whether each of its numbers has a choice of its own.
    pub has_choices: bool,
}

impl SlotPlan {
    /// The groups that a byte of steps can name.
    pub const GROUPS: usize = 1 << (u8::BITS - GROUP_SHIFT);

    /// The byte that stores all of the plan but its form.
    pub fn steps(self) -> u8 {
        assert!(usize::from(self.group) < Self::GROUPS);
        self.group << GROUP_SHIFT | u8::from(self.has_choices) << CHOICES_SHIFT | self.method as u8
    }

    pub fn new(steps: u8, form: u8) -> Self {
        let methods = [
            Method::Values,
            Method::Differences,
            Method::Constant,
            Method::Column,
        ];
        Self {
            method: methods[usize::from(steps & METHOD_MASK)],
            group: steps >> GROUP_SHIFT,
            form,
            has_choices: steps & (1 << CHOICES_SHIFT) != 0,
        }
    }

    /// The number of symbols for a slot of `count` numbers.
    pub fn symbols(self, count: usize) -> usize {
        match self.method {
            Method::Values | Method::Differences => count,
            Method::Constant => 1,
            Method::Column => 0,
        }
    }
}
