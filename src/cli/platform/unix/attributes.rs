//! An output's owner, permissions and times.
//!
//! An output is never open to anyone whom its input keeps out. So it starts private,
//! and opens up only once its group and its access list are right.

use std::fs::{DirBuilder, File, FileTimes, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use nix::fcntl::OFlag;
use nix::sys::stat::{Mode, umask};
use nix::unistd::geteuid;

use super::access_list::{self, Kind};
use crate::cli::platform::types::Original;

const SET_USER: u32 = 0o4000;
const SET_GROUP: u32 = 0o2000;
const GROUP_AND_OTHERS: u32 = 0o077;
const PRIVATE: u32 = 0o600;
const PRIVATE_DIRECTORY: u32 = 0o700;
const LIKE_ANY_FILE: u32 = 0o666;

/// The mode to create an output with. The system takes from it what the umask or
/// the directory's default access list forbids.
pub(super) fn first_mode(original: Option<Original>) -> u32 {
    original.map_or(LIKE_ANY_FILE, |_| PRIVATE)
}

pub fn create_private_directory(path: &Path) -> io::Result<()> {
    DirBuilder::new().mode(PRIVATE_DIRECTORY).create(path)?;
    if let Ok(directory) = open_new_directory(path) {
        shed_inherited_list(&directory);
    }
    Ok(())
}

/// For a new file, before it holds anything. If this fails, so will [`copy_permissions`], which is reported.
pub(super) fn shed_inherited_list(file: &File) {
    let _ = access_list::make_private(file);
}

/// Opens a directory, but not a link that someone has put in its place.
pub fn open_new_directory(path: &Path) -> io::Result<File> {
    let flags = OFlag::O_DIRECTORY | OFlag::O_NOFOLLOW;
    File::options()
        .read(true)
        .custom_flags(flags.bits())
        .open(path)
}

/// Whether `file` belongs to someone who can read the original in any case.
pub fn has_trusted_owner(file: &Metadata, original: Original) -> bool {
    [0, geteuid().as_raw(), original.metadata.uid()].contains(&file.uid())
}

/// Shuts an older file to all but those who can read the original in any case.
pub fn make_private(file: &File, original: Original) -> io::Result<()> {
    if !has_trusted_owner(&file.metadata()?, original) {
        fchown(file, Some(geteuid().as_raw()), None)?;
    }
    file.set_permissions(Permissions::from_mode(PRIVATE))?;
    access_list::make_private(file)?;
    // Some file systems accept these calls and change nothing.
    let now = file.metadata()?;
    let is_private = has_trusted_owner(&now, original) && now.mode() & GROUP_AND_OTHERS == 0;
    is_private
        .then_some(())
        .ok_or(io::ErrorKind::Unsupported.into())
}

pub fn copy_times(Original { metadata, .. }: Original, output: &File) -> io::Result<()> {
    if !metadata.is_file() {
        return Ok(());
    }
    let times = FileTimes::new().set_accessed(metadata.accessed()?);
    output.set_times(times.set_modified(metadata.modified()?))
}

/// Gives a private `output` the group, the access lists and the mode of `original`,
/// or as much of them as lets nobody else in.
pub fn copy_permissions(original: Original, output: &File) -> io::Result<()> {
    let metadata = original.metadata;
    let created = output.metadata()?;
    let mut mode = mode_for_copy_of(metadata);
    if created.uid() != metadata.uid() {
        mode &= !SET_USER;
    }
    let has_group =
        created.gid() == metadata.gid() || fchown(output, None, Some(metadata.gid())).is_ok();
    if !has_group {
        // People move between "group" and "others", so both get only what both had.
        let shared = mode & mode >> 3 & 0o7;
        mode = mode & !(SET_GROUP | GROUP_AND_OTHERS) | shared << 3 | shared;
    }

    let copy_list = |kind| match access_list::get(original.file, kind)? {
        None => access_list::remove(output, kind),
        Some(list) if has_group => access_list::set(output, kind, list),
        // With another group, the same list would let other people in.
        Some(_) => access_list::remove(output, kind).and(Err(io::Error::other(
            "an access control list is left out, as the group cannot be copied",
        ))),
    };
    let listed = copy_list(Kind::Access);
    if listed.is_err() {
        mode &= !GROUP_AND_OTHERS;
    }
    output.set_permissions(Permissions::from_mode(mode))?;
    if metadata.is_dir() {
        copy_list(Kind::Default)?;
    }
    listed
}

fn mode_for_copy_of(original: &Metadata) -> u32 {
    if original.is_file() {
        original.mode() & 0o7777
    } else if original.is_dir() {
        // huff has to write there, even if the original is read-only.
        original.mode() & 0o7777 | PRIVATE_DIRECTORY
    } else {
        original.mode() & LIKE_ANY_FILE & !current_umask()
    }
}

/// It can only be read by setting it. No other thread creates files.
fn current_umask() -> u32 {
    let mask = umask(Mode::all());
    umask(mask);
    #[allow(clippy::useless_conversion, reason = "it is narrower on some systems")]
    mask.bits().into()
}

pub fn have_one_owner(one: &Metadata, other: &Metadata) -> bool {
    one.uid() == other.uid()
}

/// Gives `output` the owner of `original`, if that is allowed. This comes last,
/// since nothing more may be allowed for a file that is someone else's.
pub fn copy_owner(original: &Metadata, output: &File) -> io::Result<()> {
    let before = output.metadata()?;
    if !(original.is_file() || original.is_dir())
        || have_one_owner(&before, original)
        || fchown(output, Some(original.uid()), None).is_err()
    {
        return Ok(());
    }
    // A change of owner clears these two bits.
    let mode = before.mode() & 0o7777 | original.mode() & SET_USER;
    if mode & (SET_USER | SET_GROUP) == 0 {
        return Ok(());
    }
    output.set_permissions(Permissions::from_mode(mode))
}
