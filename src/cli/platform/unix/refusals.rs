//! Tells a call that is refused from one that has failed. File systems and sandboxes
//! disagree on the number for a refusal, but a failing or full disk has none of these.

use std::io;

use nix::libc::{EACCES, EBUSY, EINVAL, EMLINK, ENOSYS, ENOTSUP, EOPNOTSUPP, EPERM, EROFS, EXDEV};

/// Linux's own number for "not supported". It is meant to stay in the kernel, but NFS lets it out.
const ENOTSUPP: i32 = 524;

pub(super) fn is_among(error: &io::Error, numbers: &[i32]) -> bool {
    (error.raw_os_error()).is_some_and(|number| numbers.contains(&number))
}

/// Whether an error says that the call does not exist here.
pub(super) fn is_lacking(error: &io::Error) -> bool {
    is_among(error, &[ENOSYS, ENOTSUP, EOPNOTSUPP, ENOTSUPP])
}

/// Whether an error says "not here" or "not in this way", so that another way may work.
pub fn is_unsupported(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::Unsupported
        || is_lacking(error)
        || is_among(error, &[EINVAL, EPERM, EACCES, EROFS, EXDEV, EBUSY, EMLINK])
}
