//! Runs and times commands in a scratch directory.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs};

use anyhow::{Result, ensure};
use tempfile::TempDir;

pub struct Runner {
    directory: TempDir,
    /// The huff that was just built comes first.
    search_path: OsString,
}

impl Runner {
    pub fn new(scratch: &Path) -> Result<Self> {
        let ours = Path::new(env!("CARGO_BIN_EXE_huff")).with_file_name("");
        let theirs = env::var_os("PATH").unwrap_or_default();
        let search_path = env::join_paths([ours].into_iter().chain(env::split_paths(&theirs)))?;
        Ok(Self {
            directory: TempDir::new_in(scratch)?,
            search_path,
        })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    fn find(&self, program: &str) -> Option<PathBuf> {
        env::split_paths(&self.search_path)
            .map(|directory| directory.join(program))
            .find(|path| path.is_file())
    }

    /// Says so if it has not.
    pub fn has(&self, program: &str) -> bool {
        let is_installed = self.find(program).is_some();
        if !is_installed {
            println!("\n{program} is not installed; going on without it.");
        }
        is_installed
    }

    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(self.find(program).unwrap_or(program.into()));
        // Cargo's library path would slow every start.
        command
            .args(arguments)
            .env("PATH", &self.search_path)
            .env_remove("LD_LIBRARY_PATH");
        command
            .current_dir(self.directory.path())
            .stdin(Stdio::null());
        command
    }

    /// Returns what the script prints.
    pub fn run(&self, script: &str) -> Result<String> {
        finish(&mut self.command("sh", &["-c", script]))
    }

    /// The scripts may write the file `out`.
    pub fn best_of_scripts(&self, scripts: &[String], rounds: usize) -> Result<Vec<Duration>> {
        let commands = scripts
            .iter()
            .map(|script| self.command("sh", &["-c", script]))
            .collect();
        best_of(commands, rounds, || {
            let _ = fs::remove_file(self.path("out"));
            Ok(())
        })
    }
}

/// Timings drift, so the commands take turns and each keeps its best round.
pub fn best_of(
    mut commands: Vec<Command>,
    rounds: usize,
    clean_up: impl Fn() -> Result<()>,
) -> Result<Vec<Duration>> {
    /// A command runs again only while it has had less than this much time for each round.
    const TIME_A_ROUND: Duration = Duration::from_millis(40);
    let mut best = vec![Duration::MAX; commands.len()];
    for round in 0..rounds.max(1) as u32 {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            if round > 0 && *best * round > TIME_A_ROUND * rounds as u32 {
                continue;
            }
            let start = Instant::now();
            finish(command)?;
            *best = start.elapsed().min(*best);
            clean_up()?;
        }
    }
    Ok(best)
}

fn finish(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    ensure!(
        output.status.success(),
        "{:?} failed: {}",
        command.get_args(),
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}
