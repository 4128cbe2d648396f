//! Progress on standard error: a bar on a terminal, and an occasional line in a log.

use std::io::Write;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::{Monitor, Progress};

const LINE_INTERVAL: Duration = Duration::from_secs(30);

pub fn monitor() -> Monitor {
    let stage = Mutex::new(None::<Stage>);
    Monitor::new(move |progress| {
        let mut stage = stage.lock().unwrap_or_else(PoisonError::into_inner);
        match progress {
            Progress::Steps { done, total, .. } if done >= total => *stage = None,
            Progress::Steps { done, total, unit, subject } => {
                stage.get_or_insert_with(Stage::new).show(done, total, unit, subject);
            }
            Progress::Message(message) => {
                stage.iter().for_each(|stage| stage.bar.finish_and_clear());
                stage.iter_mut().for_each(|stage| stage.bar = bar());
                log(message);
            }
        }
    })
}

/// Unlike `eprintln!`, this survives the terminal's closing, as a run under `nohup` must.
pub fn log(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

fn bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {human_pos}/{human_len} {wide_msg}");
    ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

struct Stage {
    bar: ProgressBar,
    started: Instant,
    last_line: Instant,
}

impl Stage {
    fn new() -> Self {
        Self { bar: bar(), started: Instant::now(), last_line: Instant::now() }
    }

    fn show(&mut self, done: u64, total: u64, unit: &str, subject: &str) {
        // Steps differ so much that the whole stage's pace predicts better than the latest.
        let left = match done {
            0 => "starting".to_owned(),
            _ => {
                let ahead = (total - done) as f64 / done as f64;
                format!("about {} left", HumanDuration(self.started.elapsed().mul_f64(ahead)))
            }
        };
        if !self.bar.is_hidden() {
            self.bar.set_length(total);
            self.bar.set_position(done);
            self.bar.set_message(format!("{unit}, {left}: {subject}"));
        } else if self.last_line.elapsed() >= LINE_INTERVAL {
            self.last_line = Instant::now();
            log(&format!("{done}/{total} {unit}, {left}: {subject}"));
        }
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
