//! Runs the jobs of all plans from one queue, and stores each as it ends.
//!
//! Each worker is a rayon pool of one thread. Parallel code inside a method then stays on its
//! job's thread, which makes the job's CPU time exact, and a worker that overruns its time limit
//! can be left behind and replaced.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::Plan;
use super::job::run_job;
use crate::error::{Error, Result, catch_panic};
use crate::experiment::{Group, JobId};
use crate::numerics::{Monitor, set_deadline};
use crate::store::{Frame, Log, Outcome, Record};

const TICK: Duration = Duration::from_millis(50);
/// The records of shorter jobs wait for the next tick, which saves a system call each.
const FLUSH_AFTER_SECONDS: f64 = 1e-3;
/// How long a job past its limit has to stop by itself.
const GRACE: Duration = Duration::from_secs(1);

struct Task {
    plan: usize,
    group: Group,
    replicate: u64,
    id: JobId,
}

struct Shared {
    plans: Vec<Plan>,
    replicates_with_draws: Vec<u64>,
    queue: Mutex<Box<dyn Iterator<Item = Task> + Send>>,
    /// Emptied when the run ends, after which nothing more is stored.
    logs: Mutex<Vec<Log>>,
    done: AtomicU64,
    latest_plan: AtomicUsize,
    caller: Monitor,
    /// What the workers answer to. It is cancelled when the run ends, for whatever reason.
    workers: Monitor,
}

struct Running {
    plan: usize,
    id: JobId,
    started: Instant,
}

/// A worker's job. Whoever takes it out, the worker or the supervisor, stores its record.
type Slot = Arc<Mutex<Option<Running>>>;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs the `pending` jobs that the logs, one for each plan, lack. Returns the logs, flushed.
pub fn execute(
    plans: &[Plan],
    logs: Vec<Log>,
    pending: u64,
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<Log>> {
    let tasks = plans.iter().cloned().enumerate().collect::<Vec<_>>().into_iter().flat_map(|(plan, jobs)| {
        jobs.jobs().map(move |(group, replicate, id)| Task { plan, group, replicate, id })
    });
    let shared = Arc::new(Shared {
        plans: plans.to_vec(),
        replicates_with_draws: plans.iter().map(|plan| plan.experiment.replicates_with_draws()).collect(),
        queue: Mutex::new(Box::new(tasks)),
        logs: Mutex::new(logs),
        done: AtomicU64::new(0),
        latest_plan: AtomicUsize::new(0),
        caller: monitor.clone(),
        workers: Monitor::default(),
    });
    let supervised = supervise(&shared, pending, threads);
    let mut logs = std::mem::take(&mut *lock(&shared.logs));
    let flushed = logs.iter_mut().try_for_each(Log::flush);
    shared.workers.cancel();
    // Each worker holds `shared` until it has stopped, and with it any program that its job started.
    let stopping = Instant::now();
    while supervised.is_err() && Arc::strong_count(&shared) > 1 && stopping.elapsed() < GRACE {
        std::thread::sleep(Duration::from_millis(2));
    }
    monitor.steps(pending, pending, "jobs", "");
    if supervised == Err(Error::Cancelled) {
        let done = shared.done.load(Ordering::Relaxed);
        monitor.say(format!(
            "interrupted after {done} of {pending} jobs; they are kept, and the same command resumes"
        ));
    }
    supervised.and(flushed).map(|()| logs)
}

fn supervise(shared: &Arc<Shared>, pending: u64, threads: usize) -> Result<()> {
    let (ended, endings) = mpsc::channel();
    let mut working = threads.min(pending as usize);
    let mut slots = (0..working).map(|_| start_worker(shared, ended.clone())).collect::<Result<Vec<_>>>()?;
    while working > 0 && !shared.caller.is_cancelled() {
        if let Ok(ending) = endings.recv_timeout(TICK) {
            ending?;
            working -= 1;
        }
        for slot in &mut slots {
            let limit = |job: &Running| shared.plans[job.plan].experiment.time_limit;
            let overdue = lock(slot)
                .take_if(|job| limit(job).is_some_and(|limit| job.started.elapsed() > limit + GRACE));
            if let Some(job) = overdue {
                let seconds = job.started.elapsed().as_secs_f64();
                let outcome = Outcome::Failed("the time limit was reached".to_owned());
                shared.store(&job, &Record { outcome, cpu_seconds: seconds, wall_seconds: seconds })?;
                *slot = start_worker(shared, ended.clone())?;
            }
        }
        lock(&shared.logs).iter_mut().try_for_each(Log::flush)?;
        let latest = &shared.plans[shared.latest_plan.load(Ordering::Relaxed)];
        shared.caller.steps(shared.done.load(Ordering::Relaxed), pending, "jobs", &latest.experiment.name);
    }
    shared.caller.check()
}

fn start_worker(shared: &Arc<Shared>, ended: Sender<Result<()>>) -> Result<Slot> {
    let pool = shared.workers.pool(1)?;
    let slot = Slot::default();
    let (shared, own_slot) = (shared.clone(), slot.clone());
    pool.spawn(move || {
        // A worker that was replaced no longer counts, so it ends in silence.
        if let Some(ending) = catch_panic(|| work(&shared, &own_slot)).transpose() {
            let _ = ended.send(ending);
        }
    });
    Ok(slot)
}

/// Runs jobs until there are none; `None` if the worker was replaced meanwhile.
fn work(shared: &Shared, slot: &Slot) -> Result<Option<()>> {
    while let Some(Task { plan, group, replicate, id }) = shared.next_task() {
        let started = Instant::now();
        set_deadline(shared.plans[plan].experiment.time_limit.map(|limit| started + limit));
        *lock(slot) = Some(Running { plan, id, started });
        let record = run_job(&group, replicate, replicate <= shared.replicates_with_draws[plan]);
        let Some(job) = lock(slot).take() else { return Ok(None) };
        // Whatever cancelled the run may have spoilt the job, as by killing its program.
        shared.caller.check()?;
        shared.store(&job, &record)?;
    }
    Ok(Some(()))
}

impl Shared {
    fn next_task(&self) -> Option<Task> {
        let mut queue = lock(&self.queue);
        loop {
            let task = queue.next()?;
            let needs_draws = task.replicate <= self.replicates_with_draws[task.plan];
            let is_finished = lock(&self.logs).get(task.plan)?.is_finished(task.id, needs_draws);
            if self.plans[task.plan].force || !is_finished {
                self.latest_plan.store(task.plan, Ordering::Relaxed);
                return Some(task);
            }
        }
    }

    fn store(&self, job: &Running, record: &Record) -> Result<()> {
        let frame = Frame::new(job.id, record)?;
        if let Some(log) = lock(&self.logs).get_mut(job.plan) {
            log.append(&frame)?;
            // A crash in a Stan library takes the process with it, and whatever has not been written.
            let may_crash =
                |plan: &Plan| plan.experiment.stan_engine.is_some() || plan.experiment.runs_programs;
            if record.wall_seconds > FLUSH_AFTER_SECONDS || self.plans.iter().any(may_crash) {
                log.flush()?;
            }
            self.done.fetch_add(1, Ordering::Relaxed);
        }
        Ok(())
    }
}
