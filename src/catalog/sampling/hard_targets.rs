//! Densities with known moments and constants, on which to try samplers and estimators.

use super::inputs::distribution;
use crate::catalog::{About, Catalog, Family, Param, Settings};
use crate::models::Truth;
use crate::models::synthetic::banana::Banana;
use crate::models::synthetic::elliptical::Elliptical;
use crate::models::synthetic::funnel::Funnel;
use crate::models::synthetic::independent::Independent;
use crate::models::synthetic::ring::Ring;
use crate::models::synthetic::separated::Separated;
use crate::models::tractable::TractableTarget;

pub(super) fn register(catalog: &mut Catalog) {
    for family in [&DISTRIBUTION, &CORRELATED_NORMAL, &STUDENT_T, &BANANA, &FUNNEL, &SEPARATED_MIXTURE, &RING]
    {
        catalog.add_family(family);
    }
}

const DIMENSION: Param =
    Param::count("dimension", "The number of coordinates").range(1.0, 1000.0).default("2");
const CORRELATION: Param =
    Param::real("correlation", "Between neighbouring coordinates").range(-0.999_999, 0.999_999);
const SCALE_RATIO: Param =
    Param::real("scale_ratio", "The last coordinate's scale over the first's").range(1e-6, 1e6).default("1");

static DISTRIBUTION: Family = Family::new(
    About::new("distribution", "Independent copies of a named distribution.")
        .details(
            "Wherever a distribution is asked for, write `normal(mean, sd)`, `t(degrees, centre, scale)`, \
             `cauchy(centre, scale)`, `log-normal(mean, sd)`, `gamma(shape, rate)`, `exponential(rate)`, \
             `inverse-gamma(shape, scale)`, `beta(a, b)`, `uniform(low, high)` or `pareto(least, shape)`. \
             Samplers move on the log or logit of a bounded variable. The density is normalised.\n\n\
             Here and for every standard family, `exact` reports `log_constant` and each variable's `mean` \
             and `sd`; up to 8 variables, also `median`, `mode`, the 95% limits `lower`, `upper`, `hpd_lower` \
             and `hpd_upper`, and the series `marginal` (`variable`, `x`, `density`), wherever they exist.",
        )
        .params(&[Param::text("distribution", "Such as `gamma(1/2, 1)`"), DIMENSION.default("1")]),
    |settings| {
        Ok(TractableTarget::boxed(Independent::new(distribution(settings, "distribution")?, settings.count("dimension"))))
    },
);

static CORRELATED_NORMAL: Family = Family::new(
    About::new("correlated-normal", "A normal density whose coordinates are correlated and differ in scale.")
        .details(
            "The mean is 0 and the covariance s(i) s(j) `correlation`^|i - j|, where s rises geometrically \
             from 1 to `scale_ratio`. Its Gibbs sampler takes one coordinate at a time.",
        )
        .params(&[DIMENSION, CORRELATION.default("0.9"), SCALE_RATIO]),
    |settings| Ok(elliptical(settings, None)),
);

static STUDENT_T: Family = Family::new(
    About::new("student-t", "A multivariate t density: heavy tails.")
        .details("Its scale matrix is the covariance of `correlated-normal`.")
        .params(&[
            DIMENSION,
            Param::real("degrees", "Degrees of freedom").range(0.5, 1e6).default("5"),
            CORRELATION.default("0"),
            SCALE_RATIO,
        ]),
    |settings| Ok(elliptical(settings, Some(settings.real("degrees")))),
);

fn elliptical(settings: &Settings, degrees: Option<f64>) -> Box<dyn Truth> {
    let (correlation, scale_ratio) = (settings.real("correlation"), settings.real("scale_ratio"));
    TractableTarget::boxed(Elliptical::new(settings.count("dimension"), correlation, scale_ratio, degrees))
}

static BANANA: Family = Family::new(
    About::new("banana", "A normal density bent along a parabola.")
        .details("x[2] is normal about `curvature` (x[1]^2 - 1) with variance 1; the others are standard normal.")
        .citation("Haario, Saksman and Tamminen (1999), Adaptive proposal distribution for random walk Metropolis algorithm")
        .params(&[
            DIMENSION.range(2.0, 1000.0),
            Param::real("curvature", "How sharply it bends").range(0.0, 1e3).default("1"),
        ]),
    |settings| {
        Ok(TractableTarget::boxed(Banana { dimension: settings.count("dimension"), curvature: settings.real("curvature") }))
    },
);

static FUNNEL: Family = Family::new(
    About::new("funnel", "Neal's funnel: no one step size suits both its neck and its mouth.")
        .details(
            "x[1] is normal with standard deviation `scale`; the others are normal with variance exp(x[1]).",
        )
        .citation("Neal (2003), Slice sampling")
        .params(&[
            DIMENSION.range(2.0, 1000.0),
            Param::real("scale", "The standard deviation of x[1]").range(1e-3, 10.0).default("3"),
        ]),
    |settings| {
        Ok(TractableTarget::boxed(Funnel {
            dimension: settings.count("dimension"),
            scale: settings.real("scale"),
        }))
    },
);

static SEPARATED_MIXTURE: Family = Family::new(
    About::new("separated-mixture", "Two normal modes, of which a chain may find only one.")
        .details("Both have unit covariance. Chains start near the first, at the origin; the second lies along x[1].")
        .params(&[
            DIMENSION,
            Param::real("separation", "The distance between the modes").range(0.0, 1e3).default("10"),
            Param::real("weight", "The probability of the first").range(1e-6, 0.999_999).default("0.5"),
        ]),
    |settings| {
        let (separation, weight) = (settings.real("separation"), settings.real("weight"));
        Ok(TractableTarget::boxed(Separated::new(settings.count("dimension"), separation, weight)))
    },
);

static RING: Family = Family::new(
    About::new("ring", "A ring or spherical shell, with no single mode and nothing at its mean.")
        .details(
            "The density is |x|^(2 `power`) exp(-|x|^2 / 2): about 0.7 thick, at radius sqrt(2 `power`).",
        )
        .params(&[DIMENSION, Param::real("power", "How wide the hole is").range(1e-3, 1e6).default("18")]),
    |settings| {
        Ok(TractableTarget::boxed(Ring {
            dimension: settings.count("dimension"),
            power: settings.real("power"),
        }))
    },
);
