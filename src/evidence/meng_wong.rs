//! The optimal bridge between two samples, from their log density ratios alone.

use super::average::Trace;
use super::doubt::doubt;
use crate::numerics::moments::{mean, sorted, sorted_quantile};
use crate::output::{Estimate, Status};

/// The iteration ends when the log constant moves by less than this.
const CONVERGED: f64 = 1e-10;
/// The fewest effective draws that must fall where both samples have mass.
const LEAST_OVERLAP: f64 = 15.0;

/// Meng and Wong's (1996) estimate of log Z from l = log(p/q) at draws of p/Z and of q.
///
/// With k the ratio of the effective sample sizes, proposal to target, Z is the fixed point of
///
/// Z <- Z mean_q[e^l / (e^l + kZ)] / mean_p[Z / (e^l + kZ)].
///
/// The squared error is the sum of the two means' squared relative errors (Fruhwirth-Schnatter
/// 2004), of which the second allows for autocorrelation.
pub(super) fn solve(target: &Trace, proposal: &Trace, max_iterations: usize) -> Estimate {
    if proposal.max() == f64::NEG_INFINITY {
        return Estimate::undefined("the density is zero at every proposal draw");
    }
    let effective = target.len() as f64 / target.average(|log| log).autocorrelation_time.max(1.0);
    let balance = proposal.len() as f64 / effective;
    // Ratios are held relative to a value between the samples, so that those that matter are finite.
    let typical = sorted_quantile(&sorted(&target.values().take(101).collect::<Vec<_>>()), 0.5);
    let shift = f64::midpoint(typical, proposal.max().min(typical));
    let (forward, backward) =
        (proposal.map(|log| (shift - log).exp()), target.map(|log| (log - shift).exp()));

    let (mut log_constant, mut converged) = (0.0_f64, false);
    for _ in 0..max_iterations {
        let scale = balance * log_constant.exp();
        let ((top, top_slope), (bottom, bottom_slope)) =
            (share(&forward, scale), share(&backward, 1.0 / scale));
        // Where the samples barely overlap, the plain iteration oscillates. Newton's step damps it.
        let step = (balance * top / bottom).ln() / (top_slope + bottom_slope).max(1.0);
        if !step.is_finite() {
            return Estimate::undefined("the proposal and the draws do not overlap");
        }
        log_constant += step;
        converged = step.abs() < CONVERGED;
        if converged {
            break;
        }
    }

    let scale = balance * log_constant.exp();
    let top = forward.average(|ratio| 1.0 / (1.0 + scale * ratio));
    let bottom = backward.average(|ratio| 1.0 / (1.0 + ratio / scale));
    let error = top.relative_error().hypot(bottom.relative_error()).hypot(CONVERGED);
    let overlap = top.mean * proposal.len() as f64;
    let status = if converged {
        top.status()
            .worse(bottom.status())
            .worse(doubt(overlap < LEAST_OVERLAP, || "the samples barely overlap".into()))
    } else {
        Status::NotConverged(format!("the bridge still moved after {max_iterations} iterations"))
    };
    Estimate::simulated(shift + log_constant, error).with_status(status)
}

/// The mean of 1 / (1 + scale x), and minus the derivative of its log in log(scale).
fn share(ratios: &Trace, scale: f64) -> (f64, f64) {
    let (mut firsts, mut seconds) = (Vec::new(), Vec::new());
    for chain in &ratios.chains {
        let terms = chain.iter().map(|ratio| 1.0 / (1.0 + scale * ratio));
        let (sum, squares) =
            terms.fold((0.0, 0.0), |(sum, squares), term| (sum + term, squares + term * term));
        firsts.push(sum / chain.len() as f64);
        seconds.push(squares / chain.len() as f64);
    }
    (mean(&firsts), 1.0 - mean(&seconds) / mean(&firsts))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::StreamKey;

    /// log(p/q) at draws of each, for p = e^3 N(`gap`, 1) and q = N(0, 1).
    fn samples(gap: f64, sizes: [usize; 2], seed: u64) -> [Trace; 2] {
        let mut stream = StreamKey::from_seed(seed).stream(0);
        [(gap, sizes[0]), (0.0, sizes[1])].map(|(centre, size)| {
            let mut trace = Trace::new(1, true);
            trace.chains[0].extend((0..size).map(|_| 3.0 + gap * (centre + stream.normal() - 0.5 * gap)));
            trace
        })
    }

    #[test]
    fn the_estimate_is_the_fixed_point_of_the_bridge_equation() {
        let [target, proposal] = samples(2.0, [500, 1500], 1);
        let constant = solve(&target, &proposal, 100).value.exp();
        let top = proposal.average(|log| log.exp() / (log.exp() + 3.0 * constant)).mean;
        let bottom = target.average(|log| constant / (log.exp() + 3.0 * constant)).mean;
        assert!((top / bottom - 1.0).abs() < 1e-9, "{top} against {bottom}");
    }

    #[test]
    fn exchanging_the_two_sides_inverts_the_constant() {
        let [target, proposal] = samples(1.5, [700, 300], 2);
        let (forward, backward) =
            (solve(&target, &proposal, 100), solve(&proposal.map(|log| -log), &target.map(|log| -log), 100));
        assert!((forward.value + backward.value).abs() < 1e-9);
        assert!((forward.std_error.unwrap() - backward.std_error.unwrap()).abs() < 1e-9);
    }

    #[test]
    fn the_stated_error_is_the_spread_of_the_estimates() {
        const RUNS: u64 = 400;
        let squared_score = |seed| {
            let [target, proposal] = samples(2.0, [400, 400], seed);
            let estimate = solve(&target, &proposal, 100);
            ((estimate.value - 3.0) / estimate.std_error.unwrap()).powi(2)
        };
        let average = (0..RUNS).map(squared_score).sum::<f64>() / RUNS as f64;
        assert!((average - 1.0).abs() < 4.0 * (2.0 / RUNS as f64).sqrt(), "{average}");
    }

    #[test]
    fn samples_that_do_not_overlap_are_doubted() {
        let [target, proposal] = samples(9.0, [500, 500], 3);
        assert_ne!(solve(&target, &proposal, 1000).status, Status::Ok);
    }
}
