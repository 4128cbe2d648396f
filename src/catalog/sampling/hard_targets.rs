//! Densities with known moments and constants, on which to try samplers and estimators.

use crate::catalog::{About, Catalog, Family, FamilySpec, parse_real};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::distributions::Distribution;
use crate::models::synthetic::banana::Banana;
use crate::models::synthetic::elliptical::Elliptical;
use crate::models::synthetic::funnel::Funnel;
use crate::models::synthetic::independent::Independent;
use crate::models::synthetic::ring::Ring;
use crate::models::synthetic::separated::Separated;
use crate::models::tractable::TractableTarget;
use crate::settings;

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_family(Family::of::<NamedDistribution>())
        .add_family(Family::of::<CorrelatedNormal>())
        .add_family(Family::of::<StudentT>())
        .add_family(Family::of::<BananaSettings>())
        .add_family(Family::of::<FunnelSettings>())
        .add_family(Family::of::<SeparatedMixture>())
        .add_family(Family::of::<RingSettings>());
}

settings! {
    struct NamedDistribution {
        /// Such as `gamma(1/2, 1)`
        distribution: String,
        /// The number of coordinates
        dimension: usize = 1 => range(1.0, 1000.0),
    }
}

impl FamilySpec for NamedDistribution {
    const ABOUT: About = About::new("distribution", "Independent copies of a named distribution.").details(
        "Wherever a distribution is asked for, write `normal(mean, sd)`, `t(degrees, centre, scale)`, \
             `cauchy(centre, scale)`, `log-normal(mean, sd)`, `gamma(shape, rate)`, `exponential(rate)`, \
             `inverse-gamma(shape, scale)`, `beta(a, b)`, `uniform(low, high)` or `pareto(least, shape)`. \
             Samplers move on the log or logit of a bounded variable. The density is normalised.\n\nHere \
             and for every standard family, `exact` reports `log_constant` and each variable's `mean` and \
             `sd`; up to 8 variables, also `median`, `mode`, the 95% limits `lower`, `upper`, `hpd_lower` \
             and `hpd_upper`, and the series `marginal` (`variable`, `x`, `density`), wherever they exist.",
    );

    fn build(self) -> Result<Box<dyn Truth>> {
        let distribution = Distribution::parse(&self.distribution, parse_real)
            .map_err(|why| Error::setting("distribution", why))?;
        Ok(TractableTarget::boxed(Independent::new(distribution, self.dimension)))
    }
}

settings! {
    struct CorrelatedNormal {
        /// The number of coordinates
        dimension: usize = 2 => range(1.0, 1000.0),
        /// Between neighbouring coordinates
        correlation: f64 = 0.9 => range(-0.999_999, 0.999_999),
        /// The last coordinate's scale over the first's
        scale_ratio: f64 = 1 => range(1e-6, 1e6),
    }
}

impl FamilySpec for CorrelatedNormal {
    const ABOUT: About = About::new(
        "correlated-normal",
        "A normal density whose coordinates are correlated and differ in scale.",
    )
    .details(
        "The mean is 0 and the covariance s(i) s(j) `correlation`^|i - j|, where s rises geometrically \
             from 1 to `scale_ratio`. Its Gibbs sampler takes one coordinate at a time.",
    );

    fn build(self) -> Result<Box<dyn Truth>> {
        Ok(TractableTarget::boxed(Elliptical::new(self.dimension, self.correlation, self.scale_ratio, None)))
    }
}

settings! {
    struct StudentT {
        /// The number of coordinates
        dimension: usize = 2 => range(1.0, 1000.0),
        /// Degrees of freedom
        degrees: f64 = 5 => range(0.5, 1e6),
        /// Between neighbouring coordinates
        correlation: f64 = 0 => range(-0.999_999, 0.999_999),
        /// The last coordinate's scale over the first's
        scale_ratio: f64 = 1 => range(1e-6, 1e6),
    }
}

impl FamilySpec for StudentT {
    const ABOUT: About = About::new("student-t", "A multivariate t density: heavy tails.")
        .details("Its scale matrix is the covariance of `correlated-normal`.");

    fn build(self) -> Result<Box<dyn Truth>> {
        let Self { dimension, degrees, correlation, scale_ratio } = self;
        Ok(TractableTarget::boxed(Elliptical::new(dimension, correlation, scale_ratio, Some(degrees))))
    }
}

settings! {
    struct BananaSettings {
        /// The number of coordinates
        dimension: usize = 2 => range(2.0, 1000.0),
        /// How sharply it bends
        curvature: f64 = 1 => range(0.0, 1e3),
    }
}

impl FamilySpec for BananaSettings {
    const ABOUT: About = About::new("banana", "A normal density bent along a parabola.")
        .details(
            "x[2] is normal about `curvature` (x[1]^2 - 1) with variance 1; the others are standard \
             normal.",
        )
        .citation(
            "Haario, Saksman and Tamminen (1999), Adaptive proposal distribution for random walk \
             Metropolis algorithm",
        );

    fn build(self) -> Result<Box<dyn Truth>> {
        Ok(TractableTarget::boxed(Banana { dimension: self.dimension, curvature: self.curvature }))
    }
}

settings! {
    struct FunnelSettings {
        /// The number of coordinates
        dimension: usize = 2 => range(2.0, 1000.0),
        /// The standard deviation of x[1]
        scale: f64 = 3 => range(1e-3, 10.0),
    }
}

impl FamilySpec for FunnelSettings {
    const ABOUT: About =
        About::new("funnel", "Neal's funnel: no one step size suits both its neck and its mouth.")
            .details(
                "x[1] is normal with standard deviation `scale`; the others are normal with variance \
             exp(x[1]).",
            )
            .citation("Neal (2003), Slice sampling");

    fn build(self) -> Result<Box<dyn Truth>> {
        Ok(TractableTarget::boxed(Funnel { dimension: self.dimension, scale: self.scale }))
    }
}

settings! {
    struct SeparatedMixture {
        /// The number of coordinates
        dimension: usize = 2 => range(1.0, 1000.0),
        /// The distance between the modes
        separation: f64 = 10 => range(0.0, 1e3),
        /// The probability of the first
        weight: f64 = 0.5 => range(1e-6, 0.999_999),
    }
}

impl FamilySpec for SeparatedMixture {
    const ABOUT: About =
        About::new("separated-mixture", "Two normal modes, of which a chain may find only one.").details(
            "Both have unit covariance. Chains start near the first, at the origin; the second lies along \
             x[1].",
        );

    fn build(self) -> Result<Box<dyn Truth>> {
        Ok(TractableTarget::boxed(Separated::new(self.dimension, self.separation, self.weight)))
    }
}

settings! {
    struct RingSettings {
        /// The number of coordinates
        dimension: usize = 2 => range(1.0, 1000.0),
        /// How wide the hole is
        power: f64 = 18 => range(1e-3, 1e6),
    }
}

impl FamilySpec for RingSettings {
    const ABOUT: About =
        About::new("ring", "A ring or spherical shell, with no single mode and nothing at its mean.")
            .details(
                "The density is |x|^(2 `power`) exp(-|x|^2 / 2): about 0.7 thick, at radius sqrt(2 `power`).",
            );

    fn build(self) -> Result<Box<dyn Truth>> {
        Ok(TractableTarget::boxed(Ring { dimension: self.dimension, power: self.power }))
    }
}
