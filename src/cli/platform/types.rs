//! The types that the Unix and the Windows code both take and return.

use std::fs::File;

use super::Metadata;

/// The input whose attributes an output gets.
#[derive(Clone, Copy)]
pub struct Original<'a> {
    pub file: &'a File,
    pub metadata: &'a Metadata,
}

/// An open file that a path such as /dev/stdout or /dev/fd/63 stands for.
#[cfg_attr(windows, allow(dead_code))]
pub enum Descriptor {
    Stdout,
    Other,
}
