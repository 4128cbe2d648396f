//! Runs shards as a Slurm job array, follows it, and resubmits the shards that died.
//!
//! A shard has finished when its manifests exist, whatever Slurm says of its task. That needs no
//! accounting database, and a shard with failed jobs is not taken for one that died.

mod commands;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use self::commands::{Job, Options, Queue};
use crate::error::{Error, Result};
use crate::numerics::Monitor;
use crate::store::{Log, MANIFEST, remove_file, write_file};

const MAX_ATTEMPTS: usize = 3;
/// How often in a row sbatch may refuse, once no task is left whose end could make room.
const MAX_REFUSALS: u32 = 4;
const SHORTEST_POLL: Duration = Duration::from_millis(500);
/// Polls slow down to this, to spare a shared controller.
const LONGEST_POLL: Duration = Duration::from_secs(30);
/// How long a controller may be out of reach, as during a restart.
const OUTAGE_PATIENCE: Duration = Duration::from_secs(900);
/// NFS may deny for 60 seconds (`acdirmax`) a file that another machine has made.
const VISIBILITY_PATIENCE: Duration = Duration::from_secs(65);
/// The states, in squeue(1), of a task that was cut short and does not come back.
const DIED: [&str; 8] =
    ["BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"];

/// A job array in which each task runs one shard.
pub struct Array {
    /// The program and its arguments, to which each task adds `--shard`, `--out` and `--jobs`.
    /// It exits with status 0 once its shard is written, even if jobs failed.
    pub command: Vec<String>,
    /// Options for sbatch, such as `--partition=short`.
    pub resources: Vec<String>,
    pub shards: u64,
    /// The names of the experiments that each shard must finish.
    pub experiments: Vec<String>,
    /// An absolute path, which the nodes share, for the script, the logs and the shards' results.
    pub folder: PathBuf,
}

/// Where the unfinished shards stand.
#[derive(Default)]
struct Shards {
    to_submit: BTreeSet<u64>,
    submitted: BTreeMap<u64, Task>,
    attempts: BTreeMap<u64, usize>,
    /// Why each shard that was given up was.
    lost: Vec<String>,
}

struct Task {
    job: Job,
    was_seen_to_start: bool,
    /// When it was first seen to have ended without any sign of dying.
    ended: Option<Instant>,
}

impl Shards {
    fn jobs(&self) -> BTreeSet<&Job> {
        self.submitted.values().map(|task| &task.job).collect()
    }
}

impl Array {
    /// The folder of each experiment of one shard.
    pub fn parts(&self, shard: u64) -> impl Iterator<Item = PathBuf> {
        self.experiments.iter().map(move |name| self.folder.join(shard.to_string()).join(name))
    }

    /// Returns once every shard has finished or been given up. Cancelling cancels what is queued.
    pub fn run(&self, monitor: &Monitor) -> Result<()> {
        let options = Options::read(&self.resources)?;
        write_file(&self.folder.join("task.sh"), self.script())?;
        // An earlier run's manifests must not pass for this one's. Its records still save work.
        let mut parts = (0..self.shards).flat_map(|shard| self.parts(shard));
        parts.try_for_each(|part| remove_file(&part.join(MANIFEST)))?;
        let mut shards = Shards { to_submit: (0..self.shards).collect(), ..Shards::default() };
        let followed = self.follow(&mut shards, &options, monitor);
        for job in shards.jobs() {
            monitor.say(match job.cancel() {
                Ok(()) => format!("cancelled Slurm job {job}; finished jobs are kept"),
                Err(error) => format!("warning: Slurm job {job} may still be queued: {error}"),
            });
        }
        followed?;
        if shards.lost.is_empty() {
            return Ok(());
        }
        let lost = shards.lost.join("\n");
        Err(Error::failed(format!("{lost}\nFinished jobs are kept, and the same command resumes.")))
    }

