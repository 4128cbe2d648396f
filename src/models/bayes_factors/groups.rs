//! Normal observations in groups, each of which is a part of the likelihood with a fraction of its own.

use crate::error::{Error, Result};
use crate::models::capabilities::PartedLikelihood;
use crate::numerics::special::{LN_2PI, ln_gamma};

crate::choices! {
    /// What the null model makes equal.
    pub enum Compared {
        /// The means. Both models have one variance.
        Means = "means",
        /// The variances. Both models give each group its own mean.
        Variances = "variances",
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Group {
    pub size: f64,
    pub mean: f64,
    /// The sum of squares about the mean.
    pub squares: f64,
}

/// Under flat priors on the means and 1/sigma on each standard deviation.
pub struct NormalGroups {
    groups: Vec<Group>,
    compared: Compared,
}

impl NormalGroups {
    pub fn new(groups: Vec<Group>, compared: Compared) -> Result<Self> {
        let varies = |group: &Group| group.squares > 0.0;
        if groups.len() < 2 || groups.iter().any(|group| group.size < 2.0) {
            return Err(Error::input("there must be two groups or more, each of two observations or more"));
        }
        if !groups.iter().any(varies) || (compared == Compared::Variances && !groups.iter().all(varies)) {
            return Err(Error::input(
                "a group's observations are all equal, so its variance has no posterior",
            ));
        }
        Ok(Self { groups, compared })
    }
}

/// The log marginal of groups with one variance and a mean each:
/// (2 pi)^(-v/2) prod n^(-1/2) Gamma(v/2) (S/2)^(-v/2) / 2, with v = sum (n - 1) and S all their squares.
fn log_marginal(groups: &[Group]) -> f64 {
    let total = |part: fn(&Group) -> f64| groups.iter().map(part).sum::<f64>();
    let (half, squares) = (0.5 * total(|group| group.size - 1.0), total(|group| group.squares));
    // Rounding must not pass off a boundary case as proper.
    if half < 1e-9 {
        return f64::INFINITY;
    }
    ln_gamma(half) - half * (LN_2PI + (0.5 * squares).ln()) - 0.5 * total(|group| group.size.ln()) - 2f64.ln()
}

fn pooled(groups: &[Group]) -> Group {
    let size: f64 = groups.iter().map(|group| group.size).sum();
    let mean = groups.iter().map(|group| group.size / size * group.mean).sum::<f64>();
    let squares = groups.iter().map(|group| group.squares + group.size * (group.mean - mean).powi(2)).sum();
    Group { size, mean, squares }
}

impl PartedLikelihood for NormalGroups {
    fn models(&self) -> Vec<String> {
        vec!["equal".to_owned(), "different".to_owned()]
    }

    fn parts(&self) -> Vec<(f64, f64)> {
        // The groups share evenly the one observation that a common variance needs.
        let minimal = match self.compared {
            Compared::Means => 1.0 + 1.0 / self.groups.len() as f64,
            Compared::Variances => 2.0,
        };
        self.groups.iter().map(|group| (group.size, minimal)).collect()
    }

    fn log_marginals(&self, powers: &[f64]) -> Vec<f64> {
        // A power of a group's likelihood is that of a smaller group with the same mean and spread.
        let shrink = |(group, power): (&Group, &f64)| Group {
            size: power * group.size,
            squares: power * group.squares,
            ..*group
        };
        let groups: Vec<Group> = self.groups.iter().zip(powers).map(shrink).collect();
        match self.compared {
            Compared::Means => vec![log_marginal(&[pooled(&groups)]), log_marginal(&groups)],
            Compared::Variances => vec![log_marginal(&groups), groups.chunks(1).map(log_marginal).sum()],
        }
    }
}
