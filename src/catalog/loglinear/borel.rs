//! The family `borel-paradox`.

use super::THESIS;
use crate::catalog::{About, Family, Param};
use crate::error::Error;
use crate::models::loglinear::borel::{Borel, Constraint};

pub static BOREL_PARADOX: Family = Family::new(
    About::new("borel-paradox", "A Dirichlet prior on a 2x2 table, conditioned on independence in one of three ways.")
        .details(
            "The row's `p(1+)` never changes. With a and b the columns' totals of alpha, `p(+1)` is Beta(a - 1, b - 1) given no \
             `difference` between the rows' conditional probabilities, Beta(a, b - 1) given a `ratio` of one, and \
             Beta(a, b) given an `odds-ratio` of one. The density and the truth are these limits. The sampler `exact` \
             does not use them: it keeps draws of the saturated prior that come within `width` of the constraint.",
        )
        .citation(THESIS)
        .params(&[
            Param::choice("constraint", "How independence is written.", &["difference", "ratio", "odds-ratio"]),
            Param::reals("alpha", "The Dirichlet parameters, by rows.").range(0.01, 1e6).default("1, 1, 1, 1"),
            Param::positive("width", "How far from the constraint a kept draw may be.").range(1e-5, 1.0).default("0.01"),
        ]),
    |settings| {
        let constraint = match settings.text("constraint") {
            "difference" => Constraint::Difference,
            "ratio" => Constraint::Ratio,
            _ => Constraint::OddsRatio,
        };
        let alpha = settings.reals("alpha").try_into().map_err(|_| Error::setting("alpha", "give four numbers"))?;
        let target = Borel::new(alpha, constraint, settings.real("width"));
        Ok(Box::new(target.map_err(|error| Error::setting("alpha", error))?))
    },
);
