//! Lets a job that has passed its time limit stop, so that it gives its core back.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

thread_local! {
    // A job owns its thread, so this spares every inner loop one more argument.
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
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
