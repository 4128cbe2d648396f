//! Large-sample approximations to the evidence of a log-linear model.

use super::common::{THESIS, target_of};
use crate::catalog::{About, Job, Method, MethodSpec};
use crate::error::{Error, Result};
use crate::models::loglinear::Prior;
use crate::models::loglinear::asymptotic::{LargeSample, schwarz_correction};
use crate::output::{Estimate, Output};
use crate::{choices, settings};

pub static SCHWARZ: Method = Method::new(
    About::new(
        "schwarz",
        "The Schwarz approximation to a log-linear model's evidence, which ignores the prior.",
    )
    .details(
        "log L(mle) - (d/2) log n. Reports `log_evidence`, `bic` (minus twice that), `log_likelihood` and \
             `dimension`. The status is `unreliable` if no maximum likelihood estimate exists.",
    )
    .citation("Schwarz (1978), Estimating the dimension of a model"),
    |job| {
        let fit = LargeSample::new(target_of(job)?)?;
        let (schwarz, mut output) = (fit.schwarz(), Output::default());
        let bic = Estimate::exact(-2.0 * schwarz.value).with_status(fit.status());
        output.push("log_evidence", schwarz);
        output.push("bic", bic);
        output.push("log_likelihood", Estimate::exact(fit.log_likelihood()));
        output.push("dimension", Estimate::exact(fit.dimension));
        Ok(output)
    },
);

choices! {
    enum Approximation { First = "first", Second = "second" }
}

settings! {
    struct PriorConstant {
        /// The standard error allowed in the prior's log constant.
        tolerance: f64 = 0.005 => above_zero().range(1e-5, 1e3),
    }

    pub struct CorrectedSchwarz { prior: PriorConstant }
    pub struct LaplaceInformation { prior: PriorConstant }
    pub struct PosteriorLaplace { prior: PriorConstant }

    pub struct Raftery {
        /// Which of the two.
        approximation: Approximation = "first",
        prior: PriorConstant,
    }
}

impl PriorConstant {
    fn estimate(&self, job: &Job<'_>) -> Result<Estimate> {
        Ok(target_of(job)?.before_data().integrate(self.tolerance, job.key())?.log_constant)
    }

    /// Divides an approximation by the prior's constant.
    fn normalise<'a>(
        &self,
        job: &Job<'a>,
        approximate: impl Fn(&LargeSample<'a>) -> Result<Estimate>,
    ) -> Result<Output> {
        let (posterior, mut output) = (approximate(&LargeSample::new(target_of(job)?)?)?, Output::default());
        output.push("log_evidence", posterior.minus(&self.estimate(job)?));
        Ok(output)
    }
}

impl MethodSpec for CorrectedSchwarz {
    const ABOUT: About =
        About::new("corrected-schwarz", "The Schwarz approximation, corrected for Jeffreys' prior.")
            .details(
                "Adds (d/2) log(2 pi) - log c, where c is the prior's constant, which makes the error vanish \
             as n grows. Reports that `correction` and, with data, `log_evidence`.",
            )
            .citation(THESIS);

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let target = target_of(job)?;
        if target.prior != Prior::Jeffreys {
            return Err(Error::not_applicable("needs Jeffreys' prior"));
        }
        let correction =
            schwarz_correction(target.model().dimension(&target.table.shape), &self.prior.estimate(job)?);
        let mut output = Output::default();
        if target.has_data() {
            output.push("log_evidence", LargeSample::new(target)?.schwarz().plus(&correction));
        }
        output.push("correction", correction);
        Ok(output)
    }
}

impl MethodSpec for LaplaceInformation {
    const ABOUT: About = About::new(
        "laplace-information",
        "Laplace's approximation for a log-linear model, in its information form.",
    )
    .details(
        "Expands about the posterior mode with n times the unit information in place of the Hessian. \
             The prior's constant is found as by `factorised`, not by Laplace. Reports `log_evidence`, as \
             `unreliable` if no maximum likelihood estimate exists.",
    )
    .citation("Kass and Wasserman (1995), A reference Bayesian test for nested hypotheses");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        self.prior.normalise(job, LargeSample::information_form)
    }
}

impl MethodSpec for PosteriorLaplace {
    const ABOUT: About = About::new(
        "posterior-laplace",
        "Laplace's approximation for a log-linear posterior, over an accurate prior constant.",
    )
    .details(
        "As `laplace`, but the prior's constant, on which Laplace is far out when alpha is small, is \
             found as by `factorised`. It is what `evidence --method laplace` runs. Reports \
             `log_evidence`, as `unreliable` if no maximum likelihood estimate exists or importance \
             sampling does not confirm it to 0.1.",
    )
    .citation(THESIS);

    fn run(self, job: &Job<'_>) -> Result<Output> {
        self.prior.normalise(job, LargeSample::laplace)
    }
}

impl MethodSpec for Raftery {
    const ABOUT: About = About::new(
        "raftery",
        "Raftery's approximations to a log-linear model's evidence, from its maximum likelihood fit.",
    )
    .details(
        "The `second` expands about the MLE; the `first` adds one Newton step towards the posterior \
             mode, with the prior's curvature at the MLE as its precision. The prior's constant is found \
             as by `factorised`. Reports `log_evidence`, which is undefined if no MLE exists.",
    )
    .citation(
        "Raftery (1996), Approximate Bayes factors and accounting for model uncertainty in generalised \
             linear models",
    );

    fn run(self, job: &Job<'_>) -> Result<Output> {
        self.prior.normalise(job, |fit| fit.raftery(self.approximation == Approximation::First))
    }
}
