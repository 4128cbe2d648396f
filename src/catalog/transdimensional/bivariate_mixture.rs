//! Bivariate normal mixtures under expected-posterior priors.

use std::sync::Arc;

use super::common::column;
use crate::catalog::{About, FamilySpec};
use crate::data::{DataFile, Sheet};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::transdimensional::bivariate_mixture::{BivariateMixture, Prior, Training};
use crate::settings;

settings! {
    pub struct BivariateMixtureSettings {
        /// A file with one observation a row.
        data: Arc<DataFile>,
        /// The column of the first coordinate.
        x: String,
        /// The column of the second.
        y: String,
        /// The column of the first's standard errors, if it has any.
        x_error: Option<String>,
        /// The column of the second's.
        y_error: Option<String>,
        /// Where training points come from: the one-component model, or the observations.
        prior: Training = "empirical",
        /// The Dirichlet parameter of each weight.
        weight_prior: f64 = "1/2" => range(0.01, 1e3),
        /// k is uniform from 1 to this.
        max_components: usize = 10 => range(1.0, 100.0),
        /// Switches the likelihood off, which leaves the prior.
        prior_only: bool,
    }
}

impl FamilySpec for BivariateMixtureSettings {
    const ABOUT: About = About::new(
        "bivariate-mixture",
        "An unknown number k of bivariate normals, seen with measurement error.",
    )
    .details(
        "k is uniform and the weights are Dirichlet. Components share an expected-posterior prior: \
             that of three training points under |Sigma|^(-3/2). `reversible-jump` reports \
             `probability[k]`, `occupied[t]` (the probability that t components hold data), and for each \
             component in order of its first mean `weight`, `mean_x`, `mean_y`, `sd_x`, `sd_y` and \
             `correlation`. Its series are `allocation` (`row`, `x_value`, `y_value`, `component`, \
             `probability`) and `regions` (`component`, `level`, `x_value`, `y_value`). `exact` gives \
             `probability_bound[k]`, which no data of this size can exceed, and the posterior for up to 9 \
             error-free points under the empirical prior.",
    )
    .citation("Pérez and Berger (2002); Berger, CBMS lecture on intrinsic and fractional Bayes factors");

    fn build(self) -> Result<Box<dyn Truth>> {
        if self.prior == Training::BaseModel && self.prior_only {
            return Err(Error::setting(
                "prior_only",
                "the base-model prior is improper, so cannot be sampled",
            ));
        }
        let sheet = Sheet::read(&self.data)?;
        let columns = [column(&sheet, &self.x)?, column(&sheet, &self.y)?];
        let errors = |name: Option<String>| {
            let Some(name) = name else { return Ok(vec![0.0; columns[0].len()]) };
            let errors = column(&sheet, &name)?;
            match errors.iter().position(|error| *error < 0.0) {
                Some(row) => Err(sheet.error_at(row, &name, "a standard error cannot be negative")),
                None => Ok(errors),
            }
        };
        let errors = [errors(self.x_error)?, errors(self.y_error)?];
        let prior = Prior {
            training: self.prior,
            weight_shape: self.weight_prior,
            max_components: self.max_components,
        };
        Ok(Box::new(BivariateMixture::new(columns, errors, prior, self.prior_only)?))
    }
}
