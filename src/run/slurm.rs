//! Runs shards as a Slurm job array, follows it, and resubmits the shards that died.
//!
//! A shard has finished when its manifests exist, whatever Slurm says of its task. That needs no
//! accounting database, and a shard with failed jobs is not taken for one that died.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::interrupt::Deferral;
use crate::error::{Error, Result};
use crate::store::{MANIFEST, remove_file, write_file};

const MAX_ATTEMPTS: usize = 3;
/// Polls slow down to this, to spare a shared controller.
const LONGEST_POLL: Duration = Duration::from_secs(30);
/// How long a controller may be out of reach, as during a restart.
const OUTAGE_PATIENCE: Duration = Duration::from_secs(900);
/// The states, in squeue(1), from which a task does not come back.
const ENDED: [&str; 9] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];

/// A job array in which each task runs one shard.
pub struct Array {
    /// The program and its arguments, to which each task adds `--shard`, `--out` and `--jobs`.
    pub command: Vec<String>,
    /// Options for sbatch, such as `--partition=short`.
    pub resources: Vec<String>,
    pub shards: u64,
    /// The names of the experiments that each shard must finish.
    pub experiments: Vec<String>,
    /// An absolute path, which the nodes share, for the script, the logs and the shards' results.
    pub folder: PathBuf,
}

impl Array {
    pub fn shard_folders(&self) -> Vec<PathBuf> {
        (0..self.shards).map(|shard| self.folder.join(shard.to_string())).collect()
    }

    /// Returns once every shard has finished. An interrupt or an error cancels what is queued.
    pub fn run(&self) -> Result<()> {
        write_file(&self.folder.join("task.sh"), self.script())?;
        // An earlier run's manifests must not pass for this one's. Its records still save work.
        (0..self.shards).flat_map(|shard| self.manifests(shard)).try_for_each(|path| remove_file(&path))?;
        let interrupts = Deferral::new();
        let mut submitted = Submitted::default();
        let followed = self.follow(&mut submitted, &interrupts);
        let jobs = submitted.jobs();
        if !jobs.is_empty() {
            match call(Command::new("scancel").args(&jobs)) {
                Ok(_) => eprintln!("cancelled Slurm job {}; finished jobs are kept", jobs.join(", ")),
                Err(error) => {
                    eprintln!("warning: Slurm job {} may still be queued: {error}", jobs.join(", "))
                }
            }
        }
        followed
    }

    fn follow(&self, submitted: &mut Submitted, interrupts: &Deferral) -> Result<()> {
        let mut attempts = vec![0; self.shards as usize];
        let mut to_submit: Vec<u64> = (0..self.shards).collect();
        let (started, mut last_answer, mut last_count) = (Instant::now(), Instant::now(), 0);
        while !(to_submit.is_empty() && submitted.0.is_empty()) {
            if !to_submit.is_empty() {
                let job = self.submit(&to_submit)?;
                for shard in to_submit.drain(..) {
                    attempts[shard as usize] += 1;
                    submitted.0.insert(shard, job.clone());
                }
            }
            let wake =
                Instant::now() + (started.elapsed() / 20).clamp(Duration::from_millis(500), LONGEST_POLL);
            while Instant::now() < wake {
                if interrupts.is_requested() {
                    return Ok(());
                }
                std::thread::sleep(Duration::from_millis(50));
            }
            let ended = match submitted.take_ended() {
                Ok(ended) => ended,
                Err(_) if last_answer.elapsed() < OUTAGE_PATIENCE => continue,
                Err(error) => return Err(error),
            };
            last_answer = Instant::now();
            for (shard, state) in ended.into_iter().filter(|(shard, _)| !self.has_finished(*shard)) {
                if attempts[shard as usize] >= MAX_ATTEMPTS {
                    let log = self.folder.join(format!("shard-{shard}.log"));
                    let problem = format!("shard {shard} died {MAX_ATTEMPTS} times, last as {state}");
                    return Err(Error::failed(format!("{problem}; see {}", log.display())));
                }
                eprintln!("shard {shard} ended unfinished ({state}); resubmitting it");
                to_submit.push(shard);
            }
            let count = self.shards as usize - submitted.0.len() - to_submit.len();
            if std::mem::replace(&mut last_count, count) != count {
                eprintln!("{count} of {} shards finished", self.shards);
            }
        }
        Ok(())
    }

    fn manifests(&self, shard: u64) -> impl Iterator<Item = PathBuf> {
        self.experiments.iter().map(move |name| self.folder.join(shard.to_string()).join(name).join(MANIFEST))
    }

    fn has_finished(&self, shard: u64) -> bool {
        self.manifests(shard).all(|path| path.is_file())
    }

