//! Reads the limit on memory that Linux sets for a control group, such as a container.
//! Other systems have none of these files, and so no limit.

use std::fs;
use std::path::{Path, PathBuf};

use huff::unstable::Headroom;

/// For the program's code, its files on their way to the disk, and what the kernel keeps for it.
const RESERVE: usize = 4 << 20;

/// How many more bytes the process can take before it is killed. `None` if there is no limit.
pub fn memory_headroom() -> Option<Headroom> {
    let groups = text_of("/proc/self/cgroup")?;
    let mounts = text_of("/proc/self/mountinfo")?;
    headroom_of(&groups, &mounts)
}

fn headroom_of(groups: &str, mounts: &str) -> Option<Headroom> {
    let groups = groups.lines().filter_map(|line| Group::find(line, mounts));
    let least = groups
        .filter_map(|group| group.headroom())
        .min_by_key(|it| it.left)?;
    Some(Headroom {
        left: least.left.saturating_sub(RESERVE),
        ..least
    })
}

/// The names that differ between the two versions of control groups.
struct Version {
    file_system: &'static str,
    /// Among a mount's options, if each controller is mounted by itself.
    controller: Option<&'static str>,
    limit_file: &'static str,
    /// The kinds of memory that the system cannot take back, as it can cached files.
    held: [&'static str; 2],
}

const V1: Version = Version {
    file_system: "cgroup",
    controller: Some("memory"),
    limit_file: "memory.limit_in_bytes",
    held: ["total_rss", "total_shmem"],
};

const V2: Version = Version {
    file_system: "cgroup2",
    controller: None,
    limit_file: "memory.max",
    held: ["anon", "shmem"],
};

/// A group that the process is in.
struct Group {
    version: Version,
    mount_point: PathBuf,
    directory: PathBuf,
}

impl Group {
    /// `line` is `ID:CONTROLLERS:PATH`, with no controllers in version 2.
    fn find(line: &str, mounts: &str) -> Option<Self> {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let version = if controllers.is_empty() { V2 } else { V1 };
        let has_controller = |list: &str| {
            (version.controller).is_none_or(|wanted| list.split(',').any(|name| name == wanted))
        };
        if !has_controller(controllers) {
            return None;
        }
        // A later mount may hide an earlier one.
        let (mount, below_root) = (mounts.lines().rev().filter_map(Mount::parse))
            .filter(|mount| {
                mount.file_system == version.file_system && has_controller(mount.options)
            })
            .find_map(|mount| {
                let below_root = Path::new(path).strip_prefix(&mount.root).ok()?;
                Some((mount, below_root))
            })?;
        Some(Self {
            directory: mount.point.join(below_root),
            mount_point: mount.point,
            version,
        })
    }

    /// The limit of each group above holds too.
    fn headroom(&self) -> Option<Headroom> {
        let levels =
            (self.directory.ancestors()).take_while(|it| it.starts_with(&self.mount_point));
        let visible = levels.filter_map(|level| {
            // Version 2 writes `max` if there is no limit.
            let limit = text_of(level.join(self.version.limit_file))?;
            self.left_at(level, limit.trim().parse().ok()?)
        });
        // Version 1 also tells of the groups that a container cannot see.
        let inherited = statistic(&statistics_of(&self.directory), "hierarchical_memory_limit")
            .and_then(|limit| self.left_at(&self.directory, limit));
        visible.chain(inherited).min_by_key(|it| it.left)
    }

    fn left_at(&self, level: &Path, limit: u64) -> Option<Headroom> {
        /// Version 1 writes about twice this if there is no limit.
        const UNLIMITED: u64 = 1 << 62;
        if limit >= UNLIMITED {
            return None;
        }
        let statistics = statistics_of(level);
        let held = (self.version.held.iter()).filter_map(|name| statistic(&statistics, name));
        Some(Headroom {
            limit: limit.try_into().ok()?,
            left: held.fold(limit, u64::saturating_sub).try_into().ok()?,
        })
    }
}

/// A line of `mountinfo`.
struct Mount<'a> {
    /// The group that is seen at `point`. In a container it may be that container's own.
    root: PathBuf,
    point: PathBuf,
    file_system: &'a str,
    options: &'a str,
}

