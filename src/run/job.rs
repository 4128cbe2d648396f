//! Runs one job, and joins the truth to what its method found.

use std::collections::HashSet;
use std::time::Instant;

use cpu_time::ThreadTime;

use super::true_density::true_densities;
use crate::catalog::Job;
use crate::error::{Error, Result, catch_panic};
use crate::experiment::Group;
use crate::models::Truth;
use crate::numerics::take_charged_cpu_seconds;
use crate::output::{Column, Output, Status, split_quantity};
use crate::store::{Finding, Outcome, Record};

/// Never fails: an error or a panic is the record's outcome. Only the method itself is timed.
pub fn run_job(group: &Group, replicate: u64, keep_draws: bool) -> Record {
    let (mut cpu_seconds, mut wall_seconds) = (0.0, 0.0);
    let result = catch_panic(|| {
        let built = group.target.build(replicate)?;
        let settings = group.method_settings()?;
        let key = group.key(replicate);
        let job =
            Job { target: &*built.target, target_settings: Some(&built.settings), settings: &settings, key };
        let (cpu, wall) = (ThreadTime::now(), Instant::now());
        let output = group.method.method.run(&job);
        cpu_seconds = cpu.elapsed().as_secs_f64() + take_charged_cpu_seconds();
        wall_seconds = wall.elapsed().as_secs_f64();
        Ok(join_truth(checked(output?)?, &*built.target, keep_draws, replicate))
    });
    let outcome = match result {
        Ok(finding) => Outcome::Done(finding),
        Err(Error::NotApplicable(reason)) => Outcome::Skipped(reason),
        Err(error) => Outcome::Failed(error.to_string()),
    };
    Record { outcome, cpu_seconds, wall_seconds }
}

/// Stops a faulty method's output from passing for a result.
fn checked(mut output: Output) -> Result<Output> {
    for (_, estimate) in &mut output.estimates {
        if estimate.value.is_nan() && estimate.status.is_usable() {
            estimate.status = Status::Undefined("the method gave NaN".to_owned());
        }
        estimate.std_error = estimate.std_error.filter(|error| *error >= 0.0);
    }
    let mut seen = HashSet::new();
    if let Some((quantity, _)) = output.estimates().find(|(quantity, _)| !seen.insert(*quantity)) {
        return Err(Error::failed(format!("the method reported `{quantity}` twice")));
    }
    let length = |(_, column): &(String, Column)| column.len();
    let is_ragged =
        |columns: &[(String, Column)]| columns.windows(2).any(|pair| length(&pair[0]) != length(&pair[1]));
    match output.series.iter().find(|series| is_ragged(&series.columns)) {
        Some(series) => {
            Err(Error::failed(format!("the columns of the series `{}` differ in length", series.name)))
        }
        None => Ok(output),
    }
}

fn join_truth(mut output: Output, target: &dyn Truth, keep_draws: bool, replicate: u64) -> Finding {
    output.estimates.extend(target.scores(&output).estimates);
    let truth = |(quantity, _)| {
        let (name, index) = split_quantity(quantity);
        target.truth(name, index).filter(|truth| !truth.is_nan())
    };
    let truths = output.estimates().map(truth).collect();
    let dropped_draws = output.draws.take_if(|_| !keep_draws).is_some();
    let plotted = output.draws().filter(|_| replicate == 1);
    let true_densities = plotted.map(|draws| true_densities(target, draws)).unwrap_or_default();
    Finding { output, truths, true_densities, dropped_draws }
}
