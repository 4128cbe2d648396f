//! The family `borel-paradox`.

use super::common::THESIS;
use crate::catalog::{About, FamilySpec};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::synthetic::borel::{Borel, Constraint};
use crate::settings;

settings! {
    pub struct BorelParadox {
        /// How independence is written.
        constraint: Constraint,
        /// The Dirichlet parameters, by rows.
        alpha: Vec<f64> = "1, 1, 1, 1" => range(0.01, 1e6),
        /// How far from the constraint a kept draw may be.
        width: f64 = 0.01 => above_zero().range(1e-5, 1.0),
    }
}

impl FamilySpec for BorelParadox {
    const ABOUT: About = About::new(
        "borel-paradox",
        "A Dirichlet prior on a 2x2 table, conditioned on independence in one of three ways.",
    )
    .details(
        "The row's `p(1+)` never changes. With a and b the columns' totals of alpha, `p(+1)` is Beta(a \
             - 1, b - 1) given no `difference` between the rows' conditional probabilities, Beta(a, b - 1) \
             given a `ratio` of one, and Beta(a, b) given an `odds-ratio` of one. The density and the \
             truth are these limits. The sampler `exact` does not use them: it keeps draws of the \
             saturated prior that come within `width` of the constraint.",
    )
    .citation(THESIS);

    fn build(self) -> Result<Box<dyn Truth>> {
        let alpha = self.alpha.try_into().map_err(|_| Error::setting("alpha", "give four numbers"))?;
        let target = Borel::new(alpha, self.constraint, self.width);
        Ok(Box::new(target.map_err(|error| Error::setting("alpha", error))?))
    }
}
