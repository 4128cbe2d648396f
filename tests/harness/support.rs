//! A scratch folder to run the binary in.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// Four simulated targets, two methods and three replicates: 24 quick jobs.
pub const GRID: &str = r#"
name = "grid"
replicates = 3

[[target]]
family = "log-linear"
model = ["A+B", "AB"]
levels = "2x2"
prior = ["dirichlet:1", "dirichlet:2"]

[[method]]
name = "laplace"

[[method]]
name = "bridge"
draws = 500
"#;

pub const TABLE: &str = "A,B,count\nno,no,12\nyes,no,5\nno,yes,7\nyes,yes,16\n";

/// Two jobs on `table.csv`.
pub const ON_DATA: &str = r#"
name = "own"
[[target]]
family = "log-linear"
model = "AB"
data = "table.csv"
prior = "dirichlet:1"
[[method]]
name = ["exact", "bridge"]
draws = 1000
"#;

pub type Row = BTreeMap<String, String>;

pub struct Scratch(tempfile::TempDir);

pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(
            self.stdout.contains(words) || self.stderr.contains(words),
            "no `{words}` in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }
}

impl Scratch {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn rows(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// The binary, with arguments separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        // A shell starts a background job with interrupts ignored, and the command would inherit that.
        // A signal that the tests handle reaches it with its default action instead.
        static HANDLED: std::sync::Once = std::sync::Once::new();
        HANDLED.call_once(|| ctrlc::set_handler(|| std::process::exit(130)).unwrap());
        let mut command = Command::new(assert_cmd::cargo::cargo_bin!("bayesbench"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> Ran {
        self.run(arguments).exits(0)
    }

    /// Every file of a results folder that is promised not to vary, by its path in the folder.
    pub fn steady_files(&self, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        let root = self.path(folder);
        let varies =
            |path: &Path| ["timings.csv", "records.log", ".lock"].iter().any(|name| path.ends_with(name));
        let is_shards = |path: &Path| path.starts_with(root.join("shards"));
        let files = files_under(&root).into_iter().filter(|path| !varies(path) && !is_shards(path));
        files.map(|path| (path.strip_prefix(&root).unwrap().to_owned(), fs::read(&path).unwrap())).collect()
    }

    #[track_caller]
    pub fn assert_same_results(&self, first: &str, second: &str) {
        let (first, second) = (self.steady_files(first), self.steady_files(second));
        assert!(first.keys().any(|path| path.ends_with("estimates.csv")));
        assert_eq!(first.keys().collect::<Vec<_>>(), second.keys().collect::<Vec<_>>());
        for (path, bytes) in &first {
            assert!(*bytes == second[path], "{} differs", path.display());
        }
    }
}

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect();
    files.sort();
    files
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[track_caller]
pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// Polls until `condition` holds. The limit only keeps a broken build from hanging the suite.
#[cfg(unix)]
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    for _ in 0..60_000 {
        if condition() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    panic!("gave up waiting");
}

#[cfg(unix)]
pub fn interrupt(child: &std::process::Child) {
    nix::sys::signal::kill(nix::unistd::Pid::from_raw(child.id() as i32), nix::sys::signal::SIGINT).unwrap();
}
