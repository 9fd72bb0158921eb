//! The real binary, end to end, grouped by what a user does.

#![cfg(unix)]

#[path = "../common/data.rs"]
mod data;
#[path = "../common/handmade.rs"]
mod handmade;
#[path = "../common/reference/mod.rs"]
mod reference;
mod sandbox;

mod bad_input;
mod docs;
mod everyday;
mod explain;
mod file_systems;
mod interruptions;
mod like_gzip;
mod limits;
mod list;
mod long;
mod memory;
mod names;
mod overwriting;
mod parts;
mod permissions;
mod pipes;
mod privacy;
mod removing;
mod strangers;
mod terminal;
mod textbook;
