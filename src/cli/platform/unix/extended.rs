//! Extended attributes, among which Linux keeps access control lists.

use std::ffi::CStr;
use std::fs::File;
use std::io;

pub use system::*;

/// The access control list of a file. It changes whom the mode's group bits are for.
pub const ACCESS_LIST: &CStr = c"system.posix_acl_access";

/// The list that a directory hands down to what is made in it.
pub const DEFAULT_LIST: &CStr = c"system.posix_acl_default";

/// Gives `copy` the `user.*` attributes of `original`. One that fails does not stop the others.
pub fn copy_user_attributes(original: &File, copy: &File) -> io::Result<()> {
    let names = names(original)?;
    let own = names
        .split_inclusive(|&byte| byte == 0)
        .filter(|name| name.starts_with(b"user."))
        .filter_map(|name| CStr::from_bytes_with_nul(name).ok());
    let copied =
        own.map(|name| get(original, name)?.map_or(Ok(()), |value| set(copy, name, &value)));
    copied.fold(Ok(()), Result::and)
}

#[cfg(target_os = "linux")]
mod system {
    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};
    use rustix::io::Errno;

    use super::super::refusals::is_lacking;
    use super::{CStr, File, io};

    fn means_none(error: Errno) -> bool {
        error == Errno::NODATA || is_lacking(&error.into())
    }

    /// `None` only if the system says that there is none. After any other error there may be one.
    fn read(call: impl Fn(&mut [u8]) -> Result<usize, Errno>) -> io::Result<Option<Vec<u8>>> {
        /// The most that an attribute, or the list of names, can hold.
        const MAX_SIZE: usize = 64 << 10;
        /// Enough for most. The system, too, allocates as much as it is offered.
        const USUAL_SIZE: usize = 256;
        let attempt = |size| {
            let mut room = vec![0; size];
            call(&mut room).map(|len| room[..len].to_vec())
        };
        let bytes = match attempt(USUAL_SIZE) {
            Err(Errno::RANGE) => attempt(MAX_SIZE),
            bytes => bytes,
        };
        match bytes {
            Err(error) if means_none(error) => Ok(None),
            bytes => Ok(Some(bytes?)),
        }
    }

    /// Each ends with a zero.
    pub fn names(file: &File) -> io::Result<Vec<u8>> {
        read(|room| flistxattr(file, room)).map(Option::unwrap_or_default)
    }

    pub fn get(file: &File, name: &CStr) -> io::Result<Option<Vec<u8>>> {
        read(|room| fgetxattr(file, name, room))
    }

    pub fn set(file: &File, name: &CStr, value: &[u8]) -> io::Result<()> {
        Ok(fsetxattr(file, name, value, XattrFlags::empty())?)
    }

    pub fn remove(file: &File, name: &CStr) -> io::Result<()> {
        match fremovexattr(file, name) {
            Ok(()) => Ok(()),
            Err(error) if means_none(error) || get(file, name)?.is_none() => Ok(()),
            Err(error) => Err(error.into()),
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use super::{CStr, File, io};

    pub fn names(_: &File) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }

    pub fn get(_: &File, _: &CStr) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub fn set(_: &File, _: &CStr, _: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn remove(_: &File, _: &CStr) -> io::Result<()> {
        Ok(())
    }
}
