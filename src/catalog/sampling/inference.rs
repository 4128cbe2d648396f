//! Exact answers to questions about a small posterior: intervals, predictions and hypotheses.

use crate::catalog::{About, Catalog, Job, Method, MethodSpec, parse_real};
use crate::error::{Error, Result};
use crate::models::capabilities::needed;
use crate::models::scalar::distribution_of;
use crate::numerics::checkpoint;
use crate::numerics::logspace::normalise;
use crate::numerics::moments::linspace;
use crate::output::{Estimate, Output, Series};
use crate::{choices, settings};

const ONE_PARAMETER: &str = "a posterior of one parameter";

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_method(Method::of::<DistributionFunction>())
        .add_method(Method::of::<CredibleInterval>())
        .add_method(Method::of::<Prediction>())
        .add_method(Method::of::<HypothesisTest>())
        .add_method(Method::of::<ForwardSimulation>());
}

choices! {
    enum IntervalKind { EqualTailed = "equal-tailed", HighestDensity = "hpd" }
}

settings! {
    struct DistributionFunction {
        /// The points
        at: Vec<f64>,
    }

    struct CredibleInterval {
        /// Its probability
        level: f64 = 0.95 => range(1e-6, 0.999_999),
        /// `hpd` has the highest density
        kind: IntervalKind = "equal-tailed",
        /// In place of `kind`, the probability to leave below it
        lower_tail: Option<f64> => range(0.0, 1.0),
    }

    struct Prediction {
        /// Values of the observation; for `normal-mean-vector`, one vector
        at: Vec<f64>,
        /// Its trials or exposure, if not the same as the data's
        size: Option<f64> => above_zero(),
    }

    struct HypothesisTest {
        /// A value or a range
        null: String,
        /// A value or a range
        alternative: String = "..",
        /// Of the null; by default the prior's own for two ranges, and else 1
        prior_odds: Option<f64> => above_zero(),
    }

    struct ForwardSimulation {
        /// Cases simulated
        draws: usize = 100000 => effort(10_000),
    }
}

impl MethodSpec for DistributionFunction {
    const ABOUT: About = About::new(
        "distribution-function",
        "The density and tails of a named distribution or a posterior of one parameter.",
    )
    .details("Reports `density[X]`, `probability_below[X]` and `probability_above[X]`.");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let (marginal, mut output) = (distribution_of(job.target())?, Output::default());
        for x in self.at {
            let (below, above) = marginal.tails(x);
            output.push_element("density", x, Estimate::exact(marginal.ln_pdf(x).exp()));
            output.push_element("probability_below", x, Estimate::exact(below));
            output.push_element("probability_above", x, Estimate::exact(above));
        }
        Ok(output)
    }
}

impl MethodSpec for CredibleInterval {
    const ABOUT: About = About::new(
        "credible-interval",
        "An exact interval for a named distribution or a posterior of one parameter.",
    )
    .details(
        "Reports `from`, `to` and `width`, and the series `interval` (`x`, `density`) between the \
             ends.",
    );

    fn check(&self) -> Result<()> {
        if self
            .lower_tail
            .is_some_and(|tail| tail + self.level > 1.0 || self.kind == IntervalKind::HighestDensity)
        {
            return Err(Error::setting(
                "lower_tail",
                "must be at most 1 - `level`, and cannot go with `hpd`",
            ));
        }
        Ok(())
    }

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let (level, marginal) = (self.level, distribution_of(job.target())?);
        let (from, to) = match self.kind {
            IntervalKind::HighestDensity => marginal
                .highest_density_interval(level)
                .ok_or_else(|| Error::not_applicable("the density has no single peak"))?,
            IntervalKind::EqualTailed => {
                let below = self.lower_tail.unwrap_or((1.0 - level) / 2.0);
                (marginal.quantile(below), marginal.quantile(below + level))
            }
        };
        let mut output = Output::default();
        for (quantity, value) in [("from", from), ("to", to), ("width", to - from)] {
            output.push(quantity, Estimate::exact(value));
        }
        let grid = linspace(from.max(marginal.quantile(1e-6)), to.min(marginal.quantile(1.0 - 1e-6)), 101);
        let densities = grid.iter().map(|&x| marginal.ln_pdf(x).exp());
        output.push_series(Series::new("interval").numbers("density", densities).numbers("x", grid));
        Ok(output)
    }
}

