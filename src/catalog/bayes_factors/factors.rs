//! Default Bayes factors, and the checks of their behaviour.

use super::LECTURE;
use super::quantities::{Report, Samples};
use crate::catalog::{About, Job, MethodSpec};
use crate::error::{Error, Result};
use crate::models::bayes_factors::{Base, Comparison, Fraction, Problem, Variant, checks};
use crate::output::{Estimate, Output};
use crate::{choices, settings};

choices! {
    enum TrainingSize { Own = "own", Shared = "shared" }
}

settings! {
    struct FractionKey {
        /// b: a number, `minimal` (m/n), `ohagan` (max(m, sqrt n)/n) or `log` (max(m, log n)/n), with m the training size.
        fraction: String = "minimal",
    }

    struct FactorChoice {
        /// The variant.
        factor: Variant = "arithmetic",
        /// The model that all are trained against. `auto` is the full model, or the null if the full is no candidate.
        base: Base = "auto",
        fraction: FractionKey,
    }

    pub struct DefaultFactor {
        choice: FactorChoice,
        samples: Samples,
        report: Report,
    }

    pub struct Coherence {
        /// The variant.
        factor: Variant = "arithmetic",
        fraction: FractionKey,
        samples: Samples,
        /// Minimal for each pair, or for the largest model.
        training: TrainingSize = "own",
    }

    pub struct Stability {
        choice: FactorChoice,
    }
}

impl FractionKey {
    fn parse(&self) -> Result<Fraction> {
        self.fraction.parse().map_err(|cause| Error::setting("fraction", cause))
    }
}

impl FactorChoice {
    fn comparison<'a>(&self, problem: &'a Problem) -> Result<Comparison<'a>> {
        let mut comparison = Comparison::new(problem.family());
        (comparison.base, comparison.fraction) = (self.base, self.fraction.parse()?);
        Ok(comparison)
    }
}

impl MethodSpec for DefaultFactor {
    const ABOUT: About = About::new("default-bayes-factor", "Intrinsic, fractional and other Bayes factors under improper priors.")
        .details(
            "[The manual](default-bayes-factors.md) defines each `factor`. Reports `log_bayes_factor[model]` \
             against the first model, `probability[model]`, `inclusion[predictor]`, and `training_size`, \
             `proper_samples` and `improper_samples`, or `fraction`. For a normal mean it adds \
             `log_formal_factor[model]`, the ratio of the improper marginals. Random training samples give \
             jackknife standard errors.",
        )
        .citation("Berger and Pericchi (1996), The intrinsic Bayes factor for model selection and prediction; O'Hagan (1995), Fractional Bayes factors for model comparison");

    fn check(&self) -> Result<()> {
        self.choice.fraction.parse().map(drop)
    }

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let problem = Problem::of(job.target())?;
        let (comparison, variant) = (self.choice.comparison(problem)?, self.choice.factor);
        let (posterior, training) =
            comparison.posterior(variant, self.samples.training_samples, job.key())?;
        let mut output = self.report.of(problem, &posterior, training.as_ref());
        if !self.report.is_full() {
            return Ok(output);
        }
        if variant == Variant::Fractional {
            output.push("fraction", Estimate::exact(comparison.fraction()?));
        }
        if let Problem::Normal(normal) = problem {
            for (model, log) in normal.log_formal_factors().into_iter().enumerate().skip(1) {
                output.push_element("log_formal_factor", problem.family().name(model), Estimate::exact(log));
            }
        }
        Ok(output)
    }
}

impl MethodSpec for Coherence {
    const ABOUT: About = About::new(
        "default-factor-coherence",
        "How far default Bayes factors of three nested regressions fail to multiply.",
    )
    .details(
        "Reports `incoherence`, log(B12 B23 / B13), where the models have none, the first half and all of \
             the predictors, and each pair is compared on its own.",
    )
    .citation(LECTURE);

    fn check(&self) -> Result<()> {
        self.fraction.parse().map(drop)
    }

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let Problem::Regression(regression) = Problem::of(job.target())? else {
            return Err(Error::not_applicable("needs nested regressions"));
        };
        let (factor, shared) = ((self.factor, self.fraction.parse()?), self.training == TrainingSize::Shared);
        let found =
            checks::incoherence(regression, factor, shared, self.samples.training_samples, job.key())?;
        Ok(single("incoherence", found))
    }
}

impl MethodSpec for Stability {
    const ABOUT: About = About::new(
        "default-factor-stability",
        "How much single observations sway the training of a default Bayes factor.",
    )
    .details(
        "Reports `instability`: the delete-one jackknife standard deviation of log(B / formal B), for the \
             last model against the first. Every training sample is used, so the data must be few.",
    );

    fn check(&self) -> Result<()> {
        self.choice.fraction.parse().map(drop)
    }

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let comparison = self.choice.comparison(Problem::of(job.target())?)?;
        Ok(single("instability", checks::instability(&comparison, self.choice.factor, job.key())?))
    }
}

fn single(quantity: &str, estimate: Estimate) -> Output {
    let mut output = Output::default();
    output.push(quantity, estimate);
    output
}
