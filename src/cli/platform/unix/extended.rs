//! Extended attributes, which are named values beside a file's contents.

use std::ffi::CStr;
use std::fs::File;
use std::io;

pub use system::*;

/// Gives `copy` those attributes of `original` that belong to its user. One that fails does not stop the others.
pub fn copy_extended_attributes(original: &File, copy: &File) -> io::Result<()> {
    // Nothing else has any, and macOS takes the question amiss.
    if !(original.metadata()).is_ok_and(|it| it.is_file() || it.is_dir()) {
        return Ok(());
    }
    let names = names(original)?;
    let own = names
        .split_inclusive(|&byte| byte == 0)
        .filter(|name| is_users(name))
        .filter_map(|name| CStr::from_bytes_with_nul(name).ok());
    let copied =
        own.map(|name| get(original, name)?.map_or(Ok(()), |value| set(copy, name, &value)));
    copied.fold(Ok(()), Result::and)
}

#[cfg(not(target_os = "macos"))]
fn is_users(name: &[u8]) -> bool {
    name.starts_with(b"user.")
}

/// Tags, resource forks and the quarantine flag are, but not what only the system may set.
#[cfg(target_os = "macos")]
fn is_users(name: &[u8]) -> bool {
    const RESERVED: [&str; 6] = [
        "com.apple.decmpfs",
        "com.apple.macl",
        "com.apple.metadata:kMDLabel_",
        "com.apple.provenance",
        "com.apple.rootless",
        "com.apple.system.",
    ];
    !(RESERVED.iter()).any(|start| name.starts_with(start.as_bytes()))
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
mod system {
    use rustix::fs::{
        XattrFlags, fgetxattr, fgetxattr_query, flistxattr, flistxattr_query, fsetxattr,
    };
    use rustix::io::Errno;

    use super::super::refusals::is_lacking;
    use super::{CStr, File, io};

    #[cfg(target_os = "linux")]
    const NO_SUCH_ATTRIBUTE: Errno = Errno::NODATA;
    #[cfg(target_os = "macos")]
    const NO_SUCH_ATTRIBUTE: Errno = Errno::NOATTR;

    fn means_none(error: Errno) -> bool {
        error == NO_SUCH_ATTRIBUTE || is_lacking(&error.into())
    }

    /// `None` only if the system says that there is none. After any other error there may be one.
    fn read(
        size: Result<usize, Errno>,
        fill: impl Fn(&mut [u8]) -> Result<usize, Errno>,
    ) -> io::Result<Option<Vec<u8>>> {
        /// Only a resource fork can be larger.
        const MAX_SIZE: usize = 64 << 20;
        // The size is not guessed, since with too little room macOS would cut a resource fork short.
        let mut bytes = match size {
            Err(error) if means_none(error) => return Ok(None),
            Ok(MAX_SIZE..) => return Err(io::ErrorKind::FileTooLarge.into()),
            size => vec![0; size?],
        };
        if !bytes.is_empty() {
            let len = fill(&mut bytes)?;
            bytes.truncate(len);
        }
        Ok(Some(bytes))
    }

    /// Each ends with a zero.
    pub fn names(file: &File) -> io::Result<Vec<u8>> {
        read(flistxattr_query(file), |room| flistxattr(file, room)).map(Option::unwrap_or_default)
    }

    pub fn get(file: &File, name: &CStr) -> io::Result<Option<Vec<u8>>> {
        read(fgetxattr_query(file, name), |room| {
            fgetxattr(file, name, room)
        })
    }

    pub fn set(file: &File, name: &CStr, value: &[u8]) -> io::Result<()> {
        Ok(fsetxattr(file, name, value, XattrFlags::empty())?)
    }

    #[cfg(target_os = "linux")]
    pub fn remove(file: &File, name: &CStr) -> io::Result<()> {
        match rustix::fs::fremovexattr(file, name) {
            Ok(()) => Ok(()),
            Err(error) if means_none(error) || get(file, name)?.is_none() => Ok(()),
            Err(error) => Err(error.into()),
        }
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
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