impl MethodSpec for Prediction {
    const ABOUT: About = About::new(
        "predictive",
        "The prior and posterior predictive probability, or density, of a further observation.",
    )
    .details(
        "For the conjugate families, with any prior. Reports `prior_predictive[Y]` and \
             `posterior_predictive[Y]`.",
    );

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let (model, mut output) =
            (needed(job.target().capabilities().predictive, ONE_PARAMETER)?, Output::default());
        for (index, (prior, posterior)) in model.predict(&self.at, self.size)? {
            output.push_element("prior_predictive", &index, Estimate::exact(prior.exp()));
            output.push_element("posterior_predictive", &index, Estimate::exact(posterior.exp()));
        }
        Ok(output)
    }
}

impl HypothesisTest {
    fn hypotheses(&self) -> [(&str, &str); 2] {
        [("null", &self.null), ("alternative", &self.alternative)]
    }
}

/// The ends of a range, which are equal for a single value.
fn hypothesis(key: &str, text: &str) -> Result<(f64, f64)> {
    let end = |text: &str, open: f64| if text.trim().is_empty() { Some(open) } else { parse_real(text) };
    let ends = match text.split_once("..") {
        Some((low, high)) => {
            end(low, f64::NEG_INFINITY).zip(end(high, f64::INFINITY)).filter(|(low, high)| low < high)
        }
        None => parse_real(text).map(|value| (value, value)),
    };
    ends.ok_or_else(|| {
        Error::setting(key, format!("`{text}` is neither a number nor a range such as `0..1`"))
    })
}

impl MethodSpec for HypothesisTest {
    const ABOUT: About =
        About::new("hypothesis-test", "The Bayes factor between two hypotheses about one parameter.")
            .details(
                "A simple hypothesis is a value, as in `\"3\"`. A composite one is a range, as in \
             `\"0..1/2\"`, `\"3..\"` or `\"..\"`, within which the target's prior is renormalised. Reports \
             `bayes_factor` for the null, its log, and each hypothesis' `log_marginal` likelihood and \
             `probability`.",
            )
            .citation("Kass and Raftery (1995), Bayes factors");

    fn check(&self) -> Result<()> {
        self.hypotheses().into_iter().try_for_each(|(key, text)| hypothesis(key, text).map(drop))
    }

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let model = needed(job.target().capabilities().hypotheses, ONE_PARAMETER)?;
        let (mut marginals, mut masses, mut output) = ([0.0; 2], [0.0; 2], Output::default());
        for (i, (key, text)) in self.hypotheses().into_iter().enumerate() {
            let ((low, high), range) = (hypothesis(key, text)?, model.parameter_range());
            (masses[i], marginals[i]) = model.weigh(low, high);
            if high < range.low || low > range.high || (low < high && masses[i] == 0.0) {
                return Err(Error::setting(key, "lies where the prior has no probability"));
            }
            output.push_element("log_marginal", key, Estimate::exact(marginals[i]));
        }
        let odds = self.prior_odds.unwrap_or(if masses.contains(&0.0) { 1.0 } else { masses[0] / masses[1] });
        output.push("bayes_factor", Estimate::exact((marginals[0] - marginals[1]).exp()));
        output.push("log_bayes_factor", Estimate::exact(marginals[0] - marginals[1]));
        let mut probabilities = [marginals[0] + odds.ln(), marginals[1]];
        normalise(&mut probabilities);
        for ((key, _), probability) in self.hypotheses().into_iter().zip(probabilities) {
            output.push_element("probability", key, Estimate::exact(probability));
        }
        Ok(output)
    }
}

impl MethodSpec for ForwardSimulation {
    const ABOUT: About = About::new(
        "forward-simulation",
        "Bayes' theorem by counting: simulates cases, and keeps those that match the data.",
    )
    .details("For `discrete-bayes`. Reports `probability[hypothesis]`.");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let model = needed(job.target().capabilities().generative, "a discrete model")?;
        let (mut counts, mut stream) = (vec![0.0; model.hypotheses().len()], job.key().stream(0));
        for draw in 0..self.draws {
            if draw.is_multiple_of(4096) {
                checkpoint()?;
            }
            model.simulate(&mut stream).into_iter().for_each(|hypothesis| counts[hypothesis] += 1.0);
        }
        let (total, mut output) = (counts.iter().sum::<f64>(), Output::default());
        for (name, count) in model.hypotheses().iter().zip(counts) {
            // The error is at the share after one more case each way, so that it is never zero.
            let share = (count + 1.0) / (total + 2.0);
            let estimate = Estimate::simulated(count / total, (share * (1.0 - share) / total).sqrt());
            let estimate =
                if total > 0.0 { estimate } else { Estimate::undefined("no case matched the data") };
            output.push_element("probability", name, estimate);
        }
        Ok(output)
    }
}