    fn submit(&self, shards: &[u64]) -> Result<String> {
        let tasks = match shards.len() as u64 {
            all if all == self.shards => format!("0-{}", all - 1),
            _ => shards.iter().map(u64::to_string).collect::<Vec<_>>().join(","),
        };
        let mut sbatch = Command::new("sbatch");
        sbatch.current_dir(&self.folder).args(["--parsable", "--job-name=bayesbench", "--ntasks=1"]);
        sbatch.args(["--output=shard-%a.log", "--open-mode=append", &format!("--array={tasks}")]);
        let answer = call(sbatch.args(&self.resources).arg("task.sh")).map_err(Error::input)?;
        // The answer is the job's number, then perhaps a semicolon and the cluster's name.
        let job = answer.lines().next_back().and_then(|line| line.trim().split(';').next());
        let job = job.filter(|job| job.parse::<u64>().is_ok());
        let job = job.ok_or_else(|| Error::failed(format!("sbatch gave no job number: {answer}")))?;
        eprintln!("submitted Slurm job {job} for shards {tasks}");
        Ok(job.to_owned())
    }

    fn script(&self) -> String {
        let command: Vec<String> = self.command.iter().map(|word| quoted(word)).collect();
        format!(
            "#!/bin/sh\nexec {} \\\n  --shard \"$SLURM_ARRAY_TASK_ID/{}\" --out {}/\"$SLURM_ARRAY_TASK_ID\" \\\n  \
             --jobs \"${{SLURM_CPUS_PER_TASK:-1}}\"\n",
            command.join(" "),
            self.shards,
            quoted(&self.folder.to_string_lossy()),
        )
    }
}

/// The job that each queued or running shard belongs to.
#[derive(Default)]
struct Submitted(BTreeMap<u64, String>);

impl Submitted {
    fn jobs(&self) -> Vec<String> {
        self.0.values().cloned().collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Removes the shards whose tasks have ended, and returns them with their last states.
    fn take_ended(&mut self) -> Result<Vec<(u64, String)>> {
        let mut squeue = Command::new("squeue");
        squeue.args(["--noheader", "--array", "--all", "--states=all", "--format=%F %K %T"]);
        let listing = match call(squeue.arg(format!("--jobs={}", self.jobs().join(",")))) {
            // The controller forgets a job some minutes after it ends.
            Err(error) if error.to_string().contains("Invalid job id") => String::new(),
            listing => listing?,
        };
        let states: BTreeMap<&str, &str> =
            listing.lines().filter_map(|line| line.trim().rsplit_once(' ')).collect();
        let state_of = |shard: u64, job: &str| states.get(format!("{job} {shard}").as_str()).copied();
        let ended = self
            .0
            .extract_if(.., |&shard, job| state_of(shard, job).is_none_or(|state| ENDED.contains(&state)));
        Ok(ended
            .map(|(shard, job)| (shard, state_of(shard, &job).unwrap_or("gone from the queue").to_owned()))
            .collect())
    }
}

/// Runs one of Slurm's commands, and returns what it printed.
fn call(command: &mut Command) -> Result<String> {
    let name = Path::new(command.get_program()).display().to_string();
    // Ctrl-C must not kill sbatch between submitting a job and telling us its number.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    // A user's defaults for squeue and scancel could hide our tasks, and sbatch must not wait.
    for (variable, _) in std::env::vars_os() {
        if ["SQUEUE_", "SCANCEL_", "SBATCH_WAIT"]
            .iter()
            .any(|prefix| variable.to_string_lossy().starts_with(prefix))
        {
            command.env_remove(variable);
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

/// One word to the shell, whatever it holds.
fn quoted(word: &str) -> String {
    format!("'{}'", word.replace('\'', r"'\''"))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn the_script_passes_every_word_as_it_is() {
        let awkward = ["it's $(echo no) `echo no`", "two\nlines; \"quoted\" \\", "*"];
        let array = Array {
            command: ["printf", "<%s>"].iter().chain(&awkward).map(|word| word.to_string()).collect(),
            resources: Vec::new(),
            shards: 4,
            experiments: Vec::new(),
            folder: "/a $HOME's folder".into(),
        };
        let mut shell = Command::new("sh");
        shell.args(["-c", &array.script()]).env("SLURM_ARRAY_TASK_ID", "3").env("SLURM_CPUS_PER_TASK", "2");
        let added = ["--shard", "3/4", "--out", "/a $HOME's folder/3", "--jobs", "2"];
        let expected: String = awkward.iter().chain(&added).map(|word| format!("<{word}>")).collect();
        assert_eq!(call(&mut shell).unwrap(), expected);
    }
}
