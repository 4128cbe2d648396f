//! A job's clock: its time limit, and the CPU time of the programs that it starts.

use std::cell::Cell;
use std::time::Instant;

use super::density_error::check_fatal;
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

/// Fails once the job is out of time, or its density has failed. Long loops call it every few hundred rounds.
pub fn checkpoint() -> Result<()> {
    match DEADLINE.get() {
        Some(deadline) if Instant::now() >= deadline => Err(Error::failed("the time limit was reached")),
        _ => check_fatal(),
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
