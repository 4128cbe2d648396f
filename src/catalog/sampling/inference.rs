//! Exact answers to questions about a small posterior: intervals, predictions and hypotheses.

use super::inputs::possible;
use crate::catalog::{About, Catalog, Job, Method, Param, Settings, parse_real};
use crate::error::{Error, Result};
use crate::models::conjugate::discrete::Discrete;
use crate::models::conjugate::likelihood::Observation;
use crate::models::conjugate::normal_vector::NormalVector;
use crate::models::conjugate::one_parameter::OneParameter;
use crate::models::distributions::Marginal;
use crate::models::scalar::distribution_of;
use crate::models::tractable::TractableTarget;
use crate::numerics::logspace::normalise;
use crate::numerics::moments::linspace;
use crate::numerics::{Density, checkpoint};
use crate::output::{Estimate, Output, Series};

pub(super) fn register(catalog: &mut Catalog) {
    for method in
        [&DISTRIBUTION_FUNCTION, &CREDIBLE_INTERVAL, &PREDICTIVE, &HYPOTHESIS_TEST, &FORWARD_SIMULATION]
    {
        catalog.add_method(method);
    }
}

static DISTRIBUTION_FUNCTION: Method = Method::new(
    About::new(
        "distribution-function",
        "The density and tails of a named distribution or a posterior of one parameter.",
    )
    .details("Reports `density[X]`, `probability_below[X]` and `probability_above[X]`.")
    .params(&[Param::reals("at", "The points")]),
    |job| {
        let (marginal, mut output) = (distribution_of(job.target())?, Output::default());
        for &x in job.settings().reals("at") {
            let (below, above) = marginal.tails(x);
            output.push_element("density", x, Estimate::exact(marginal.ln_pdf(x).exp()));
            output.push_element("probability_below", x, Estimate::exact(below));
            output.push_element("probability_above", x, Estimate::exact(above));
        }
        Ok(output)
    },
);

static CREDIBLE_INTERVAL: Method = Method::new(
    About::new(
        "credible-interval",
        "An exact interval for a named distribution or a posterior of one parameter.",
    )
    .details("Reports `from`, `to` and `width`, and the series `interval` (`x`, `density`) between the ends.")
    .params(&[
        Param::real("level", "Its probability").range(1e-6, 0.999_999).default("0.95"),
        Param::choice("kind", "`hpd` has the highest density", &["equal-tailed", "hpd"])
            .default("equal-tailed"),
        Param::real("lower_tail", "In place of `kind`, the probability to leave below it")
            .range(0.0, 1.0)
            .optional(),
    ])
    .check(|settings| {
        let fits = |tail: f64| tail + settings.real("level") <= 1.0 && settings.text("kind") != "hpd";
        if settings.has("lower_tail") && !fits(settings.real("lower_tail")) {
            return Err(Error::setting(
                "lower_tail",
                "must be at most 1 - `level`, and cannot go with `hpd`",
            ));
        }
        Ok(())
    }),
    credible_interval,
);

fn credible_interval(job: &Job<'_>) -> Result<Output> {
    let (settings, marginal) = (job.settings(), distribution_of(job.target())?);
    let level = settings.real("level");
    let (from, to) = if settings.text("kind") == "hpd" {
        let interval = marginal.highest_density_interval(level);
        interval.ok_or_else(|| Error::not_applicable("the density has no single peak"))?
    } else {
        let below =
            if settings.has("lower_tail") { settings.real("lower_tail") } else { (1.0 - level) / 2.0 };
        (marginal.quantile(below), marginal.quantile(below + level))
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

static PREDICTIVE: Method = Method::new(
    About::new("predictive", "The prior and posterior predictive probability, or density, of a further observation.")
        .details("For the conjugate families, with any prior. Reports `prior_predictive[Y]` and `posterior_predictive[Y]`.")
        .params(&[
            Param::reals("at", "Values of the observation; for `normal-mean-vector`, one vector"),
            Param::positive("size", "Its trials or exposure, if not the same as the data's").optional(),
        ]),
    predictive,
);

fn predictive(job: &Job<'_>) -> Result<Output> {
    let (settings, mut output) = (job.settings(), Output::default());
    let at = settings.reals("at");
    let mut push = |index: String, (prior, posterior): (f64, f64)| {
        output.push_element("prior_predictive", &index, Estimate::exact(prior.exp()));
        output.push_element("posterior_predictive", &index, Estimate::exact(posterior.exp()));
    };
    if let Ok(TractableTarget { model, .. }) = job.target().downcast::<TractableTarget<NormalVector>>("") {
        let logs = (at.len() == model.dimension()).then(|| model.log_predictives(at)).flatten();
        let logs =
            logs.ok_or_else(|| Error::setting("at", format!("needs {} numbers", model.dimension())))?;
        push(at.iter().map(f64::to_string).collect::<Vec<_>>().join(" "), logs);
        return Ok(output);
    }
    let model = one_parameter(job)?;
    let observation = match (model.observation, settings.has("size").then(|| settings.real("size"))) {
        (same, None) => same,
        (Observation::Binomial(_), Some(trials)) if trials.fract() == 0.0 => Observation::Binomial(trials),
        (Observation::Poisson(_), Some(exposure)) => Observation::Poisson(exposure),
        _ => {
            return Err(Error::setting(
                "size",
                "is a whole number of binomial trials, or a Poisson exposure",
            ));
        }
    };
    for &value in at {
        possible("at", value, observation)?;
        push(value.to_string(), model.log_predictives(observation.likelihood(&[value])));
    }
    Ok(output)
}

fn one_parameter<'a>(job: &Job<'a>) -> Result<&'a OneParameter> {
    Ok(&job.target().downcast::<TractableTarget<OneParameter>>("a posterior of one parameter")?.model)
}

