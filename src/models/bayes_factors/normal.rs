//! Tests of a normal mean, with the variance known or unknown.

use std::f64::consts::LN_2;

use super::ProperPrior;
use super::marginals::{Marginals, Priors, Statistic};
use crate::choices;
use crate::error::{Error, Result};
use crate::numerics::Stream;
use crate::numerics::special::{LN_2PI, ln_gamma};
use crate::numerics::special::{ln_normal_cdf, ln_student_cdf};

/// Where a model puts the mean, measured from its null value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Region {
    Zero,
    Negative,
    Positive,
    Free,
}

choices! {
    pub enum Hypotheses {
        /// Zero against any value.
        TwoSided = "two-sided",
        /// Zero against positive.
        Greater = "greater",
        /// Zero against negative.
        Less = "less",
        /// Negative against positive.
        OneSided = "one-sided",
        /// Zero, negative and positive.
        ThreeWay = "three-way",
    }
}

impl Hypotheses {
    fn regions(self) -> &'static [Region] {
        use Region::{Free, Negative, Positive, Zero};
        match self {
            Self::TwoSided => &[Zero, Free],
            Self::Greater => &[Zero, Positive, Free],
            Self::Less => &[Zero, Negative, Free],
            Self::OneSided => &[Negative, Positive, Free],
            Self::ThreeWay => &[Zero, Negative, Positive, Free],
        }
    }
}

/// The prior of the standard deviation. The mean's is flat.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Variance {
    /// The standard deviation is known, and has this value.
    Known(f64),
    /// 1/sigma in every model.
    Reference,
    /// 1/sigma at the null value and 1/sigma^2 elsewhere.
    Jeffreys,
}

/// Independent normal observations, whose statistic is their mean and sum of squares about it.
#[derive(Debug, Clone)]
pub struct NormalMean {
    /// Measured from the null value, in units of the known sd or else of their largest size.
    values: Vec<f64>,
    unit: f64,
    pub(super) variance: Variance,
    pub(super) regions: &'static [Region],
    data: Statistic,
}

impl NormalMean {
    pub fn new(values: &[f64], null_mean: f64, variance: Variance, hypotheses: Hypotheses) -> Result<Self> {
        let unit = match variance {
            Variance::Known(sd) => sd,
            _ => values.iter().fold(f64::MIN_POSITIVE, |most, value| most.max((value - null_mean).abs())),
        };
        let values: Vec<f64> = values.iter().map(|value| (value - null_mean) / unit).collect();
        if values.is_empty() || !values.iter().all(|value| value.abs() < 1e100) {
            return Err(Error::input(
                "the test needs observations, within 1e100 standard deviations of the null mean",
            ));
        }
        let family = Self {
            data: summarise(values.iter().copied()),
            values,
            unit,
            variance,
            regions: hypotheses.regions(),
        };
        if !family.is_proper(&family.data) {
            return Err(Error::input("an unknown variance needs at least two different observations"));
        }
        Ok(family)
    }

    /// The t statistic, or z where the variance is known.
    pub fn t_statistic(&self) -> f64 {
        let (n, mean, squares) = parts(&self.data);
        mean * if self.is_known() { n } else { n * (n - 1.0) / squares }.sqrt()
    }

    /// Each candidate's marginal over the first one's, with the data in their own units.
    pub fn log_formal_factors(&self) -> Vec<f64> {
        // A flat prior on the mean has the dimension of the data, which 1/sigma^2 cancels.
        let log_unit = if self.variance == Variance::Jeffreys { 0.0 } else { self.unit.ln() };
        let log = |region| {
            self.log_marginal_in(region, &self.data, 1.0)
                + if region == Region::Zero { 0.0 } else { log_unit }
        };
        self.candidate_regions().iter().map(|&region| log(region) - log(self.regions[0])).collect()
    }

    pub(super) fn is_known(&self) -> bool {
        matches!(self.variance, Variance::Known(_))
    }

    pub(super) fn minimal_size(&self) -> usize {
        if self.is_known() { 1 } else { 2 }
    }

    /// The degrees of freedom of the posterior of sigma, where the mean is not fixed.
    pub(super) fn degrees(&self, n: f64) -> f64 {
        if self.variance == Variance::Jeffreys { n } else { n - 1.0 }
    }

    fn is_proper(&self, statistic: &Statistic) -> bool {
        statistic.size > 0 && (self.is_known() || statistic.values[1] > 0.0)
    }

    /// With n and the sum of squares S both multiplied by the power, and nu the degrees of freedom,
    /// the free marginal is (2 pi)^(-n/2) sqrt(2 pi / n) Gamma(nu/2) (S/2)^(-nu/2) / 2. A one-sided
    /// marginal is that times the posterior probability of its side.
    pub(super) fn log_marginal_in(&self, region: Region, statistic: &Statistic, power: f64) -> f64 {
        let (n, mean, squares) = parts(statistic);
        let (n, squares) = (power * n, power * squares);
        let over_sigma = |degrees: f64, squares: f64| match self.variance {
            Variance::Known(_) => -0.5 * squares,
            _ if degrees <= 0.0 => f64::INFINITY,
            _ => ln_gamma(0.5 * degrees) - 0.5 * degrees * (0.5 * squares).ln() - LN_2,
        };
        if region == Region::Zero {
            return over_sigma(n, squares + n * mean * mean) - 0.5 * n * LN_2PI;
        }
        let free = over_sigma(self.degrees(n), squares) - 0.5 * ((n - 1.0) * LN_2PI + n.ln());
        free + self.log_share(region, (n, mean, squares))
    }

