//! The real binary, end to end, grouped by what a user does.

#![cfg(any(target_os = "linux", target_os = "macos"))]
#![cfg_attr(
    target_os = "macos",
    allow(dead_code, reason = "fewer tests use the helpers")
)]

#[path = "../common/data.rs"]
mod data;
#[path = "../common/handmade.rs"]
mod handmade;
mod sandbox;
#[path = "../common/second_decoder/mod.rs"]
mod second_decoder;

mod file_systems;
mod overwriting;
mod pipes;
mod removing;

#[cfg(target_os = "macos")]
mod macos;

// These need Linux itself, or GNU's tools.
#[cfg(target_os = "linux")]
mod bad_input;
#[cfg(target_os = "linux")]
mod docs;
#[cfg(target_os = "linux")]
mod everyday;
#[cfg(target_os = "linux")]
mod explain;
#[cfg(target_os = "linux")]
mod habits;
#[cfg(target_os = "linux")]
mod interruptions;
#[cfg(target_os = "linux")]
mod like_gzip;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(target_os = "linux")]
mod list;
#[cfg(target_os = "linux")]
mod long;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(target_os = "linux")]
mod names;
#[cfg(target_os = "linux")]
mod parts;
#[cfg(target_os = "linux")]
mod patches;
#[cfg(target_os = "linux")]
mod permissions;
#[cfg(target_os = "linux")]
mod privacy;
#[cfg(target_os = "linux")]
mod strangers;
#[cfg(target_os = "linux")]
mod terminal;
mod textbook;
