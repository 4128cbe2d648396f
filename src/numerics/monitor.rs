//! How a caller follows a long computation, and stops it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

/// What a computation says while it runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// How far the work has come. The last report of a stage has `done == total`.
    #[non_exhaustive]
    Steps {
        /// The steps that have ended.
        done: u64,
        /// The steps in this stage.
        total: u64,
        /// What a step is, in the plural: "jobs", "iterations".
        unit: &'a str,
        /// What is being worked on.
        subject: &'a str,
    },
    /// A line for a log, such as "submitted Slurm job 12".
    Message(&'a str),
}

type Listener = dyn Fn(Progress<'_>) + Send + Sync;

/// Hears a computation's progress, and can cancel it. Its clones share one cancellation.
/// The default is silent.
///
/// ```
/// use bayesbench::{Monitor, Progress};
///
/// let monitor = Monitor::new(|progress| {
///     if let Progress::Steps { done, total, unit, .. } = progress {
///         eprintln!("{done} of {total} {unit}");
///     }
/// });
/// let stop_button = monitor.clone();
/// std::thread::spawn(move || stop_button.cancel()).join().unwrap();
/// assert!(monitor.is_cancelled());
/// ```
#[derive(Clone, Default)]
pub struct Monitor {
    cancelled: Arc<AtomicBool>,
    listener: Option<Arc<Listener>>,
}

impl Monitor {
    /// A monitor that calls `listener`, from any thread, with each report.
    pub fn new(listener: impl Fn(Progress<'_>) + Send + Sync + 'static) -> Self {
        Self { cancelled: Arc::default(), listener: Some(Arc::new(listener)) }
    }

    /// Makes every computation that has this monitor end soon, with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::SeqCst);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::SeqCst)
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn steps(&self, done: u64, total: u64, unit: &str, subject: &str) {
        self.listener.iter().for_each(|listener| listener(Progress::Steps { done, total, unit, subject }));
    }

    pub(crate) fn say(&self, message: impl fmt::Display) {
        self.listener.iter().for_each(|listener| listener(Progress::Message(&message.to_string())));
    }

    /// Runs `work` so that `checkpoint` sees this monitor, in parallel iterators too. It has as
    /// many threads as the caller's rayon pool.
    pub(crate) fn watch<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        self.check()?;
        let result = self.pool(rayon::current_num_threads())?.install(work);
        // Code that falls back on an error may have taken the cancellation for one.
        self.check().and(result)
    }

    /// Threads that answer to this monitor.
    pub(crate) fn pool(&self, threads: usize) -> Result<rayon::ThreadPool> {
        const STACK_BYTES: usize = 16 << 20;
        let cancelled = self.cancelled.clone();
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
        let pool =
            builder.start_handler(move |_| super::deadline::set_cancellation(cancelled.clone())).build();
        pool.map_err(|cause| Error::failed(format!("cannot start a thread: {cause}")))
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::checkpoint;

    #[test]
    fn cancelling_reaches_every_worker_and_no_other_computation() {
        let monitor = Monitor::default();
        let mut seen = Vec::new();
        let result = Monitor::default().pool(3).unwrap().install(|| {
            let result = monitor.watch(|| {
                assert_eq!(rayon::broadcast(|_| checkpoint()), [Ok(()), Ok(()), Ok(())]);
                monitor.cancel();
                seen = rayon::broadcast(|_| checkpoint());
                Ok("a fallback's answer")
            });
            assert_eq!(checkpoint(), Ok(()));
            result
        });
        assert_eq!(seen, vec![Err(Error::Cancelled); 3]);
        assert_eq!(result, Err(Error::Cancelled));
    }
}
