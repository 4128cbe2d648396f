//! The posterior of one parameter: in closed form under a conjugate prior, and by quadrature under any other.

use super::likelihood::{Likelihood, Observation};
use crate::error::{Error, Result};
use crate::models::Capabilities;
use crate::models::capabilities::{Hypotheses, Predictive, Scalar};
use crate::models::distributions::{Distribution, Marginal, Tabulated};
use crate::models::tractable::{Draw, Tractable, plotting_grid};
use crate::numerics::moments::linspace;
use crate::numerics::{Density, Support};
use crate::output::Series;

/// A prior and a likelihood. The coordinate is that of the prior's support.
#[derive(Debug, Clone)]
pub struct OneParameter {
    pub prior: Distribution,
    pub likelihood: Likelihood,
    pub observation: Observation,
    log_normaliser: f64,
}

impl OneParameter {
    /// The prior's support must lie within the parameter's range.
    pub fn new(prior: Distribution, observation: Observation, likelihood: Likelihood) -> Self {
        Self { prior, likelihood, observation, log_normaliser: prior.log_normaliser() }
    }

    pub fn posterior(&self) -> Box<dyn Marginal + '_> {
        match self.likelihood.update(self.prior) {
            Some(posterior) => Box::new(posterior),
            None => Box::new(self.tabulate(|u| self.log_joint(u))),
        }
    }

    /// The log of the likelihood averaged over the prior.
    pub fn log_evidence(&self) -> f64 {
        match self.likelihood.update(self.prior) {
            // Bayes' theorem, solved for the evidence at the point where rounding matters least.
            Some(posterior) => self.log_joint(posterior.peak()) - posterior.log_density(posterior.peak()),
            None => self.tabulate(|u| self.log_joint(u)).log_constant(),
        }
    }

    /// The log prior and posterior predictive probabilities, or densities, of `future` data.
    pub fn log_predictives(&self, future: Likelihood) -> (f64, f64) {
        let under = |prior| Self::new(prior, self.observation, future).log_evidence();
        let posterior = self.likelihood.update(self.prior).map_or_else(
            || {
                let both = |u| self.log_joint(u) + future.ln(self.prior.support().value(u));
                self.tabulate(both).log_constant() - self.log_evidence()
            },
            under,
        );
        (under(self.prior), posterior)
    }

    /// The log of the likelihood averaged over the prior cut to the range from `low` to `high`,
    /// which may be a point. NaN if the prior gives a range no probability.
    pub fn log_evidence_within(&self, low: f64, high: f64) -> f64 {
        if low == high {
            return self.likelihood.ln(low);
        }
        self.log_evidence() + self.posterior().probability(low, high).ln()
            - self.prior.probability(low, high).ln()
    }

    fn log_joint(&self, u: f64) -> f64 {
        self.log_normaliser + self.prior.kernel(u).0 + self.likelihood.ln(self.prior.support().value(u))
    }

    fn hints(&self) -> [f64; 2] {
        [self.prior.peak(), self.prior.support().coordinate(self.likelihood.peak())]
    }

    fn tabulate<F: Fn(f64) -> f64>(&self, log_density: F) -> Tabulated<F> {
        let moment_limit = self.prior.moment_limit() + self.likelihood.decay();
        Tabulated::new(log_density, self.prior.support(), &self.hints(), moment_limit)
    }

    fn is_variance(&self) -> bool {
        matches!(self.observation, Observation::NormalVariance(_))
    }
}

impl Density for OneParameter {
    fn dimension(&self) -> usize {
        1
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.log_joint(x[0])
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let support = self.prior.support();
        let from_data = self.likelihood.slope(support.value(x[0])) * support.log_jacobian(x[0]).exp();
        gradient[0] = self.prior.kernel(x[0]).1 + from_data;
        self.log_joint(x[0])
    }

    fn start(&self) -> Vec<f64> {
        let [prior, data] = self.hints();
        vec![if self.log_joint(data) > self.log_joint(prior) { data } else { prior }]
    }

    fn variables(&self) -> Vec<String> {
        let precision = self.is_variance().then_some("tau");
        std::iter::once(self.observation.parameter().0).chain(precision).map(str::to_owned).collect()
    }

