//! Large-sample approximations to the evidence of a log-linear model.

use super::{THESIS, target_of};
use crate::catalog::{About, Job, Method, Param};
use crate::error::{Error, Result};
use crate::models::loglinear::asymptotic::{LargeSample, schwarz_correction};
use crate::models::loglinear::{LogLinear, Prior};
use crate::output::{Estimate, Output};

const TOLERANCE: Param =
    Param::positive("tolerance", "The standard error allowed in the prior's log constant.")
        .range(1e-5, 1e3)
        .default("0.005");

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

pub static CORRECTED_SCHWARZ: Method = Method::new(
    About::new("corrected-schwarz", "The Schwarz approximation, corrected for Jeffreys' prior.")
        .details(
            "Adds (d/2) log(2 pi) - log c, where c is the prior's constant, which makes the error vanish as n \
             grows. Reports that `correction` and, with data, `log_evidence`.",
        )
        .citation(THESIS)
        .params(&[TOLERANCE]),
    corrected_schwarz,
);

pub static LAPLACE_INFORMATION: Method = Method::new(
    About::new(
        "laplace-information",
        "Laplace's approximation for a log-linear model, in its information form.",
    )
    .details(
        "Expands about the posterior mode with n times the unit information in place of the Hessian. The \
             prior's constant is found as by `factorised`, not by Laplace. Reports `log_evidence`, as \
             `unreliable` if no maximum likelihood estimate exists.",
    )
    .citation("Kass and Wasserman (1995), A reference Bayesian test for nested hypotheses")
    .params(&[TOLERANCE]),
    |job| normalised(job, LargeSample::information_form),
);

pub static POSTERIOR_LAPLACE: Method = Method::new(
    About::new("posterior-laplace", "Laplace's approximation for a log-linear posterior, over an accurate prior constant.")
        .details(
            "As `laplace`, but the prior's constant, on which Laplace is far out when alpha is small, is found as by \
             `factorised`. It is what `evidence --method laplace` runs. Reports `log_evidence`, as `unreliable` if no \
             maximum likelihood estimate exists or importance sampling does not confirm it to 0.1.",
        )
        .citation(THESIS)
        .params(&[TOLERANCE]),
    |job| normalised(job, LargeSample::laplace),
);

pub static RAFTERY: Method = Method::new(
    About::new("raftery", "Raftery's approximations to a log-linear model's evidence, from its maximum likelihood fit.")
        .details(
            "The `second` expands about the MLE; the `first` adds one Newton step towards the posterior mode, with \
             the prior's curvature at the MLE as its precision. The prior's constant is found as by `factorised`. \
             Reports `log_evidence`, which is undefined if no MLE exists.",
        )
        .citation("Raftery (1996), Approximate Bayes factors and accounting for model uncertainty in generalised linear models")
        .params(&[Param::choice("approximation", "Which of the two.", &["first", "second"]).default("first"), TOLERANCE]),
    |job| normalised(job, |fit| fit.raftery(job.settings().text("approximation") == "first")),
);

fn prior_constant(job: &Job<'_>, target: &LogLinear) -> Result<Estimate> {
    Ok(target.before_data().integrate(job.settings().real("tolerance"), job.key())?.log_constant)
}

/// Divides an approximation by the prior's constant.
fn normalised<'a>(
    job: &Job<'a>,
    approximate: impl Fn(&LargeSample<'a>) -> Result<Estimate>,
) -> Result<Output> {
    let target = target_of(job)?;
    let mut output = Output::default();
    output
        .push("log_evidence", approximate(&LargeSample::new(target)?)?.minus(&prior_constant(job, target)?));
    Ok(output)
}

fn corrected_schwarz(job: &Job<'_>) -> Result<Output> {
    let target = target_of(job)?;
    if target.prior != Prior::Jeffreys {
        return Err(Error::not_applicable("needs Jeffreys' prior"));
    }
    let correction =
        schwarz_correction(target.model().dimension(&target.table.shape), &prior_constant(job, target)?);
    let mut output = Output::default();
    if target.has_data() {
        output.push("log_evidence", LargeSample::new(target)?.schwarz().plus(&correction));
    }
    output.push("correction", correction);
    Ok(output)
}
