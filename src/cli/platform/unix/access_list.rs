//! Access control lists, which give or deny access to more people than the mode can name.

pub use system::*;

#[derive(Clone, Copy)]
pub enum Kind {
    Access,
    /// What a directory hands down to all that is made in it.
    Default,
}

/// Linux keeps the lists in extended attributes.
#[cfg(not(target_os = "macos"))]
mod system {
    use std::ffi::CStr;
    use std::fs::File;
    use std::io;

    use super::super::extended;
    use super::Kind;

    fn name_of(kind: Kind) -> &'static CStr {
        match kind {
            Kind::Access => c"system.posix_acl_access",
            Kind::Default => c"system.posix_acl_default",
        }
    }

    pub fn get(file: &File, kind: Kind) -> io::Result<Option<Vec<u8>>> {
        extended::get(file, name_of(kind))
    }

    pub fn set(file: &File, kind: Kind, list: Vec<u8>) -> io::Result<()> {
        extended::set(file, name_of(kind), &list)
    }

    pub fn remove(file: &File, kind: Kind) -> io::Result<()> {
        extended::remove(file, name_of(kind))
    }

    /// The mode's group bits limit all that a list gives, so a private mode is enough.
    pub fn make_private(_: &File) -> io::Result<()> {
        Ok(())
    }
}

/// macOS has one list, whose entries say whether they are handed down. It overrules the mode.
#[cfg(target_os = "macos")]
mod system {
    use std::ffi::OsString;
    use std::fs::File;
    use std::io;
    use std::os::unix::ffi::OsStringExt;

    use exacl::{AclEntry, AclOption, Perm, getfacl, setfacl};

    use super::Kind;

    /// `exacl` takes only paths, and someone may put a link at one.
    const DO_NOT_FOLLOW: AclOption = AclOption::SYMLINK_ACL;

    fn path_of(file: &File) -> io::Result<OsString> {
        Ok(OsString::from_vec(rustix::fs::getpath(file)?.into_bytes()))
    }

    pub fn get(file: &File, kind: Kind) -> io::Result<Option<Vec<AclEntry>>> {
        let list = match (kind, path_of(file)) {
            (Kind::Default, _) => return Ok(None),
            // A pipe has no path.
            (_, Err(_))
                if file
                    .metadata()
                    .is_ok_and(|it| !it.is_file() && !it.is_dir()) =>
            {
                return Ok(None);
            }
            (Kind::Access, path) => getfacl(path?, DO_NOT_FOLLOW)?,
        };
        Ok((!list.is_empty()).then_some(list))
    }

    /// A ban on deleting is left out, since it would also keep the output from being renamed.
    pub fn set(file: &File, _: Kind, mut list: Vec<AclEntry>) -> io::Result<()> {
        let mut is_whole = true;
        for entry in list.iter_mut().filter(|entry| !entry.allow) {
            is_whole &= !entry.perms.contains(Perm::DELETE);
            entry.perms.remove(Perm::DELETE);
        }
        list.retain(|entry| !entry.perms.is_empty());
        setfacl(&[path_of(file)?], &list, DO_NOT_FOLLOW)?;
        is_whole
            .then_some(())
            .ok_or_else(|| io::Error::other("a ban on deleting it is left out"))
    }

    pub fn remove(file: &File, kind: Kind) -> io::Result<()> {
        get(file, kind)?.map_or(Ok(()), |_| set(file, kind, Vec::new()))
    }

    pub fn make_private(file: &File) -> io::Result<()> {
        remove(file, Kind::Access)
    }
}
