//! Progress on standard error: a bar on a terminal, and an occasional line in a log.

use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

const LINE_INTERVAL: Duration = Duration::from_secs(30);

pub struct Progress {
    bar: ProgressBar,
    total: u64,
    started: Instant,
    last_line: Instant,
}

impl Progress {
    pub fn new(total: u64) -> Self {
        let style = ProgressStyle::with_template("{bar:30} {human_pos}/{human_len} jobs, {wide_msg}");
        let bar = ProgressBar::new(total).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { bar, total, started: Instant::now(), last_line: Instant::now() }
    }

    pub fn show(&mut self, done: u64, experiment: &str) {
        // Jobs differ so much that the whole run's pace predicts better than the latest.
        let left = match done {
            0 => "starting".to_owned(),
            _ => {
                let ahead = self.total.saturating_sub(done) as f64 / done as f64;
                format!("about {} left", HumanDuration(self.started.elapsed().mul_f64(ahead)))
            }
        };
        if !self.bar.is_hidden() {
            self.bar.set_position(done);
            self.bar.set_message(format!("{left}: {experiment}"));
        } else if self.last_line.elapsed() >= LINE_INTERVAL {
            self.last_line = Instant::now();
            eprintln!("{done}/{} jobs, {left}: {experiment}", self.total);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
