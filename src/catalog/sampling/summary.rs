//! Turns draws into estimates: what every method that samples reports.

use crate::diagnostics::{
    Diagnosis, batch_means_error, diagnose_all, mixing_of_all, quantile_with_error, shortest_interval,
};
use crate::numerics::Draws;
use crate::numerics::moments::sorted;
use crate::output::{Estimate, Output, Status};

/// The probability of the intervals that are reported.
const LEVEL: f64 = 0.95;

crate::choices! {
    /// How much is said of each variable. Each level adds to the one before.
    #[derive(PartialOrd)]
    pub(super) enum Detail {
        Nothing = "none",
        Overall = "overall",
        Moments = "moments",
        Diagnostics = "diagnostics",
        Intervals = "intervals",
        Full = "full",
    }
}

/// The moments and diagnostics of anybody's draws, as `mcmc` reports them.
pub(crate) fn report_draws(draws: Draws) -> Output {
    summarise(draws, Detail::Diagnostics, false, &Status::Ok)
}

/// `independent` draws are exact, so diagnostics cast no doubt on them. `doubt` is the sampler's own.
pub(super) fn summarise(draws: Draws, detail: Detail, independent: bool, doubt: &Status) -> Output {
    let mut output = Output::default();
    let diagnoses = if detail >= Detail::Moments { diagnose_all(&draws) } else { Vec::new() };
    for (variable, (name, diagnosis)) in draws.variables().iter().zip(&diagnoses).enumerate() {
        let status = match &diagnosis.status {
            Status::Undefined(why) if !diagnosis.mean.value.is_finite() => Status::Undefined(why.clone()),
            _ if independent => Status::Ok,
            Status::Undefined(why) => Status::Unreliable(why.clone()),
            other => other.clone().worse(doubt.clone()),
        };
        let mut push = |quantity: &str, estimate: Estimate| output.push_element(quantity, name, estimate);
        push("mean", diagnosis.mean.clone().with_status(status.clone()));
        push("sd", diagnosis.sd.clone().with_status(status.clone()));
        if detail >= Detail::Diagnostics {
            push("rhat", diagnostic(diagnosis.rhat, diagnosis));
            push("ess_bulk", diagnostic(diagnosis.ess_bulk, diagnosis));
            push("ess_tail", diagnostic(diagnosis.ess_tail, diagnosis));
        }
        if detail >= Detail::Intervals {
            let values = draws.column(variable);
            for (quantity, estimate) in intervals(&values, draws.chains(), LEVEL) {
                push(quantity, estimate.with_status(status.clone()));
            }
            push("batch_means_error", diagnostic(batch_means_error(&values, draws.chains()), diagnosis));
        }
    }
    let mixing = match detail {
        Detail::Overall => mixing_of_all(&draws),
        _ => diagnoses.iter().map(|diagnosis| (diagnosis.rhat, diagnosis.ess_bulk)).collect(),
    };
    if detail > Detail::Nothing {
        let or_undefined = |worst: Option<f64>| {
            worst.map_or_else(
                || Estimate::undefined("the draws are constant, too few or not finite"),
                Estimate::approximate,
            )
        };
        output.push("max_rhat", or_undefined(mixing.iter().filter_map(|each| each.0).reduce(f64::max)));
        output.push("min_ess_bulk", or_undefined(mixing.iter().filter_map(|each| each.1).reduce(f64::min)));
    }
    output.set_draws(draws);
    output
}

fn diagnostic(value: Option<f64>, diagnosis: &Diagnosis) -> Estimate {
    match (value, &diagnosis.status) {
        (Some(value), _) => Estimate::approximate(value),
        (None, Status::Undefined(why)) => Estimate::undefined(why),
        (None, _) => Estimate::undefined("too many draws are tied"),
    }
}

fn intervals(values: &[f64], chains: usize, level: f64) -> [(&'static str, Estimate); 5] {
    let ascending = sorted(values);
    let quantile = |probability: f64| quantile_with_error(values, &ascending, chains, probability);
    let (low, high) = shortest_interval(values, &ascending, chains, level);
    [
        ("median", quantile(0.5)),
        ("lower", quantile((1.0 - level) / 2.0)),
        ("upper", quantile(f64::midpoint(1.0, level))),
        ("hpd_lower", low),
        ("hpd_upper", high),
    ]
}
