//! Ctrl-C and termination signals.

use std::sync::atomic::{AtomicBool, Ordering};

/// The shell's convention for a process that was interrupted.
const INTERRUPTED_STATUS: i32 = 130;

static DEFERRED: AtomicBool = AtomicBool::new(false);
static REQUESTED: AtomicBool = AtomicBool::new(false);

/// Makes a signal end the process at once, unless a [`Deferral`] has something to save first.
pub fn handle_interrupts() {
    // A program that embeds this may have its own handler, which then stands.
    let _ = ctrlc::set_handler(|| {
        let is_second = REQUESTED.swap(true, Ordering::SeqCst);
        if is_second || !DEFERRED.load(Ordering::SeqCst) {
            exit();
        }
    });
}

/// While this lives, a signal only sets a flag. The process ends when it is dropped.
pub struct Deferral(());

impl Deferral {
    pub fn new() -> Self {
        DEFERRED.store(true, Ordering::SeqCst);
        Self(())
    }

    pub fn is_requested(&self) -> bool {
        REQUESTED.load(Ordering::SeqCst)
    }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        DEFERRED.store(false, Ordering::SeqCst);
        if self.is_requested() {
            exit();
        }
    }
}

fn exit() -> ! {
    // Outside programs have their own process groups, which the terminal's signal misses.
    crate::catalog::stop_programs();
    std::process::exit(INTERRUPTED_STATUS)
}
