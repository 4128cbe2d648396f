//! A change of coordinates that undoes the funnels of normal random effects.
//!
//! An effect x ~ N(m, v), whose likelihood is about exp(b x - P x^2 / 2), is nearly normal given m and v, with
//! variance s^2 = v / (1 + v P) and mean s^2 (m / v + b). Its new coordinate is the standardised value. Where
//! v is small, that is the usual non-centring; where the data dominate, it is the centred form. The density
//! includes the Jacobian, so it is exact whatever P and b are.

use std::ops::DerefMut;

use crate::numerics::Density;

#[derive(Debug, Clone)]
pub(super) struct Effect {
    pub coordinate: usize,
    /// The coordinate that is m, unless m is zero.
    pub centre: Option<usize>,
    /// P.
    pub precision: f64,
    /// b.
    pub pull: f64,
}

/// Effects that share a prior variance, exp(`power` times the coordinate `scale`).
#[derive(Debug, Clone)]
pub(super) struct Group {
    pub scale: usize,
    pub power: f64,
    pub effects: Vec<Effect>,
}

impl Group {
    pub fn variance(&self, x: &[f64]) -> f64 {
        libm::exp(self.power * x[self.scale])
    }
}

impl Effect {
    pub fn prior_mean(&self, x: &[f64]) -> f64 {
        self.centre.map_or(0.0, |centre| x[centre])
    }

    /// The prior's share of the precision, and the conditional standard deviation.
    fn share_and_sd(&self, variance: f64) -> (f64, f64) {
        let share = 1.0 / (1.0 + variance * self.precision);
        (share, (variance * share).sqrt())
    }
}

/// The new coordinates of `x`.
pub(super) fn standardise(groups: &[Group], x: &[f64]) -> Vec<f64> {
    let mut z = x.to_vec();
    for group in groups {
        for effect in &group.effects {
            let (share, sd) = effect.share_and_sd(group.variance(x));
            z[effect.coordinate] =
                (x[effect.coordinate] - share * effect.prior_mean(x)) / sd - sd * effect.pull;
        }
    }
    z
}

/// A density in the new coordinates. A group that holds a centre must come before the groups that use it.
pub(super) struct NonCentred<'a, D> {
    density: D,
    groups: &'a [Group],
    /// The density's own coordinates.
    x: Vec<f64>,
    /// For each coordinate that is an effect, its [`Effect::share_and_sd`].
    conditionals: Vec<(f64, f64)>,
}

impl<'a, 'd, D: DerefMut<Target = dyn Density + 'd>> NonCentred<'a, D> {
    pub fn new(density: D, groups: &'a [Group]) -> Self {
        let dimension = density.dimension();
        Self { density, groups, x: vec![0.0; dimension], conditionals: vec![(0.0, 0.0); dimension] }
    }

    /// Sets `x`, and gives the log Jacobian.
    fn place(&mut self, z: &[f64]) -> f64 {
        self.x.copy_from_slice(z);
        let mut log_jacobian = 0.0;
        for group in self.groups {
            let variance = group.variance(z);
            // A few at a time share a logarithm. Their product underflows only where there is no mass.
            for effects in group.effects.chunks(4) {
                let mut product = 1.0;
                for effect in effects {
                    let (i, (share, sd)) = (effect.coordinate, effect.share_and_sd(variance));
                    self.x[i] = share * effect.prior_mean(&self.x) + sd * (sd * effect.pull + z[i]);
                    self.conditionals[i] = (share, sd);
                    product *= sd;
                }
                log_jacobian += libm::log(product);
            }
        }
        log_jacobian
    }
}

impl<'d, D: DerefMut<Target = dyn Density + 'd>> Density for NonCentred<'_, D> {
    fn dimension(&self) -> usize {
        self.x.len()
    }

    fn log_density(&mut self, z: &[f64]) -> f64 {
        let log_jacobian = self.place(z);
        if log_jacobian.is_finite() {
            self.density.log_density(&self.x) + log_jacobian
        } else {
            f64::NEG_INFINITY
        }
    }

    fn gradient(&mut self, z: &[f64], gradient: &mut [f64]) -> f64 {
        let log_jacobian = self.place(z);
        if !log_jacobian.is_finite() {
            gradient.fill(0.0);
            return f64::NEG_INFINITY;
        }
        let log_density = self.density.gradient(&self.x, gradient);
        for group in self.groups.iter().rev() {
            let mut by_log_variance = 0.0;
            for effect in &group.effects {
                let (i, (share, sd)) = (effect.coordinate, self.conditionals[effect.coordinate]);
                let movement =
                    (share - 1.0) * effect.prior_mean(&self.x) + sd * (sd * effect.pull + 0.5 * z[i]);
                by_log_variance += share * (gradient[i] * movement + 0.5);
                if let Some(centre) = effect.centre {
                    gradient[centre] += share * gradient[i];
                }
                gradient[i] *= sd;
            }
            gradient[group.scale] += group.power * by_log_variance;
        }
        log_density + log_jacobian
    }

    fn variables(&self) -> Vec<String> {
        self.density.variables()
    }

    fn report(&mut self, z: &[f64], variables: &mut [f64]) {
        self.place(z);
        self.density.report(&self.x, variables);
    }
}
