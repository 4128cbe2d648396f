//! Rejection sampling shown in full: the envelope, and every point thrown under it.

use super::direct::push_moments;
use super::proposals::FixedProposal;
use crate::catalog::{About, Job, MethodSpec};
use crate::diagnostics::Weights;
use crate::error::Result;
use crate::models::distributions::Marginal;
use crate::models::scalar::distribution_of;
use crate::models::tractable::plotting_grid;
use crate::numerics::moments::linspace;
use crate::numerics::{Draws, checkpoint};
use crate::output::{Estimate, Output, Series, Status};
use crate::samplers::rejection::Rejection;
use crate::settings;

const MOST_POINTS_SHOWN: usize = 1000;

settings! {
    pub(super) struct RejectionSampling {
        proposal: FixedProposal,
        /// Points thrown
        proposals: usize = 10000 => range(2.0, 1e9).effort(1000),
    }
}

impl MethodSpec for RejectionSampling {
    const ABOUT: About = About::new(
        "rejection-sampling",
        "Throws points under an envelope, and keeps those under the target.",
    )
    .details(
        "Reports `envelope_constant`, the least M for which M times the proposal covers the density, \
             with its log; `acceptance`; and the `mean` and `sd` of the points kept. For a target of one \
             variable it adds the series `envelope` (`x`, `density`, `envelope`) and `points` (`x`, \
             `height`, `outcome`; the first 1000), on the scale of the normalised density.",
    );

    fn check(&self) -> Result<()> {
        self.proposal.check()
    }

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let (mut density, mut stream) = (job.target().density()?, job.key().stream(0));
        let mut sampler = Rejection::new(&mut *density, self.proposal.covering(job.target())?)?;
        let count = self.proposals;
        let mut draws = Draws::with_capacity(density.variables(), 1, count)?;
        let mut row = vec![0.0; draws.variables().len()];
        // Each point's first coordinate, its height as a share of the envelope's, and whether it was kept.
        let mut points = Vec::new();
        for thrown in 0..count {
            if thrown.is_multiple_of(256) {
                checkpoint()?;
            }
            let (point, _, log_chance) = sampler.propose(&mut *density, &mut stream)?;
            let share = stream.uniform();
            let kept = share.ln() < log_chance;
            if kept {
                density.report(point, &mut row);
                draws.push(&row);
            }
            if thrown < MOST_POINTS_SHOWN && point[0].is_finite() {
                points.push((point[0], share, kept));
            }
        }
        let mut output = Output::default();
        let (kept, rate) = (draws.chain_length(), draws.chain_length() as f64 / count as f64);
        output.push("envelope_constant", Estimate::approximate(sampler.log_envelope.exp()));
        output.push("log_envelope_constant", Estimate::approximate(sampler.log_envelope));
        output.push("acceptance", Estimate::simulated(rate, (rate * (1.0 - rate) / count as f64).sqrt()));
        if let Some(marginal) = distribution_of(job.target()).ok().filter(|_| density.dimension() == 1) {
            let (support, centre) = (marginal.support(), marginal.quantile(0.5));
            let u = support.coordinate(centre);
            let log_constant = density.log_density(&[u]) - support.log_jacobian(u) - marginal.ln_pdf(centre);
            let envelope = |u: f64| {
                (sampler.log_envelope + sampler.proposal.log_density(&[u])
                    - support.log_jacobian(u)
                    - log_constant)
                    .exp()
            };
            output.push_series(curves(&*marginal, envelope));
            output.push_series(
                Series::new("points")
                    .numbers("x", points.iter().map(|point| support.value(point.0)))
                    .numbers("height", points.iter().map(|point| point.1 * envelope(point.0)))
                    .texts(
                        "outcome",
                        points.iter().map(|point| if point.2 { "accepted" } else { "rejected" }),
                    ),
            );
        }
        if kept > 1 {
            push_moments(&mut output, &draws, &Weights::equal(kept), &Status::Ok);
            output.set_draws(draws);
        }
        Ok(output)
    }
}

fn curves(marginal: &dyn Marginal, envelope: impl Fn(f64) -> f64) -> Series {
    let support = marginal.support();
    let inset = 1e-6 * (support.high - support.low);
    let grid = if inset.is_finite() {
        linspace(support.low + inset, support.high - inset, 121)
    } else {
        plotting_grid(marginal)
    };
    Series::new("envelope")
        .numbers("density", grid.iter().map(|&x| marginal.ln_pdf(x).exp()))
        .numbers("envelope", grid.iter().map(|&x| envelope(support.coordinate(x))))
        .numbers("x", grid)
}