    fn report(&mut self, x: &[f64], variables: &mut [f64]) {
        variables[0] = self.prior.support().value(x[0]);
        if self.is_variance() {
            variables[1] = 1.0 / variables[0];
        }
    }
}

impl Scalar for OneParameter {
    fn distribution(&self) -> Box<dyn Marginal + '_> {
        self.posterior()
    }
}

impl Predictive for OneParameter {
    fn predict(&self, at: &[f64], size: Option<f64>) -> Result<Vec<(String, (f64, f64))>> {
        let observation = match (self.observation, size) {
            (same, None) => same,
            (Observation::Binomial(_), Some(trials)) if trials.fract() == 0.0 => {
                Observation::Binomial(trials)
            }
            (Observation::Poisson(_), Some(exposure)) => Observation::Poisson(exposure),
            _ => {
                return Err(Error::setting(
                    "size",
                    "is a whole number of binomial trials, or a Poisson exposure",
                ));
            }
        };
        let predict = |&value: &f64| match observation.requirement(value) {
            Some(needed) => Err(Error::setting("at", format!("{value} is not {needed}"))),
            None => Ok((value.to_string(), self.log_predictives(observation.likelihood(&[value])))),
        };
        at.iter().map(predict).collect()
    }
}

impl Hypotheses for OneParameter {
    fn parameter_range(&self) -> Support {
        self.observation.parameter().1
    }

    fn weigh(&self, low: f64, high: f64) -> (f64, f64) {
        (self.prior.probability(low, high), self.log_evidence_within(low, high))
    }
}

impl Tractable for OneParameter {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities {
            scalar: Some(self),
            predictive: Some(self),
            hypotheses: Some(self),
            ..Capabilities::default()
        }
    }

    fn log_constant(&self) -> Option<f64> {
        Some(self.log_evidence())
    }

    fn marginal(&self, variable: usize) -> Option<Box<dyn Marginal + '_>> {
        match (variable, self.likelihood.update(self.prior)) {
            (0, _) => Some(self.posterior()),
            (_, Some(Distribution::InverseGamma { shape, scale })) => {
                Some(Box::new(Distribution::Gamma { shape, rate: scale }))
            }
            _ => None,
        }
    }

    fn exact_draws(&self) -> Option<Draw<'_>> {
        let posterior = self.likelihood.update(self.prior)?;
        Some(Box::new(move |x, stream| x[0] = posterior.draw(stream)))
    }

    fn log_likelihood(&self, x: &[f64]) -> Option<f64> {
        Some(self.likelihood.ln(self.prior.support().value(x[0])))
    }

    /// The prior, likelihood and posterior, with the likelihood scaled to unit area where it is drawn.
    fn series(&self) -> Option<Series> {
        let posterior = self.posterior();
        let mut grid = plotting_grid(&*posterior);
        let (first, last) = (grid[0], grid[grid.len() - 1]);
        grid.extend(
            plotting_grid(&self.prior).into_iter().filter(|x| x.is_finite() && !(first..=last).contains(x)),
        );
        if let Distribution::Beta { over, .. } = self.prior {
            let (low, high) = grid.iter().fold((first, last), |(low, high), &x| (low.min(x), high.max(x)));
            let whole = linspace(over.low, over.high, 101);
            grid.extend(whole.into_iter().filter(|x| !(low..=high).contains(x)));
        }
        grid.sort_by(f64::total_cmp);
        let top = grid.iter().map(|&x| self.likelihood.ln(x)).fold(f64::NEG_INFINITY, f64::max);
        let height = |x: f64| (self.likelihood.ln(x) - top).exp();
        let area: f64 =
            grid.windows(2).map(|x| (x[1] - x[0]) * f64::midpoint(height(x[0]), height(x[1]))).sum();
        Some(
            Series::new("update")
                .numbers("x", grid.iter().copied())
                .numbers("prior_density", grid.iter().map(|&x| self.prior.ln_pdf(x).exp()))
                .numbers("likelihood", grid.iter().map(|&x| height(x) / area))
                .numbers("posterior_density", grid.iter().map(|&x| posterior.ln_pdf(x).exp())),
        )
    }
}
