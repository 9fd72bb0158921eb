//! Keeps an output from overwriting the reference, or any input or earlier output of the same command, even with `-f`.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::draft::{Existing, Finished};
use super::file_system::FileSystem;
use super::identity::{Clue, Route, Sighting};
use super::input::{Input, is_stdio};
use super::listings::Listings;
use crate::cli::platform::{self, Metadata};

pub struct Guard {
    system: &'static dyn FileSystem,
    existing: Existing,
    guarded: Vec<Guarded>,
    /// Indexes into `guarded`.
    by_clue: HashMap<Clue, Vec<usize>>,
    reference: Option<Sighting>,
    listings: Listings,
    /// As it was at the start. While huff adds to it, it may by chance come to look like an input.
    stdout: Option<Metadata>,
}

struct Guarded {
    sighting: Sighting,
    role: Role,
}

enum Role {
    Input,
    /// With `--rm`, it may be the only copy left.
    Output,
}

impl Guard {
    pub fn new<'a>(
        system: &'static dyn FileSystem,
        inputs: impl Iterator<Item = &'a PathBuf>,
        existing: Existing,
    ) -> Self {
        let stdout =
            platform::duplicate(io::stdout()).and_then(|it| platform::metadata_of_stream(&it));
        let mut guard = Self {
            system,
            existing,
            guarded: Vec::new(),
            by_clue: HashMap::new(),
            reference: None,
            listings: Listings::default(),
            stdout: stdout.ok(),
        };
        for path in inputs {
            // An input that cannot be seen is reported when its turn comes.
            if let Ok(sighting) = guard.sight_input(path) {
                guard.add(sighting, Role::Input);
            }
        }
        guard
    }

    pub fn add_reference(&mut self, path: &Path) -> io::Result<()> {
        let metadata = self.system.metadata_at(path)?;
        let sighting = Sighting::new(self.system, Route::Path(path.into()), &metadata);
        self.reference = Some(sighting.with_name().with_look(&metadata));
        Ok(())
    }

    /// Whether removing `input` might remove the reference.
    pub fn is_reference(&self, input: &Input) -> bool {
        self.reference.as_ref().is_some_and(|reference| {
            let own = Sighting::new(
                self.system,
                Route::Path(input.path.clone()),
                &input.metadata,
            );
            let own = own.with_name().with_look(&input.metadata);
            own.matches(reference, &self.listings).is_some()
        })
    }

    pub fn add_output(&mut self, output: &Finished) -> io::Result<()> {
        let metadata = platform::metadata_of(&output.file)?;
        let mut sighting = self.sight(Route::Path(output.path.clone()), &metadata);
        // A new file has no other names. Its look would only confuse it with the outputs of an earlier run.
        if output.is_older_file {
            sighting = sighting.with_look(&metadata);
        }
        self.add(sighting, Role::Output);
        Ok(())
    }

    /// Checks the file at `path`, if there is one, which the output of `input` would replace or add to.
    pub fn check_path(&self, path: &Path, input: &Input) -> Result<()> {
        match self.system.metadata_at(path) {
            Ok(metadata) => self.check(Route::Path(path.into()), &metadata, input),
            Err(_) => Ok(()),
        }
    }

    /// Checks an open file, which the output of `input` would be written into.
    pub fn check_stream(&self, file: &File, metadata: &Metadata, input: &Input) -> Result<()> {
        self.check(Route::Open(file.try_clone()?), metadata, input)
    }

    /// The same for standard output, which is judged by how it was at the start.
    pub fn check_stdout(&self, file: &File, now: &Metadata, input: &Input) -> Result<()> {
        self.check_stream(file, self.stdout.as_ref().unwrap_or(now), input)
    }

    fn check(&self, route: Route, metadata: &Metadata, input: &Input) -> Result<()> {
        let target = self.sight(route, metadata).with_look(metadata);
        let reference = self.reference.as_ref();
        if let Some(clue) = reference.and_then(|it| target.matches(it, &self.listings)) {
            bail!("is the file that --reference names{}", caveat(clue));
        }
        let name = &input.name;
        // It may have changed since the command began.
        let own = self.sight(route_to(&input.path)?, &input.metadata);
        if let Some(clue) = target.matches(&own.with_look(&input.metadata), &self.listings) {
            bail!("is the same file as the input {name}{}", caveat(clue));
        }
        let suspects = target
            .clues
            .iter()
            .filter_map(|clue| self.by_clue.get(clue));
        // The newest first, since a removed input's id may have been given to an output.
        for &index in suspects.flat_map(|indexes| indexes.iter().rev()) {
            let Guarded { sighting, role } = &self.guarded[index];
            if let Some(clue) = target.matches(sighting, &self.listings) {
                let reason = match role {
                    Role::Input => "is another input of this command",
                    Role::Output => "was just written from another input",
                };
                bail!("{reason}{}, so {name} was skipped", caveat(clue));
            }
        }
        Ok(())
    }

    fn sight_input(&self, path: &Path) -> io::Result<Sighting> {
        let route = route_to(path)?;
        let metadata = match &route {
            Route::Open(stdin) => platform::metadata_of(stdin)?,
            Route::Path(path) => self.system.metadata_at(path)?,
        };
        Ok(self.sight(route, &metadata).with_look(&metadata))
    }

    /// Names take time to resolve, and matter only if a file can be replaced.
    fn sight(&self, route: Route, metadata: &Metadata) -> Sighting {
        let sighting = Sighting::new(self.system, route, metadata);
        match self.existing {
            Existing::Replace => sighting.with_name(),
            Existing::Refuse => sighting,
        }
    }

    fn add(&mut self, sighting: Sighting, role: Role) {
        for clue in &sighting.clues {
            let indexes = self.by_clue.entry(clue.clone()).or_default();
            indexes.push(self.guarded.len());
        }
        self.guarded.push(Guarded { sighting, role });
    }
}

fn route_to(input: &Path) -> io::Result<Route> {
    if is_stdio(input) {
        platform::duplicate(io::stdin()).map(Route::Open)
    } else {
        Ok(Route::Path(input.into()))
    }
}

/// An exact copy has the same look too.
fn caveat(clue: &Clue) -> &'static str {
    match clue {
        Clue::Look { .. } => " (as far as this file system lets huff tell)",
        _ => "",
    }
}

#[cfg(test)]
mod tests;
