//! Pipes and the console. Reads and writes simply block, as Windows cannot poll a pipe.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use winapi_util::console::Console;

use super::files::Metadata;
use crate::cli::platform::types::Readiness;

pub fn enlarge_pipe(_: &File, _: &Metadata) {}

pub fn input_within(_: &File, _: Duration) -> io::Result<Readiness> {
    Ok(Readiness::Unknown)
}

pub fn wait_for_room(_: &File) -> io::Result<()> {
    std::thread::yield_now();
    Ok(())
}

/// Prints `text` if standard output is a console, which would show plain bytes in its own code page.
pub fn print_to_console(text: &[u8]) -> Option<io::Result<()>> {
    let mut stdout = io::stdout();
    if !stdout.is_terminal() {
        return None;
    }
    // Without this, an older console shows the codes for colours as text.
    let _ = Console::stdout().and_then(|mut it| it.set_virtual_terminal_processing(true));
    Some(stdout.write_all(text).and_then(|()| stdout.flush()))
}
