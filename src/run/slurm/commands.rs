//! `sbatch`, `squeue` and `scancel`: what they are told, and what their answers mean.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::error::{Error, Result};

/// The user's options for sbatch, less those that would defeat following the array.
#[derive(Debug, Default, PartialEq)]
pub struct Options {
    passed_on: Vec<String>,
    /// The most tasks that may run at once: the `%N` of the user's `--array`.
    pub throttle: Option<usize>,
}

impl Options {
    pub fn read(words: &[String]) -> Result<Self> {
        let (mut passed_on, mut array) = (Vec::new(), std::env::var("SBATCH_ARRAY_INX").ok());
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let (name, value) = match word.strip_prefix("-a") {
                Some(value) => ("--array", value),
                None => word.split_once(['=', ' ']).unwrap_or((word, "")),
            };
            // sbatch takes any abbreviation that is unique.
            if name.starts_with("--ar") && "--array".starts_with(name) {
                array = if value.is_empty() { words.next().cloned() } else { Some(value.to_owned()) };
            } else if !["--wait", "-W", "--quiet", "-Q"].contains(&word.as_str()) {
                passed_on.push(word.clone());
            }
        }
        let throttle = array.as_deref().and_then(|array| array.split_once('%')).map(|(_, most)| {
            let problem =
                || Error::input(format!("the throttle of --array must be a whole number, not `{most}`"));
            most.trim().parse::<usize>().map_err(|_| problem())
        });
        Ok(Self { passed_on, throttle: throttle.transpose()?.filter(|&most| most > 0) })
    }
}

/// A job array. Its number means something only on its own cluster.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Job {
    number: u64,
    cluster: Option<String>,
}

impl Job {
    /// Reads `NUMBER` or `NUMBER;CLUSTER`, or the sentence that a site's wrapper may print instead.
    fn parse(line: &str) -> Option<Self> {
        let line = line.trim().trim_start_matches("Submitted batch job ").replace(" on cluster ", ";");
        let (number, cluster) = line.split_once(';').unwrap_or((&line, ""));
        Some(Self {
            number: number.parse().ok()?,
            cluster: (!cluster.is_empty()).then(|| cluster.to_owned()),
        })
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        command
    }

    pub fn cancel(&self) -> Result<()> {
        call(self.command("scancel").arg(self.number.to_string())).map(drop)
    }
}

impl Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.cluster.iter().try_for_each(|cluster| write!(f, " on {cluster}"))
    }
}

/// Submits `task.sh` in `folder` for each of the tasks, which are written as `0-3,7`.
pub fn submit(folder: &Path, tasks: &str, options: &Options) -> Result<Job> {
    let throttle = options.throttle.map(|most| format!("%{most}")).unwrap_or_default();
    let mut sbatch = Command::new("sbatch");
    sbatch.current_dir(folder).args(["--parsable", "--job-name=bayesbench", "--ntasks=1"]);
    sbatch.args(["--output=shard-%a.log", "--open-mode=append", &format!("--array={tasks}{throttle}")]);
    // Submitted from inside another job, the tasks would inherit that job's count.
    sbatch.env_remove("SLURM_CPUS_PER_TASK");
    let answer = call(sbatch.args(&options.passed_on).arg("task.sh")).map_err(Error::input)?;
    let job = answer.lines().rev().find_map(Job::parse);
    job.ok_or_else(|| Error::failed(format!("sbatch gave no job number: {answer}")))
}

/// Ascending numbers as sbatch's ranges, which keep its argument short.
pub fn ranges(tasks: &[u64]) -> String {
    let range = |run: &[u64]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    tasks.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// The state of each task that the controllers still know, by job and then by index.
pub struct Queue(BTreeMap<(Job, Option<u64>), String>);

impl Queue {
    /// Asks each cluster once.
    pub fn of<'a>(jobs: impl IntoIterator<Item = &'a Job>) -> Result<Self> {
        let mut by_cluster: BTreeMap<_, Vec<&Job>> = BTreeMap::new();
        jobs.into_iter().for_each(|job| by_cluster.entry(&job.cluster).or_default().push(job));
        let mut states = BTreeMap::new();
        for (cluster, jobs) in by_cluster {
            let numbers: Vec<String> = jobs.iter().map(|job| job.number.to_string()).collect();
            let mut squeue = jobs[0].command("squeue");
            squeue.args(["--noheader", "--array", "--all", "--states=all", "--format=%F %K %T"]);
            let listing = match call(squeue.arg(format!("--jobs={}", numbers.join(",")))) {
                // The controller forgets a job some minutes after it ends.
                Err(error) if error.to_string().contains("Invalid job id") => String::new(),
                listing => listing?,
            };
            for line in listing.lines() {
                // A federation lists, as revoked, the copies of a task that started elsewhere.
                if let [number, task, state] = line.split_whitespace().collect::<Vec<_>>()[..]
                    && let (Ok(number), false) = (number.parse(), state == "REVOKED")
                {
                    let job = Job { number, cluster: cluster.clone() };
                    states.insert((job, task.parse().ok()), state.to_owned());
                }
            }
        }
        Ok(Self(states))
    }

    pub fn has_pending(&self, job: &Job) -> bool {
        self.0.iter().any(|((other, _), state)| other == job && state == "PENDING")
    }

    /// Tasks that never started may share one line, without an index of their own.
    pub fn state(&self, job: &Job, task: u64) -> Option<&str> {
        [Some(task), None].into_iter().find_map(|task| self.0.get(&(job.clone(), task))).map(String::as_str)
    }
}

/// Runs one of Slurm's commands, and returns what it printed.
pub fn call(command: &mut Command) -> Result<String> {
    let name = Path::new(command.get_program()).display().to_string();
    // Ctrl-C must not kill sbatch between submitting a job and telling us its number.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    // A user's defaults for squeue and scancel could hide our tasks, and sbatch must not wait.
    for (variable, _) in std::env::vars_os() {
        let text = variable.to_string_lossy();
        if text.starts_with("SQUEUE_") || text.starts_with("SCANCEL_") || text == "SBATCH_WAIT" {
            command.env_remove(&variable);
        }
    }
    let output = command.stdin(Stdio::null()).output();
    let output = output
        .map_err(|cause| Error::failed(format!("cannot run {name}: {cause}; is Slurm installed here?")))?;
    if output.status.success() {
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    } else {
        Err(Error::failed(format!("{name} failed: {}", String::from_utf8_lossy(&output.stderr).trim())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_throttle_is_found_however_the_option_is_spelt() {
        let read = |words: &str| Options::read(&words.split('|').map(str::to_owned).collect::<Vec<_>>());
        for array in ["--array=0-9%3", "--array|0-9%3", "--arr=%3", "-a0-9%3", "-a|0-9%3", "-a 0-9%3"] {
            let expected = Options { passed_on: vec!["--account=a".into()], throttle: Some(3) };
            assert_eq!(read(&format!("{array}|--wait|--account=a")), Ok(expected), "{array}");
        }
        assert!(read("--array=0-9%few").is_err());
        assert_eq!(ranges(&[0, 1, 2, 5, 7, 8]), "0-2,5,7-8");
    }
}
