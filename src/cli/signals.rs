//! Ctrl-C, hang-ups and requests to terminate.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Monitor, stop_programs};

/// The shell's convention for a process that was interrupted.
pub const INTERRUPTED_STATUS: u8 = 130;

static IS_CANCELLING: AtomicBool = AtomicBool::new(false);

/// Makes a signal end the process at once, except within [`cancelling`]. Call it before any
/// thread is started.
pub fn handle(monitor: Monitor) {
    let handler = move || {
        let is_second = monitor.is_cancelled();
        monitor.cancel();
        // Outside programs have their own process groups, which the terminal's signal misses.
        stop_programs();
        if is_second || !IS_CANCELLING.load(Ordering::SeqCst) {
            std::process::exit(INTERRUPTED_STATUS.into());
        }
    };
    // It fails if a program that embeds this has set its own handler, which then stands.
    keeping_inherited(|| drop(ctrlc::set_handler(handler)));
}

/// Runs work that has something to save, so that a first signal only cancels its monitor.
pub fn cancelling<T>(work: impl FnOnce() -> T) -> T {
    IS_CANCELLING.store(true, Ordering::SeqCst);
    let result = work();
    IS_CANCELLING.store(false, Ordering::SeqCst);
    result
}

/// Installs handlers, but only for the signals that would have killed the process. `nohup` ignores
/// SIGHUP, and a script's `&` SIGINT, so that the command outlives them.
#[cfg(unix)]
#[expect(unsafe_code, reason = "only sigaction can tell whether a signal is ignored")]
fn keeping_inherited(install: impl FnOnce()) {
    use nix::libc::{SIG_DFL, SIG_IGN, c_int, sigaction};
    use nix::sys::signal::Signal::{SIGCHLD, SIGHUP, SIGINT, SIGTERM};
    use nix::sys::signal::{SigSet, SigmaskHow, Signal};

    // SAFETY: all zeros is a valid `sigaction`, and a null pointer only asks.
    let get = |signal: Signal| unsafe {
        let mut action: sigaction = std::mem::zeroed();
        sigaction(signal as c_int, std::ptr::null(), &raw mut action);
        action
    };
    // SAFETY: each action is one that the process had a moment ago, or the default.
    let set = |signal: Signal, action: sigaction| unsafe {
        sigaction(signal as c_int, &raw const action, std::ptr::null_mut());
    };
    let inherited = [SIGHUP, SIGINT, SIGTERM].map(|signal| (signal, get(signal)));
    // Held back meanwhile, a signal that is to be ignored never meets the handler.
    let mask = inherited
        .iter()
        .map(|(signal, _)| *signal)
        .collect::<SigSet>()
        .thread_swap_mask(SigmaskHow::SIG_BLOCK);
    install();
    inherited
        .into_iter()
        .filter(|(_, action)| action.sa_sigaction != SIG_DFL)
        .for_each(|(signal, action)| set(signal, action));
    let _ = mask.and_then(|mask| mask.thread_set_mask());
    // While SIGCHLD is ignored the system discards the exit status of sbatch and of every program.
    let mut children = get(SIGCHLD);
    if children.sa_sigaction == SIG_IGN {
        children.sa_sigaction = SIG_DFL;
        set(SIGCHLD, children);
    }
}

#[cfg(not(unix))]
fn keeping_inherited(install: impl FnOnce()) {
    install();
}
