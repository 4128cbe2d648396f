//! A job's clock: its time limit, and the CPU time of the programs that it starts.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

thread_local! {
    // A job owns its thread, so this spares every inner loop one more argument.
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
    static CHARGED_SECONDS: Cell<f64> = const { Cell::new(0.0) };
}

/// Sets the moment at which the job on this thread runs out of time.
pub fn set_deadline(deadline: Option<Instant>) {
    DEADLINE.set(deadline);
}

/// The time that this thread's job has left, if it has a limit.
pub fn time_left() -> Option<Duration> {
    DEADLINE.get().map(|deadline| deadline.saturating_duration_since(Instant::now()))
}

/// Fails once the job is out of time. Long loops call it every few hundred rounds.
pub fn checkpoint() -> Result<()> {
    match time_left() {
        Some(Duration::ZERO) => Err(Error::failed("the time limit was reached")),
        _ => Ok(()),
    }
}

/// Charges this thread's job for CPU time that another process spent on its behalf.
pub fn charge_cpu_seconds(seconds: f64) {
    CHARGED_SECONDS.set(CHARGED_SECONDS.get() + seconds);
}

/// The CPU time charged on this thread since the last call.
pub fn take_charged_cpu_seconds() -> f64 {
    CHARGED_SECONDS.take()
}
