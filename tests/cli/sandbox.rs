//! A scratch directory to run huff in. Tests touch nothing outside it.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::time::{Duration, Instant};

use huff::Options;
use tempfile::TempDir;

const HUFF: &str = env!("CARGO_BIN_EXE_huff");

/// The chunks of `--chunk-size 256K`, for tests that need several. All run at the default level.
pub const SMALL_CHUNK: usize = 256 << 10;

/// Several small chunks, and more than a pipe holds.
pub const LARGE: usize = 2_300_000;

/// More than one chunk of the default size.
pub const OVER_A_CHUNK: usize = 4_500_000;

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// Holds `a`, a short text, and nothing else.
    pub fn with_a() -> Self {
        let sandbox = Self::new();
        sandbox.write("a", text());
        sandbox
    }

    /// Holds an `a` that each of the levels 0 to 3, 6 and 9 makes other bytes of.
    pub fn with_a_that_shows_the_level() -> Self {
        let sandbox = Self::new();
        let data = crate::data::text(30_000);
        let levels = [0, 1, 2, 3, 6, 9];
        let packed = levels.map(|level| packed_at(level, &data));
        assert_eq!(HashSet::from(packed).len(), levels.len());
        sandbox.write("a", data);
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn metadata(&self, name: &str) -> fs::Metadata {
        fs::symlink_metadata(self.path(name)).unwrap()
    }

    pub fn mode(&self, name: &str) -> u32 {
        self.metadata(name).mode() & 0o7777
    }

    /// Everything but directories, hidden files included, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = walkdir::WalkDir::new(self.0.path())
            .sort_by_file_name()
            .into_iter()
            .flatten();
        let files = entries.filter(|entry| !entry.file_type().is_dir());
        files
            .map(|entry| {
                entry
                    .path()
                    .strip_prefix(self.0.path())
                    .unwrap()
                    .to_string_lossy()
                    .into()
            })
            .collect()
    }

    /// Makes a character device of the test's own, like Linux's `null` (3) or `full` (7), if allowed.
    pub fn memory_device(&self, name: &str, minor: u64) -> bool {
        let script = format!("mknod -m 700 {name} c 1 {minor}");
        let made = cfg!(target_os = "linux") && self.run(&script).0.status.success();
        can(
            "make a device node",
            made && File::open(self.path(name)).is_ok(),
        )
    }

    /// A shell here, with huff on its path.
    pub fn shell(&self, script: &str) -> Command {
        let bin = Path::new(HUFF).parent().unwrap().display();
        let mut command = self.command("bash");
        command
            .env("PATH", format!("{bin}:{}", std::env::var("PATH").unwrap()))
            .args(["-o", "pipefail", "-ec", script]);
        command
    }

    pub fn run(&self, script: &str) -> Finished {
        Finished(self.shell(script).output().unwrap())
    }

    /// Runs a script that must succeed silently, and returns its output.
    #[track_caller]
    pub fn ok(&self, script: &str) -> Vec<u8> {
        self.run(script).succeeds()
    }

    pub fn huff(&self) -> Command {
        self.command(HUFF)
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .env_remove("HUFF_LEVEL")
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Starts a script that writes a file from standard input, and waits until
    /// some of it is in the temporary file. Its input stays open.
    pub fn start_writing(&self, script: &str) -> Child {
        let mut child = self.shell(script).spawn().unwrap();
        child
            .stdin
            .as_mut()
            .unwrap()
            .write_all(&crate::data::text(OVER_A_CHUNK))
            .unwrap();
        wait_for(|| self.draft(&child).filter(|metadata| metadata.len() > 0));
        child
    }

    /// The output that `child` is writing. It has a hidden name or, on Linux, none.
    pub fn draft(&self, child: &Child) -> Option<fs::Metadata> {
        let open_files = fs::read_dir(format!("/proc/{}/fd", child.id()))
            .into_iter()
            .flatten()
            .flatten();
        let mut open_files = open_files.filter_map(|entry| fs::metadata(entry.path()).ok());
        let hidden = self
            .names()
            .into_iter()
            .find(|name| name.contains(".huff-"));
        let hidden = hidden.and_then(|name| fs::metadata(self.path(name)).ok());
        hidden.or_else(|| open_files.find(|metadata| metadata.is_file() && metadata.nlink() == 0))
    }

    /// A prefix that runs a command as an ordinary user, who can write here and run `./huff`.
    pub fn as_stranger(&self) -> Option<&'static str> {
        const PREFIX: &str = "setpriv --reuid 1234 --regid 0 --clear-groups";
        let script = format!("chmod 777 .; cp \"$(command -v huff)\" huff; {PREFIX} ./huff -V");
        can("change users", self.run(&script).0.status.success()).then_some(PREFIX)
    }
}

pub struct Finished(pub Output);

impl Finished {
    pub fn of(child: Child) -> Self {
        Self(child.wait_with_output().unwrap())
    }

    pub fn stderr(&self) -> String {
        String::from_utf8(self.0.stderr.clone()).unwrap()
    }

    #[track_caller]
    pub fn succeeds(self) -> Vec<u8> {
        assert_eq!(
            (self.0.status.code(), self.stderr().as_str()),
            (Some(0), "")
        );
        self.0.stdout
    }

    /// Status 1, and one line with all these words.
    #[track_caller]
    pub fn fails(self, words: &[&str]) -> Vec<u8> {
        let stderr = self.stderr();
        assert_eq!(
            (self.0.status.code(), stderr.lines().count()),
            (Some(1), 1),
            "{stderr}"
        );
        assert!(
            words.iter().all(|word| stderr.contains(word)),
            "{words:?} not in {stderr}"
        );
        self.0.stdout
    }
}

pub fn text() -> Vec<u8> {
    crate::data::text(5000)
}

/// What huff writes with no flag.
pub fn packed(data: &[u8]) -> Vec<u8> {
    packed_with(data, &Options::default())
}

pub fn packed_at(level: u32, data: &[u8]) -> Vec<u8> {
    packed_with(data, &Options::default().level(level))
}

pub fn packed_in_small_chunks(data: &[u8]) -> Vec<u8> {
    packed_with(data, &Options::default().chunk_size(SMALL_CHUNK))
}

fn packed_with(data: &[u8], options: &Options) -> Vec<u8> {
    let mut out = Vec::new();
    huff::compress_into(data, &mut out, options);
    out
}

/// For tests that need a privilege or a tool that not every machine has.
/// If `HUFF_TEST_MAY_SKIP` is set, it lists with commas all that may be lacking.
#[track_caller]
pub fn can(what: &str, is_possible: bool) -> bool {
    if !is_possible {
        if let Ok(excused) = std::env::var("HUFF_TEST_MAY_SKIP") {
            let is_excused = excused.split(',').any(|lack| lack == what);
            assert!(is_excused, "cannot {what}, and may not skip that");
        }
        let thread = std::thread::current();
        let test = thread.name().unwrap_or("a test");
        // The test harness would swallow `eprintln!`.
        let _ = writeln!(std::io::stderr(), "skipped in {test}: cannot {what} here");
    }
    is_possible
}

/// The limit only turns a hang into a failure; no test measures speed.
#[track_caller]
pub fn wait_for<T>(mut poll: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = poll() {
            return value;
        }
        assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// Unlike `Child::wait`, leaves standard input open.
#[track_caller]
pub fn wait_for_exit(child: &mut Child) -> ExitStatus {
    wait_for(|| child.try_wait().unwrap())
}
