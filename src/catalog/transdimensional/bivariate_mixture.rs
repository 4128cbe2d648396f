//! Bivariate normal mixtures under expected-posterior priors.

use super::common::{PRIOR_ONLY, column};
use crate::catalog::{About, Family, Param, Settings};
use crate::data::Sheet;
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::transdimensional::bivariate_mixture::{BivariateMixture, Prior, Training};

pub static BIVARIATE_MIXTURE: Family = Family::new(
    About::new("bivariate-mixture", "An unknown number k of bivariate normals, seen with measurement error.")
        .details(
            "k is uniform and the weights are Dirichlet. Components share an expected-posterior prior: that \
             of three training points under |Sigma|^(-3/2). `reversible-jump` reports `probability[k]`, \
             `occupied[t]` (the probability that t components hold data), and for each component in order of \
             its first mean `weight`, `mean_x`, `mean_y`, `sd_x`, `sd_y` and `correlation`. Its series are \
             `allocation` (`row`, `x_value`, `y_value`, `component`, `probability`) and `regions` \
             (`component`, `level`, `x_value`, `y_value`). `exact` gives `probability_bound[k]`, which no data \
             of this size can exceed, and the posterior for up to 9 error-free points under the empirical prior.",
        )
        .citation("Pérez and Berger (2002); Berger, CBMS lecture on intrinsic and fractional Bayes factors")
        .params(&[
            Param::file("data", "A file with one observation a row."),
            Param::text("x", "The column of the first coordinate."),
            Param::text("y", "The column of the second."),
            Param::text("x_error", "The column of the first's standard errors, if it has any.").optional(),
            Param::text("y_error", "The column of the second's.").optional(),
            Param::choice(
                "prior",
                "Where training points come from: the one-component model, or the observations.",
                &["base-model", "empirical"],
            )
            .default("empirical"),
            Param::real("weight_prior", "The Dirichlet parameter of each weight.").default("1/2").range(0.01, 1e3),
            Param::count("max_components", "k is uniform from 1 to this.").default("10").range(1.0, 100.0),
            PRIOR_ONLY,
        ]),
    build,
);

fn build(settings: &Settings) -> Result<Box<dyn Truth>> {
    let training =
        if settings.text("prior") == "empirical" { Training::Empirical } else { Training::BaseModel };
    if training == Training::BaseModel && settings.flag("prior_only") {
        return Err(Error::setting("prior_only", "the base-model prior is improper, so cannot be sampled"));
    }
    let sheet = Sheet::read(settings.file("data"))?;
    let columns = [column(&sheet, settings.text("x"))?, column(&sheet, settings.text("y"))?];
    let errors = |key: &str| {
        if !settings.has(key) {
            return Ok(vec![0.0; columns[0].len()]);
        }
        let errors = column(&sheet, settings.text(key))?;
        match errors.iter().position(|error| *error < 0.0) {
            Some(row) => Err(sheet.error_at(row, settings.text(key), "a standard error cannot be negative")),
            None => Ok(errors),
        }
    };
    let errors = [errors("x_error")?, errors("y_error")?];
    let prior = Prior {
        training,
        weight_shape: settings.real("weight_prior"),
        max_components: settings.count("max_components"),
    };
    Ok(Box::new(BivariateMixture::new(columns, errors, prior, settings.flag("prior_only"))?))
}
