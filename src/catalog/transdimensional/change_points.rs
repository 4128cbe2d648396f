//! A Poisson process with change points.

use super::common::{
    COLUMN, DATA, LARGEST, PRIOR_ONLY, VALUES, at_most_one, gamma_prior, interval, observations,
};
use crate::catalog::{About, Family, Param, Settings};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::transdimensional::GammaPrior;
use crate::models::transdimensional::change_points::{ChangePoints, ChangeRate, Likelihood, Prior};

pub static CHANGE_POINTS: Family = Family::new(
    About::new("change-points", "Event times whose Poisson rate jumps at an unknown number of change points.")
        .details(
            "Change points arrive at rate rho and cut the window into m segments, whose rates are independent \
             gamma variables. `reversible-jump` and `exact` report `probability[m]`, `mean[m]`, `sd[m]`, \
             `mean[rho]`, `events` and `events_outside_window`. `exact` adds `log_evidence[m]`, by a recursion \
             that takes up to about 700 events. The chain gives the series `rate` (`x`, `mean`, `low`, \
             `high`), `segments` (`m`, `start`, `end`, `rate`: one likely draw for each m) and `data` (`x`).",
        )
        .citation("Green (1995); Nicholls, SC7 Bayes Methods, sheet 4, question 8")
        .params(&[
            DATA,
            COLUMN,
            VALUES,
            Param::reals("window", "The start and end of observation. Other events are left out.")
                .range(-LARGEST, LARGEST),
            Param::reals("rate_prior", "The shape and rate of each rate's prior; by default 1 and length/events.")
                .optional(),
            Param::reals("rho_prior", "The shape and rate of rho's gamma prior; by default 1 and length/4.")
                .optional(),
            Param::positive("rho", "A fixed rho, in place of `rho_prior`.").optional(),
            Param::count("max_segments", "The prior allows no more.").default("100").range(1.0, 1000.0),
            Param::flag("factorials", "Divides the likelihood by each segment's n!, as Nicholls misprints it."),
            PRIOR_ONLY,
        ]),
    build,
);

fn build(settings: &Settings) -> Result<Box<dyn Truth>> {
    let (times, (start, end)) = (observations(settings, 1)?, interval(settings, "window")?);
    let inside = times.iter().filter(|time| (start..=end).contains(time)).count();
    if inside == 0 {
        return Err(Error::setting("window", format!("holds none of the {} events", times.len())));
    }
    if end - start < 1e-9 * start.abs().max(end.abs()) {
        return Err(Error::setting("window", "is too short for times so large; subtract an origin"));
    }
    at_most_one(settings, "rho_prior", "rho")?;
    let prior_or = |key: &str, expected: f64| {
        let default = GammaPrior { shape: 1.0, rate: (end - start) / expected };
        if settings.has(key) { gamma_prior(settings, key) } else { Ok(default) }
    };
    let change_rate = if settings.has("rho") {
        ChangeRate::Fixed(settings.real("rho"))
    } else {
        ChangeRate::Unknown(prior_or("rho_prior", 4.0)?)
    };
    let prior = Prior {
        rate: prior_or("rate_prior", inside as f64)?,
        change_rate,
        max_segments: settings.count("max_segments"),
    };
    let likelihood = match (settings.flag("prior_only"), settings.flag("factorials")) {
        (true, _) => Likelihood::Off,
        (false, true) => Likelihood::OverFactorials,
        (false, false) => Likelihood::Poisson,
    };
    Ok(Box::new(ChangePoints::new(&times, (start, end), prior, likelihood)))
}
