//! A job's clock: its time limit, its cancellation, and the CPU time of the programs that it starts.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::density_error::check_fatal;
use crate::error::{Error, Result};

thread_local! {
    // A job owns its thread, so this spares every inner loop one more argument.
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
    static CANCELLED: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
    static CHARGED_SECONDS: Cell<f64> = const { Cell::new(0.0) };
}

/// Sets the moment at which the job on this thread runs out of time.
pub fn set_deadline(deadline: Option<Instant>) {
    DEADLINE.set(deadline);
}

/// Ties a new thread, for its whole life, to a monitor's flag.
pub(super) fn set_cancellation(flag: Arc<AtomicBool>) {
    CANCELLED.with(|cell| drop(cell.set(flag)));
}

/// Fails once the job is cancelled or out of time, or its density has failed. Long loops call it
/// every few hundred rounds.
pub fn checkpoint() -> Result<()> {
    if CANCELLED.with(|cell| cell.get().is_some_and(|flag| flag.load(Ordering::Relaxed))) {
        return Err(Error::Cancelled);
    }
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
