//! The real binary, end to end, grouped by what a user does.

#![cfg(unix)]

#[path = "../common/data.rs"]
mod data;
mod sandbox;

mod bad_input;
mod everyday;
mod interruptions;
mod names;
mod overwriting;
mod permissions;
mod pipes;
mod removing;
mod terminal;
