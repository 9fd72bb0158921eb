//! Runs the command that the arguments name. Files, terminals and messages are handled
//! in this folder, and compression itself in the library.

mod advice;
mod args;
mod batch;
mod commands;
mod files;
mod messages;
mod platform;
mod progress;

use std::process::ExitCode;

use args::Command;
use messages::Status;

pub fn run() -> ExitCode {
    platform::note_requests_for_progress();
    platform::survive_file_size_limit();
    platform::fail_on_abort();
    huff::unstable::set_memory_gauge(platform::memory_headroom);
    if platform::ignores_fatal_signals() {
        files::temporary::watch_signals();
    }
    let status = match args::parse() {
        Command::Compress(args) => commands::compress::run(&args),
        Command::Decompress(args) => commands::decompress::run(&args),
        Command::Test(args) => commands::test::run(&args),
        Command::List(args) => commands::list::run(&args),
        Command::Explain(args) => Status::of(commands::explain::run(&args)),
        Command::Completions { shell } => Status::of(commands::completions::run(shell)),
        Command::License => Status::of(files::output::print(include_str!("../../LICENSE"))),
        Command::Man => Status::of(commands::man::run()),
    };
    status.into()
}
