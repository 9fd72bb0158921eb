//! Gives an output the attributes of its input, and warns of those that it cannot have.

use std::fs::File;
use std::io;

use crate::cli::messages::{Verbosity, without_number};
use crate::cli::platform::{self, Original};

/// Failing is no error, since some file systems have no attributes. The data is whole, and stays private.
#[derive(Clone, Copy)]
pub struct Heir<'a> {
    /// Of the output, for messages.
    pub name: &'a str,
    pub verbosity: Verbosity,
}

impl Heir<'_> {
    /// All but the owner. Extended attributes come first, while `output` can still be written.
    pub fn inherit(self, original: Original, output: &File) {
        self.warn(
            "extended attributes",
            platform::copy_extended_attributes(original.file, output),
        );
        self.warn("times", platform::copy_times(original, output));
        self.warn("permissions", platform::copy_permissions(original, output));
    }

    pub fn warn(self, what: &str, outcome: io::Result<()>) {
        if let Err(error) = outcome {
            self.verbosity.warn(format_args!(
                "{}: cannot give it the {what} of its original: {}",
                self.name,
                without_number(&error.to_string())
            ));
        }
    }
}
