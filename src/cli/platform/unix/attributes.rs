//! An output's owner, permissions and times.

use std::fs::{File, FileTimes, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

use nix::sys::stat::{Mode, umask};

use crate::cli::platform::Original;

const SET_USER: u32 = 0o4000;
const SET_GROUP: u32 = 0o2000;
const GROUP_AND_OTHERS: u32 = 0o077;

/// Makes a private `output` like its source, or like any new file if there is
/// none. The owner comes first, so that the permissions never apply to the wrong people.
pub fn copy_attributes(
    source: Option<Original>,
    output: &File,
    created: &Metadata,
) -> io::Result<()> {
    let Some(Original { file, metadata }) = source else {
        return output.set_permissions(Permissions::from_mode(new_file_mode()));
    };
    let mut mode = metadata.mode() & 0o7777;
    if metadata.is_file() {
        output.set_times(
            FileTimes::new()
                .set_accessed(metadata.accessed()?)
                .set_modified(metadata.modified()?),
        )?;
    } else {
        mode &= new_file_mode();
    }

    let has_group =
        created.gid() == metadata.gid() || fchown(output, None, Some(metadata.gid())).is_ok();
    if !has_group {
        // People move between "group" and "others", so both get only what both had.
        let shared = mode & mode >> 3 & 0o7;
        mode = mode & !(SET_GROUP | GROUP_AND_OTHERS) | shared << 3 | shared;
    }
    let has_owner = created.uid() == metadata.uid()
        || metadata.is_file() && fchown(output, Some(metadata.uid()), None).is_ok();
    if !has_owner {
        mode &= !SET_USER;
    }

    let list = access_list::of(file);
    let is_same_access = match list {
        Some(list) => has_group && metadata.is_file() && access_list::set(output, &list),
        None => access_list::clear(output),
    };
    if !is_same_access {
        mode &= !GROUP_AND_OTHERS;
    }
    output.set_permissions(Permissions::from_mode(mode))
}

fn new_file_mode() -> u32 {
    // The mask can only be read by setting it.
    let mask = umask(Mode::all());
    umask(mask);
    #[allow(clippy::useless_conversion, reason = "it has 16 bits on macOS")]
    let mask = u32::from(mask.bits());
    0o666 & !mask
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
