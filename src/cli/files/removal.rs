//! Removes an input, unless it has changed since it was opened.

use anyhow::{Context, Result, ensure};

use super::input::Input;
use crate::cli::platform::{self, FileId};

/// Removes the name if it is still this file's, with the bytes that were read and no others.
pub fn remove_if_unchanged(input: Input, bytes_read: u64) -> Result<()> {
    let Input {
        name,
        path,
        file,
        metadata: before,
    } = input;
    let cannot_remove = || format!("{name}: cannot remove");
    let now = platform::metadata_at(&path).with_context(cannot_remove)?;
    let is_unchanged = FileId::of(&before) == FileId::of(&now)
        && before.modified().ok() == now.modified().ok()
        && platform::last_change(&before) == platform::last_change(&now)
        && before.len() == bytes_read
        && now.len() == bytes_read;
    ensure!(
        is_unchanged,
        "{name}: changed while it was read, so it was not removed"
    );
    // An invented inode number lasts only while the file is open. But NFS would keep an open file under another name.
    drop(file);
    platform::remove_file(&path).with_context(cannot_remove)
}