const HYPOTHESES: [&str; 2] = ["null", "alternative"];

static HYPOTHESIS_TEST: Method = Method::new(
    About::new("hypothesis-test", "The Bayes factor between two hypotheses about one parameter.")
        .details(
            "A simple hypothesis is a value, as in `\"3\"`. A composite one is a range, as in `\"0..1/2\"`, \
             `\"3..\"` or `\"..\"`, within which the target's prior is renormalised. Reports `bayes_factor` for the \
             null, its log, and each hypothesis' `log_marginal` likelihood and `probability`.",
        )
        .citation("Kass and Raftery (1995), Bayes factors")
        .params(&[
            Param::text("null", "A value or a range"),
            Param::text("alternative", "A value or a range").default(".."),
            Param::positive("prior_odds", "Of the null; by default the prior's own for two ranges, and else 1").optional(),
        ])
        .check(|settings| HYPOTHESES.into_iter().try_for_each(|key| hypothesis(settings, key).map(drop))),
    hypothesis_test,
);

/// The ends of a range, which are equal for a single value.
fn hypothesis(settings: &Settings, key: &str) -> Result<(f64, f64)> {
    let text = settings.text(key);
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

fn hypothesis_test(job: &Job<'_>) -> Result<Output> {
    let (settings, model, mut output) = (job.settings(), one_parameter(job)?, Output::default());
    let (mut marginals, mut masses) = ([0.0; 2], [0.0; 2]);
    for (i, key) in HYPOTHESES.into_iter().enumerate() {
        let ((low, high), range) = (hypothesis(settings, key)?, model.observation.parameter().1);
        (marginals[i], masses[i]) =
            (model.log_evidence_within(low, high), model.prior.probability(low, high));
        if high < range.low || low > range.high || (low < high && masses[i] == 0.0) {
            return Err(Error::setting(key, "lies where the prior has no probability"));
        }
        output.push_element("log_marginal", key, Estimate::exact(marginals[i]));
    }
    let own_odds = if masses.contains(&0.0) { 1.0 } else { masses[0] / masses[1] };
    let odds = if settings.has("prior_odds") { settings.real("prior_odds") } else { own_odds };
    output.push("bayes_factor", Estimate::exact((marginals[0] - marginals[1]).exp()));
    output.push("log_bayes_factor", Estimate::exact(marginals[0] - marginals[1]));
    let mut probabilities = [marginals[0] + odds.ln(), marginals[1]];
    normalise(&mut probabilities);
    for (key, probability) in HYPOTHESES.into_iter().zip(probabilities) {
        output.push_element("probability", key, Estimate::exact(probability));
    }
    Ok(output)
}

static FORWARD_SIMULATION: Method = Method::new(
    About::new(
        "forward-simulation",
        "Bayes' theorem by counting: simulates cases, and keeps those that match the data.",
    )
    .details("For `discrete-bayes`. Reports `probability[hypothesis]`.")
    .params(&[Param::count("draws", "Cases simulated").default("100000").effort(10_000)]),
    |job| {
        let (model, mut stream) =
            (job.target().downcast::<Discrete>("a discrete model")?, job.key().stream(0));
        let mut counts = vec![0.0; model.hypotheses.len()];
        for draw in 0..job.settings().count("draws") {
            if draw.is_multiple_of(4096) {
                checkpoint()?;
            }
            model.simulate(&mut stream).into_iter().for_each(|hypothesis| counts[hypothesis] += 1.0);
        }
        let (total, mut output) = (counts.iter().sum::<f64>(), Output::default());
        for (name, count) in model.hypotheses.iter().zip(counts) {
            // The error is at the share after one more case each way, so that it is never zero.
            let share = (count + 1.0) / (total + 2.0);
            let estimate = Estimate::simulated(count / total, (share * (1.0 - share) / total).sqrt());
            let estimate =
                if total > 0.0 { estimate } else { Estimate::undefined("no case matched the data") };
            output.push_element("probability", name, estimate);
        }
        Ok(output)
    },
);
