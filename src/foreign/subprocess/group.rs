//! A child process with its descendants, which end together and are charged together.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::numerics::charge_cpu_seconds;

/// The groups that are running. The system totals the CPU time of all children that have been
/// waited for, so this lock also lets one thread at a time see what its own child adds.
static RUNNING: Mutex<Vec<u32>> = Mutex::new(Vec::new());

fn running() -> MutexGuard<'static, Vec<u32>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Kills every program that jobs have started. Their groups do not receive the terminal's Ctrl-C.
pub fn stop_programs() {
    running().iter().copied().for_each(system::kill_group);
}

pub struct Group {
    pub child: Child,
    status: Option<ExitStatus>,
}

impl Group {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        system::lead_group(command);
        let mut running = running();
        let child = command.spawn()?;
        running.push(child.id());
        Ok(Self { child, status: None })
    }

    /// How the child ended, if it has. Then the job is charged, and stray descendants are killed.
    pub fn poll(&mut self) -> io::Result<Option<ExitStatus>> {
        if self.status.is_none() {
            let mut running = running();
            let before = system::children_cpu_seconds();
            self.status = self.child.try_wait()?;
            if self.status.is_some() {
                charge_cpu_seconds(system::children_cpu_seconds() - before);
                system::kill_group(self.child.id());
                running.retain(|id| *id != self.child.id());
            }
        }
        Ok(self.status)
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        if self.status.is_none() && self.child.kill().is_ok() {
            while matches!(self.poll(), Ok(None)) {
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
        }
    }
}

#[cfg(unix)]
mod system {
    use std::os::unix::process::CommandExt;

    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::signal::{Signal, killpg};
    use nix::sys::time::TimeValLike;
    use nix::unistd::Pid;

    pub fn lead_group(command: &mut std::process::Command) {
        command.process_group(0);
    }

    pub fn kill_group(leader: u32) {
        // It fails only when the group has already ended.
        let _ = killpg(Pid::from_raw(leader.cast_signed()), Signal::SIGKILL);
    }

    pub fn children_cpu_seconds() -> f64 {
        getrusage(UsageWho::RUSAGE_CHILDREN)
            .map_or(0.0, |usage| 1e-6 * (usage.user_time() + usage.system_time()).num_microseconds() as f64)
    }
}

/// Elsewhere only the child itself is killed, and its CPU time is not measured.
#[cfg(not(unix))]
mod system {
    pub fn lead_group(_: &mut std::process::Command) {}

    pub fn kill_group(_: u32) {}

    pub fn children_cpu_seconds() -> f64 {
        0.0
    }
}
