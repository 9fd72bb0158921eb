//! An output's owner, permissions and times.

use std::fs::{DirBuilder, File, FileTimes, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, fchown};

use crate::cli::platform::Original;

const SET_USER: u32 = 0o4000;
const SET_GROUP: u32 = 0o2000;
const GROUP_AND_OTHERS: u32 = 0o077;
const PRIVATE: u32 = 0o600;
const LIKE_ANY_FILE: u32 = 0o666;

/// The mode to create an output with. The system takes from it what the umask or
/// the directory's default access list forbids. A copy of a regular file starts private.
pub fn first_mode(original: Option<Original>) -> u32 {
    match original {
        Some(original) if original.metadata.is_file() => PRIVATE,
        Some(original) => original.metadata.mode() & LIKE_ANY_FILE,
        None => LIKE_ANY_FILE,
    }
}

pub fn directory_builder(like: Option<&Metadata>) -> DirBuilder {
    /// huff has to write there, even if the original is read-only.
    const USABLE: u32 = 0o700;
    let mut builder = DirBuilder::new();
    builder.mode(like.map_or(0o777, |metadata| metadata.mode() & 0o777 | USABLE));
    builder
}

/// Gives `output` the times, the group and the permissions of `original`. A step that
/// fails does not stop the others. The group comes before the permissions, so that
/// they never apply to the wrong people.
pub fn copy_attributes(Original { file, metadata }: Original, output: &File) -> io::Result<()> {
    let created = output.metadata()?;
    let (mut mode, mut timed) = (created.mode() & 0o777, Ok(()));
    if metadata.is_file() {
        mode = metadata.mode() & 0o7777;
        let times = FileTimes::new().set_accessed(metadata.accessed()?);
        timed = output.set_times(times.set_modified(metadata.modified()?));
    }

    let has_group =
        created.gid() == metadata.gid() || fchown(output, None, Some(metadata.gid())).is_ok();
    if !has_group {
        // People move between "group" and "others", so both get only what both had.
        let shared = mode & mode >> 3 & 0o7;
        mode = mode & !(SET_GROUP | GROUP_AND_OTHERS) | shared << 3 | shared;
    }
    if created.uid() != metadata.uid() {
        mode &= !SET_USER;
    }

    let is_same_access = match access_list::of(file) {
        Some(list) => has_group && metadata.is_file() && access_list::set(output, &list),
        None => !metadata.is_file() || access_list::clear(output),
    };
    if !is_same_access {
        mode &= !GROUP_AND_OTHERS;
    }
    output
        .set_permissions(Permissions::from_mode(mode))
        .and(timed)
}

/// Gives `output` the owner of `original`, if that is allowed. This comes last,
/// since nothing more may be allowed for a file that is someone else's.
pub fn copy_owner(Original { metadata, .. }: Original, output: &File) -> io::Result<()> {
    let before = output.metadata()?;
    if !metadata.is_file()
        || before.uid() == metadata.uid()
        || fchown(output, Some(metadata.uid()), None).is_err()
    {
        return Ok(());
    }
    // A change of owner clears these two bits.
    let mode = before.mode() & 0o7777 | metadata.mode() & SET_USER;
    if mode & (SET_USER | SET_GROUP) == 0 {
        return Ok(());
    }
    output.set_permissions(Permissions::from_mode(mode))
}

/// A POSIX ACL changes whom the mode's group bits are for, and a new file may
/// inherit one from its directory. The functions return whether they succeeded.
#[cfg(target_os = "linux")]
mod access_list {
    use std::fs::File;

    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr};
    use rustix::io::Errno;

    const NAME: &str = "system.posix_acl_access";

    pub fn of(file: &File) -> Option<Vec<u8>> {
        /// The most that an extended attribute can hold.
        const MAX_SIZE: usize = 64 << 10;
        // Few files have one, so ask before making room for it.
        fgetxattr(file, NAME, &mut [0_u8; 0]).ok()?;
        let mut list = vec![0; MAX_SIZE];
        let len = fgetxattr(file, NAME, &mut list[..]).ok()?;
        list.truncate(len);
        Some(list)
    }

    pub fn set(file: &File, list: &[u8]) -> bool {
        fsetxattr(file, NAME, list, XattrFlags::empty()).is_ok()
    }

    pub fn clear(file: &File) -> bool {
        matches!(
            fremovexattr(file, NAME),
            Ok(()) | Err(Errno::NODATA | Errno::NOTSUP)
        ) || of(file).is_none()
    }
}

#[cfg(not(target_os = "linux"))]
mod access_list {
    use std::fs::File;

    pub fn of(_: &File) -> Option<Vec<u8>> {
        None
    }

    pub fn set(_: &File, _: &[u8]) -> bool {
        false
    }

    pub fn clear(_: &File) -> bool {
        true
    }
}