    /// One shard's trouble stops no other.
    fn follow(&self, shards: &mut Shards, options: &Options, monitor: &Monitor) -> Result<()> {
        monitor.check()?;
        self.submit(shards, options, monitor)?;
        let (started, mut last_answer) = (Instant::now(), Instant::now());
        let (mut refusals, mut last_refusal, mut last_count) = (0, None, 0);
        while !(shards.to_submit.is_empty() && shards.submitted.is_empty()) {
            let pause = (started.elapsed() / 20).max(SHORTEST_POLL * 2u32.pow(refusals));
            wait(pause.min(LONGEST_POLL), monitor)?;
            match Queue::of(shards.jobs()) {
                Ok(queue) => {
                    last_answer = Instant::now();
                    self.collect_ended(shards, &queue, monitor);
                }
                Err(error) if last_answer.elapsed() > OUTAGE_PATIENCE => return Err(error),
                Err(_) => shards.submitted.retain(|&shard, _| !self.has_finished(shard)),
            }
            let unfinished = shards.submitted.len() + shards.to_submit.len() + shards.lost.len();
            let count = self.shards as usize - unfinished;
            if std::mem::replace(&mut last_count, count) != count {
                monitor.say(format!("{count} of {} shards finished", self.shards));
            }
            let refusal = self.submit(shards, options, monitor).err();
            refusals = if refusal.is_some() && shards.submitted.is_empty() { refusals + 1 } else { 0 };
            match &refusal {
                Some(error) if refusals > MAX_REFUSALS => {
                    let left = std::mem::take(&mut shards.to_submit).into_iter().collect::<Vec<_>>();
                    shards.lost.push(format!("cannot resubmit shards {}: {error}", commands::ranges(&left)));
                }
                Some(error) if refusal != last_refusal => {
                    monitor.say(format!("warning: {error}; trying again"))
                }
                _ => {}
            }
            last_refusal = refusal;
        }
        Ok(())
    }

    fn submit(&self, shards: &mut Shards, options: &Options, monitor: &Monitor) -> Result<()> {
        // Slurm throttles each array by itself, so a second may take only what the first leaves.
        let room = match (options.throttle, shards.submitted.len()) {
            (Some(most), queued @ 1..) => most.saturating_sub(queued),
            _ => usize::MAX,
        };
        let chosen: Vec<u64> = shards.to_submit.iter().copied().take(room).collect();
        if !chosen.is_empty() {
            let tasks = commands::ranges(&chosen);
            let job = commands::submit(&self.folder, &tasks, options)?;
            monitor.say(format!("submitted Slurm job {job} for shards {tasks}"));
            for shard in chosen {
                shards.to_submit.remove(&shard);
                *shards.attempts.entry(shard).or_default() += 1;
                shards
                    .submitted
                    .insert(shard, Task { job: job.clone(), was_seen_to_start: false, ended: None });
            }
        }
        Ok(())
    }

    /// Takes out the shards whose tasks have ended, and queues again those that died.
    fn collect_ended(&self, shards: &mut Shards, queue: &Queue, monitor: &Monitor) {
        shards.submitted.retain(|&shard, task| {
            let state = queue.state(&task.job, shard);
            task.was_seen_to_start |= state.is_some_and(|state| state != "PENDING");
            // Cancelled while it waits with others, a task leaves the queue without a trace.
            let was_withdrawn = || !task.was_seen_to_start && queue.has_pending(&task.job);
            let has_died = state.map_or_else(was_withdrawn, |state| DIED.contains(&state));
            if !has_died && state.is_some_and(|state| state != "COMPLETED") {
                task.ended = None;
                return true;
            }
            if self.has_finished(shard) {
                return false;
            }
            if !has_died && task.ended.get_or_insert_with(Instant::now).elapsed() < VISIBILITY_PATIENCE {
                return true;
            }
            let state = match state {
                Some("COMPLETED") => "COMPLETED, but with no results here; do the nodes share this folder?",
                state => state.unwrap_or("gone from the queue"),
            };
            if shards.attempts[&shard] < MAX_ATTEMPTS {
                monitor.say(format!("shard {shard} ended unfinished ({state}); resubmitting it"));
                shards.to_submit.insert(shard);
            } else {
                let log = self.folder.join(format!("shard-{shard}.log"));
                let problem = format!("shard {shard} died {MAX_ATTEMPTS} times, last as {state}");
                monitor.say(format!("giving up shard {shard}; the others go on"));
                shards.lost.push(format!("{problem}; see {}", log.display()));
            }
            false
        });
    }

    fn has_finished(&self, shard: u64) -> bool {
        self.parts(shard).all(|part| {
            // Opening a folder makes an NFS client ask the server about it again.
            part.ancestors().take(3).for_each(|folder| drop(folder.read_dir()));
            part.join(MANIFEST).is_file() && Log::path_in(&part).is_file()
        })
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

fn wait(pause: Duration, monitor: &Monitor) -> Result<()> {
    let wake = Instant::now() + pause;
    while Instant::now() < wake && !monitor.is_cancelled() {
        std::thread::sleep(Duration::from_millis(50));
    }
    monitor.check()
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
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &array.script()]).env("SLURM_ARRAY_TASK_ID", "3").env("SLURM_CPUS_PER_TASK", "2");
        let added = ["--shard", "3/4", "--out", "/a $HOME's folder/3", "--jobs", "2"];
        let expected: String = awkward.iter().chain(&added).map(|word| format!("<{word}>")).collect();
        assert_eq!(commands::call(&mut shell).unwrap(), expected);
    }
}
