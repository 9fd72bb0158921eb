//! The `huff` command, which compresses and decompresses files and pipes.

#![forbid(unsafe_code)]

mod cli;

fn main() -> std::process::ExitCode {
    cli::run()
}
