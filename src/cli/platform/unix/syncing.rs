//! The system calls that get a file safely onto the disk.

use std::fs::File;
use std::io;
use std::path::Path;

use nix::errno::Errno;

/// A network file system may report a failed write only when a descriptor is closed, and `drop` would ignore it.
pub fn check_writes(file: &File) -> io::Result<()> {
    let closed = nix::unistd::close(file.try_clone()?);
    closed
        .map_err(io::Error::from)
        .or_else(|error| or_if_lacking(error, || Ok(())))
}

pub fn sync_file(file: &File) -> io::Result<()> {
    file.sync_all()
        .or_else(|error| or_if_lacking(error, || sync_somehow(file)))
}

/// `entry` is something in the directory. If that cannot be read, their whole file system is synced.
pub fn sync_directory(path: &Path, entry: &Path) -> io::Result<()> {
    match File::open(path) {
        Ok(directory) => sync_file(&directory),
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            File::open(entry).map_or_else(|_| sync_everything(), |entry| sync_file_system(&entry))
        }
        Err(error) => Err(error),
    }
}

/// Syncs more than is needed, where the exact way is lacking. A pipe or a terminal has nothing to sync.
fn sync_somehow(file: &File) -> io::Result<()> {
    if !file
        .metadata()
        .is_ok_and(|metadata| metadata.is_file() || metadata.is_dir())
    {
        return Ok(());
    }
    sync_file_system(file)
}

/// Only these errors mean that a call does not exist here. Any other may mean lost data.
fn or_if_lacking(error: io::Error, fallback: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    let lacking = [
        Errno::ENOSYS,
        Errno::ENOTSUP,
        Errno::EOPNOTSUPP,
        Errno::EINVAL,
    ];
    match error.raw_os_error().map(Errno::from_raw) {
        Some(code) if lacking.contains(&code) => fallback(),
        _ => Err(error),
    }
}

/// Syncs all of the file system that holds `file`, and from Linux 5.8 on reports any failed write there since `file` was opened.
#[cfg(target_os = "linux")]
pub fn sync_file_system(file: &File) -> io::Result<()> {
    rustix::fs::syncfs(file).or_else(|error| or_if_lacking(error.into(), sync_everything))
}

#[cfg(not(target_os = "linux"))]
pub fn sync_file_system(_: &File) -> io::Result<()> {
    sync_everything()
}

fn sync_everything() -> io::Result<()> {
    nix::unistd::sync();
    Ok(())
}

/// The device of `file`, if syncing its whole file system is as good as syncing each file.
/// On FUSE and network mounts it need not be.
#[cfg(target_os = "linux")]
pub fn file_system_to_sync(file: &File) -> Option<u64> {
    use std::os::unix::fs::MetadataExt;

    /// The magic numbers of ext2 to ext4, XFS, Btrfs, F2FS, tmpfs and overlayfs.
    const LOCAL: [u32; 6] = [
        0xEF53,
        0x5846_5342,
        0x9123_683E,
        0xF2F5_2010,
        0x0102_1994,
        0x794C_7630,
    ];
    let kind = rustix::fs::fstatfs(file).ok()?.f_type as u32;
    file.metadata()
        .ok()
        .filter(|_| {
            LOCAL.contains(&kind) && reports_failed_writes(rustix::system::uname().release())
        })
        .map(|metadata| metadata.dev())
}

/// Before Linux 5.8, `syncfs` succeeds even if writes have failed.
#[cfg(target_os = "linux")]
fn reports_failed_writes(release: &std::ffi::CStr) -> bool {
    let release = release.to_string_lossy();
    let mut numbers = release
        .split(|c: char| !c.is_ascii_digit())
        .map_while(|digits| digits.parse::<u32>().ok());
    [numbers.next(), numbers.next()] >= [Some(5), Some(8)]
}

#[cfg(not(target_os = "linux"))]
pub fn file_system_to_sync(_: &File) -> Option<u64> {
    None
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    #[test]
    fn releases_compare_as_numbers() {
        let releases = [
            c"4.18.0-553.el8",
            c"5.7.19",
            c"",
            c"5.8-rc1",
            c"5.10.0",
            c"6.1.0",
        ];
        assert_eq!(
            releases.map(super::reports_failed_writes),
            [false, false, false, true, true, true]
        );
    }
}
