//! The two-model toy.

use crate::catalog::{About, FamilySpec};
use crate::error::Result;
use crate::models::Truth;
use crate::models::transdimensional::toy::Toy;
use crate::settings;

settings! {
    pub struct ToySettings {
        /// P(m = 1).
        atom_probability: f64 = "1/3" => range(1e-9, 1.0 - 1e-9),
    }
}

impl FamilySpec for ToySettings {
    const ABOUT: About =
        About::new("two-model-toy", "An atom at x = 1/2 (m = 1) against the density 2x on (0, 1) (m = 2).")
            .details(
                "`reversible-jump` proposes x from Beta(1/2, 1/2). It and `exact` report `probability[m]`, \
             `mean[x]`, `sd[x]`, `acceptance[up]` and `acceptance[down]`, and the series `cdf` (`x`, \
             `cdf`). The chain adds the series `histogram` (`x`, `x_end`, `density`).",
            )
            .citation("Nicholls, SC7 Bayes Methods, sheet 4, question 1");

    fn build(self) -> Result<Box<dyn Truth>> {
        Ok(Box::new(Toy::new(self.atom_probability)))
    }
}