    /// The log posterior probability of a region, with the mean free.
    pub(super) fn log_share(&self, region: Region, (n, mean, squares): (f64, f64, f64)) -> f64 {
        let towards = match region {
            Region::Positive => mean,
            Region::Negative => -mean,
            _ => return 0.0,
        };
        if self.is_known() {
            ln_normal_cdf(towards * n.sqrt())
        } else {
            ln_student_cdf(towards * (n * self.degrees(n) / squares).sqrt(), self.degrees(n))
        }
    }

    pub(super) fn candidate_regions(&self) -> &[Region] {
        &self.regions[..self.candidates()]
    }
}

/// The size, the mean and the sum of squares.
pub(super) fn parts(statistic: &Statistic) -> (f64, f64, f64) {
    (statistic.size as f64, statistic.values[0], statistic.values[1])
}

/// By Welford's recurrence, which leaves tied values a sum of squares of exactly zero.
pub(super) fn summarise(values: impl Iterator<Item = f64>) -> Statistic {
    let (mut size, mut mean, mut squares) = (0, 0.0, 0.0);
    for value in values {
        size += 1;
        let step = value - mean;
        mean += step / size as f64;
        squares += step * (value - mean);
    }
    Statistic { size, values: vec![mean, squares] }
}

impl Marginals for NormalMean {
    fn models(&self) -> usize {
        self.regions.len()
    }

    fn candidates(&self) -> usize {
        (self.regions.len() - 1).max(2)
    }

    fn has_null(&self) -> bool {
        self.regions[0] == Region::Zero
    }

    fn name(&self, model: usize) -> String {
        ["null", "negative", "positive", "alternative"][self.regions[model] as usize].to_owned()
    }

    fn data(&self) -> &Statistic {
        &self.data
    }

    fn statistic(&self, rows: &[usize]) -> Option<Statistic> {
        Some(summarise(rows.iter().map(|&row| self.values[row])))
            .filter(|statistic| self.is_proper(statistic))
    }

    fn log_marginals(&self, statistic: &Statistic, power: f64, first: usize, out: &mut [f64]) {
        for (log, &region) in out.iter_mut().zip(&self.regions[first..]) {
            *log = self.log_marginal_in(region, statistic, power);
        }
    }

    /// The imaginary sample has its mean at the null value. Only under the Jeffreys prior does its
    /// spread cancel, so that is the prior used, as Spiegelhalter and Smith do.
    fn imaginary_weights(&self, data: &Statistic) -> Result<Vec<f64>> {
        let variance = if self.is_known() { self.variance } else { Variance::Jeffreys };
        let family = Self { values: Vec::new(), variance, data: data.clone(), ..*self };
        let imaginary = Statistic { size: self.minimal_size(), values: vec![0.0, 1.0] };
        let weigh = |&region| {
            family.log_marginal_in(region, data, 1.0) - family.log_marginal_in(region, &imaginary, 1.0)
        };
        Ok(self.candidate_regions().iter().map(weigh).collect())
    }

    fn schwarz_weights(&self, data: &Statistic) -> Result<Vec<f64>> {
        if self.regions != Hypotheses::TwoSided.regions() {
            return Err(Error::not_applicable("BIC does not hold for one-sided hypotheses"));
        }
        let (n, mean, squares) = parts(data);
        let gain = if self.is_known() { mean * mean } else { (n * mean * mean / squares).ln_1p() };
        Ok(vec![0.0, 0.5 * (n * gain - n.ln())])
    }
}

impl Priors for NormalMean {
    fn pool(&self, first: &Statistic, second: &Statistic) -> Statistic {
        let ((n, mean, squares), (m, other, more)) = (parts(first), parts(second));
        let between = n * m / (n + m) * (mean - other).powi(2);
        Statistic {
            size: first.size + second.size,
            values: vec![(n * mean + m * other) / (n + m), squares + more + between],
        }
    }

    fn predict(&self, from_null: bool, _rows: &[usize], stream: &mut Stream) -> Statistic {
        let (n, mean, squares) = parts(&self.data);
        let (degrees, squares) =
            if from_null { (n, squares + n * mean * mean) } else { (self.degrees(n), squares) };
        let sd = if self.is_known() { 1.0 } else { (0.5 * squares / stream.gamma(0.5 * degrees)).sqrt() };
        let centre = if from_null { 0.0 } else { mean + sd * stream.normal() / n.sqrt() };
        summarise((0..self.minimal_size()).map(|_| centre + sd * stream.normal()))
    }

    fn proper_weights(&self, prior: ProperPrior) -> Result<Vec<f64>> {
        if !self.has_null() {
            return Err(Error::not_applicable("the prior is centred on a null value, which is no candidate"));
        }
        self.candidate_regions().iter().map(|&region| self.log_proper_factor(region, prior)).collect()
    }
}
