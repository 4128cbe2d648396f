//! Bias, RMSE and coverage over the replicates of one target and method.

use std::collections::HashMap;

use crate::output::{Estimate, Status};
use crate::store::{Outcome, Record};

/// A running mean and sum of squares, by Welford's updates.
#[derive(Debug, Clone, Copy, Default)]
pub struct Running {
    count: u64,
    mean: f64,
    squares: f64,
}

impl Running {
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        if value.is_finite() && self.mean.is_finite() {
            let step = value - self.mean;
            self.mean += step / self.count as f64;
            self.squares += step * (value - self.mean);
        } else {
            (self.mean, self.squares) = (self.mean + value, f64::NAN);
        }
    }

    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then_some(self.mean)
    }

    pub fn sd(&self) -> Option<f64> {
        (self.count > 1).then(|| (self.squares / (self.count - 1) as f64).sqrt()).filter(|sd| !sd.is_nan())
    }

    /// The standard error of the mean.
    pub fn std_error(&self) -> Option<f64> {
        Some(self.sd()? / (self.count as f64).sqrt())
    }
}

/// What the replicates say of one quantity.
#[derive(Debug, Clone, Default)]
pub struct Summary {
    pub quantity: String,
    pub values: Running,
    pub truths: Running,
    pub errors: Running,
    pub squared_errors: Running,
    /// Whether two stated errors reach the truth, where there are both.
    pub covered: Running,
    stated_variances: Running,
    pub failures: u64,
    pub flagged: u64,
    /// The first status other than `ok`.
    problem: Option<String>,
}

impl Summary {
    fn add(&mut self, estimate: &Estimate, truth: Option<f64>) {
        if estimate.status != Status::Ok {
            self.problem.get_or_insert_with(|| estimate.status.to_string());
            *(if estimate.status.is_usable() { &mut self.flagged } else { &mut self.failures }) += 1;
        }
        if !estimate.status.is_usable() {
            return;
        }
        self.values.add(estimate.value);
        if let Some(error) = estimate.std_error {
            self.stated_variances.add(error * error);
        }
        if let Some(truth) = truth {
            let error = if estimate.value == truth { 0.0 } else { estimate.value - truth };
            self.truths.add(truth);
            self.errors.add(error);
            self.squared_errors.add(error * error);
            if let Some(stated) = estimate.std_error.filter(|&stated| stated > 0.0) {
                self.covered.add(f64::from(error.abs() <= 2.0 * stated));
            }
        }
    }

    /// The replicates that gave a usable value.
    pub fn replicates(&self) -> u64 {
        self.values.count
    }

    pub fn status(&self) -> &str {
        self.problem.as_deref().unwrap_or("ok")
    }

    /// The standard error of the mean of `values` or of `errors`: the larger of what their spread
    /// and the stated errors imply, since few replicates or a faulty method can understate either.
    pub fn std_error_of(&self, mean: &Running) -> Option<f64> {
        let stated = self.stated_variances.mean().filter(|_| mean.count > 0);
        match (stated.map(|variance| (variance / mean.count as f64).sqrt()), mean.std_error()) {
            (Some(stated), spread) => Some(stated.max(spread.unwrap_or(0.0))),
            // Identical approximations have an unknown error, not none.
            (None, spread) => spread.filter(|&spread| spread > 0.0),
        }
    }

    pub fn rmse(&self) -> Option<f64> {
        self.squared_errors.mean().map(f64::sqrt)
    }

    /// By the delta method.
    pub fn rmse_error(&self) -> Option<f64> {
        Some(self.squared_errors.std_error()? / (2.0 * self.rmse()?)).filter(|&error| error > 0.0)
    }
}

/// Gathers the records of one group.
#[derive(Default)]
pub struct GroupSummary {
    quantities: Vec<Summary>,
    positions: HashMap<String, usize>,
    failed_jobs: u64,
    job_problem: Option<String>,
    pub cpu_seconds: Running,
}

impl GroupSummary {
    pub fn add(&mut self, record: &Record) {
        let Outcome::Done(finding) = &record.outcome else {
            self.failed_jobs += u64::from(matches!(record.outcome, Outcome::Failed(_)));
            self.job_problem.get_or_insert_with(|| record.outcome.status());
            return;
        };
        self.cpu_seconds.add(record.cpu_seconds);
        for ((quantity, estimate), &truth) in finding.output.estimates().zip(&finding.truths) {
            let position = self.positions.get(quantity).copied().unwrap_or_else(|| {
                self.positions.insert(quantity.to_owned(), self.quantities.len());
                self.quantities.push(Summary { quantity: quantity.to_owned(), ..Summary::default() });
                self.quantities.len() - 1
            });
            self.quantities[position].add(estimate, truth);
        }
    }

    /// A summary for each quantity. A group without any has one, unnamed, for its status.
    pub fn finish(mut self) -> Vec<Summary> {
        if self.quantities.is_empty() {
            self.quantities.push(Summary::default());
        }
        for summary in &mut self.quantities {
            summary.failures += self.failed_jobs;
            summary.problem = self.job_problem.clone().or(summary.problem.take());
        }
        self.quantities
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::Output;
    use crate::store::Finding;

    #[test]
    fn unconverged_and_failed_replicates_are_counted_and_left_out() {
        let mut group = GroupSummary::default();
        let record = |outcome| Record { outcome, cpu_seconds: 0.0, wall_seconds: 0.0 };
        for (value, status) in [
            (11.0, Status::Ok),
            (7.0, Status::Unreliable("why".into())),
            (1e9, Status::NotConverged("why".into())),
        ] {
            let mut output = Output::default();
            output.push("x", Estimate::simulated(value, 1.0).with_status(status));
            let finding = Finding {
                output,
                truths: vec![Some(10.0)],
                true_densities: Vec::new(),
                dropped_draws: false,
            };
            group.add(&record(Outcome::Done(finding)));
        }
        group.add(&record(Outcome::Failed("why".into())));
        let summary = &group.finish()[0];
        assert_eq!((summary.replicates(), summary.failures, summary.flagged), (2, 2, 1));
        assert_eq!(
            (summary.errors.mean(), summary.rmse(), summary.covered.mean()),
            (Some(-1.0), Some(5f64.sqrt()), Some(0.5))
        );
        assert_eq!(summary.std_error_of(&summary.values), Some(2.0));
    }
}