impl<'a> Mount<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (place, kind) = line.split_once(" - ")?;
        let unescape = |path: &str| path.replace(r"\040", " ").replace(r"\134", r"\");
        let mut paths = place.split(' ').skip(3).map(unescape);
        let mut kind = kind.split(' ');
        Some(Self {
            root: paths.next()?.into(),
            point: paths.next()?.into(),
            file_system: kind.next()?,
            options: kind.nth(1)?,
        })
    }
}

fn statistics_of(group: &Path) -> String {
    text_of(group.join("memory.stat")).unwrap_or_default()
}

fn statistic(statistics: &str, name: &str) -> Option<u64> {
    let value = |line: &str| line.strip_prefix(name)?.strip_prefix(' ')?.parse().ok();
    statistics.lines().find_map(value)
}

/// Some other mount's path need not be UTF-8.
fn text_of(path: impl AsRef<Path>) -> Option<String> {
    Some(String::from_utf8_lossy(&fs::read(path).ok()?).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIB: usize = 1 << 20;
    const NO_LIMIT: &str = "9223372036854771712\n";

    /// In MiB and before the reserve, if `files` are in a mount that shows the group `root`.
    fn headroom(groups: &str, root: &str, kind: &str, files: &[[&str; 2]]) -> Option<usize> {
        let scratch = tempfile::TempDir::new().unwrap();
        let point = scratch.path().join("c groups");
        for [name, text] in files {
            fs::create_dir_all(point.join(name).parent().unwrap()).unwrap();
            fs::write(point.join(name), text).unwrap();
        }
        let point = point.to_str().unwrap().replace(' ', r"\040");
        let mounts = format!(
            "1 0 0:1 {root} {point} rw shared:4 - {kind}\n2 0 0:2 / /cpu rw - cgroup cgroup rw,cpu\n"
        );
        headroom_of(groups, &mounts).map(|it| (it.left + RESERVE) / MIB)
    }

    #[test]
    fn in_version_2_the_level_with_the_least_room_counts() {
        let of = |files| headroom("0::/a/b\n", "/", "cgroup2 cgroup2 rw", files);
        assert_eq!(of(&[["a/b/memory.max", "max\n"]]), None);
        assert_eq!(of(&[["a/b/memory.max", "67108864\n"]]), Some(64));
        assert_eq!(of(&[["memory.max", "67108864\n"]]), Some(64));
        assert_eq!(of(&[["../memory.max", "67108864\n"]]), None);
        let crowded = "anon_thp 1\nanon 94371840\nfile 30000000\nshmem 10485760\n";
        let files = [
            ["a/b/memory.max", "67108864\n"],
            ["a/memory.max", "134217728\n"],
            ["a/memory.stat", crowded],
        ];
        assert_eq!(of(&files), Some(28));
    }

    #[test]
    fn in_version_1_a_container_sees_its_own_group_as_the_root() {
        let groups = "5:cpu:/other\n4:memory:/docker/x\n0::/\n";
        let of = |files| headroom(groups, "/docker/x", "cgroup cgroup rw,memory", files);
        assert_eq!(of(&[["memory.limit_in_bytes", NO_LIMIT]]), None);
        assert_eq!(of(&[["memory.limit_in_bytes", "67108864\n"]]), Some(64));
        let inherited = "hierarchical_memory_limit 33554432\ntotal_rss 2097152\n";
        let files = [
            ["memory.limit_in_bytes", NO_LIMIT],
            ["memory.stat", inherited],
        ];
        assert_eq!(of(&files), Some(30));
    }
}
