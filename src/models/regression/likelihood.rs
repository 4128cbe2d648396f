//! The log likelihood of a logistic or Poisson regression and its gradient, in vector instructions.

use crate::numerics::vector::{add_scaled, exp, ln_1p_to_one, long_dot, product, sum, vectorised};

/// Rows are taken in blocks, so that the gradient finds a block's predictors still in the cache.
/// The product of a block's factors must not overflow, so it has under 1024 rows.
const BLOCK: usize = 128;
/// Above this, e^x overflows.
const OVERFLOW: f64 = 709.0;

#[derive(Debug, Clone, Copy)]
pub(super) enum Link {
    Logit,
    Log,
}

/// The responses of a regression with a canonical link.
#[derive(Debug)]
pub(super) struct Likelihood {
    pub link: Link,
    pub responses: Vec<f64>,
    /// Each row's trials or exposure.
    pub sizes: Vec<f64>,
}

/// Room for one block.
#[derive(Debug, Clone)]
pub(super) struct Scratch {
    /// The linear predictors, and then the residuals.
    predictors: [f64; BLOCK],
    terms: [f64; BLOCK],
    factors: [f64; BLOCK],
}

impl Default for Scratch {
    fn default() -> Self {
        Self { predictors: [0.0; BLOCK], terms: [0.0; BLOCK], factors: [0.0; BLOCK] }
    }
}

impl Likelihood {
    /// The log likelihood, without the factors that are free of the `coefficients`. Adds its gradient to
    /// `gradient`, unless that is empty. `design` holds one column after another.
    pub fn evaluate(
        &self,
        design: &[f64],
        coefficients: &[f64],
        gradient: &mut [f64],
        scratch: &mut Scratch,
    ) -> f64 {
        vectorised(
            #[inline(always)]
            || self.sum_blocks(design, coefficients, gradient, scratch),
        )
    }

    #[inline(always)]
    fn sum_blocks(
        &self,
        design: &[f64],
        coefficients: &[f64],
        gradient: &mut [f64],
        scratch: &mut Scratch,
    ) -> f64 {
        let (rows, mut total) = (self.responses.len(), 0.0);
        for first in (0..rows).step_by(BLOCK) {
            let length = BLOCK.min(rows - first);
            let column = |j: usize| &design[j * rows + first..][..length];
            let (predictors, terms) = (&mut scratch.predictors[..length], &mut scratch.terms[..length]);
            predictors.fill(0.0);
            // Four columns at a time, to load and store the sums less often.
            let (fours, rest) = coefficients.as_chunks::<4>();
            for (j, weights) in (0..).step_by(4).zip(fours) {
                let (a, b, c, d) = (column(j), column(j + 1), column(j + 2), column(j + 3));
                for i in 0..length {
                    predictors[i] +=
                        (weights[0] * a[i] + weights[1] * b[i]) + (weights[2] * c[i] + weights[3] * d[i]);
                }
            }
            for (j, weight) in (4 * fours.len()..).zip(rest) {
                add_scaled(predictors, *weight, column(j));
            }
            let (responses, sizes) = (&self.responses[first..][..length], &self.sizes[first..][..length]);
            match self.link {
                // A logarithm is the dearest part, and with one trial a row they can share one.
                Link::Logit if sizes.iter().fold(true, |all, size| all & (*size == 1.0)) => {
                    let factors = &mut scratch.factors[..length];
                    fit_bernoulli_rows(responses, predictors, terms, factors);
                    total -= libm::log(product(factors));
                }
                Link::Logit => fit_rows(binomial, responses, sizes, predictors, terms),
                Link::Log => fit_rows(poisson, responses, sizes, predictors, terms),
            }
            total += sum(terms);
            for (j, slope) in gradient.iter_mut().enumerate() {
                *slope += long_dot(column(j), predictors);
            }
        }
        total
    }

    /// The variance of one row's response.
    pub fn variance(&self, row: usize, predictor: f64) -> f64 {
        self.sizes[row]
            * match self.link {
                Link::Logit => binomial(predictor).1 * binomial(-predictor).1,
                Link::Log => poisson(predictor).1,
            }
    }
}

/// Writes each row's term of the log likelihood, and replaces its predictor by its residual.
#[inline(always)]
fn fit_rows(
    cumulant_and_mean: impl Fn(f64) -> (f64, f64),
    responses: &[f64],
    sizes: &[f64],
    predictors: &mut [f64],
    terms: &mut [f64],
) {
    for (((predictor, term), response), size) in predictors.iter_mut().zip(terms).zip(responses).zip(sizes) {
        let (cumulant, mean) = cumulant_and_mean(*predictor);
        *term = response * *predictor - size * cumulant;
        *predictor = response - size * mean;
    }
}

/// Like [`fit_rows`], but each term leaves out minus the log of its factor, which lies between 1 and 2.
#[inline(always)]
fn fit_bernoulli_rows(responses: &[f64], predictors: &mut [f64], terms: &mut [f64], factors: &mut [f64]) {
    for (((predictor, term), response), factor) in
        predictors.iter_mut().zip(terms).zip(responses).zip(factors)
    {
        let (linear, lesser_odds, chance) = logit_parts(*predictor);
        (*term, *factor) = (response * *predictor - linear, 1.0 + lesser_odds);
        *predictor = response - chance;
    }
}

/// max(x, 0), e^-|x| and the chance 1 / (1 + e^-x), none of which can overflow.
#[inline(always)]
fn logit_parts(predictor: f64) -> (f64, f64, f64) {
    let lesser_odds = exp(-predictor.abs());
    let (linear, numerator) = if predictor > 0.0 { (predictor, 1.0) } else { (0.0, lesser_odds) };
    (linear, lesser_odds, numerator / (1.0 + lesser_odds))
}

/// The cumulant function of one trial, log(1 + e^x), and its derivative, the mean.
#[inline(always)]
fn binomial(predictor: f64) -> (f64, f64) {
    let (linear, lesser_odds, chance) = logit_parts(predictor);
    (linear + ln_1p_to_one(lesser_odds), chance)
}

/// The same for a unit of exposure, where both are e^x.
#[inline(always)]
fn poisson(predictor: f64) -> (f64, f64) {
    let mean = if predictor > OVERFLOW { f64::INFINITY } else { exp(predictor) };
    (mean, mean)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::StreamKey;
    use crate::numerics::logspace::{logistic, softplus};

    #[test]
    fn blocks_agree_with_plain_sums_and_have_the_same_bits_at_any_width() {
        let mut stream = StreamKey::from_seed(1).stream(0);
        for (rows, columns) in [(1, 1), (7, 3), (BLOCK, 4), (2 * BLOCK + 19, 11)] {
            for (link, spread, most) in [
                (Link::Logit, 1.0, 1),
                (Link::Logit, 300.0, 1),
                (Link::Logit, 1.0, 4),
                (Link::Logit, 300.0, 4),
                (Link::Log, 1.0, 4),
            ] {
                let design: Vec<f64> = (0..rows * columns).map(|_| stream.normal()).collect();
                let coefficients: Vec<f64> = (0..columns).map(|_| spread * stream.normal()).collect();
                let responses = (0..rows).map(|_| stream.index(2) as f64).collect();
                let sizes = (0..rows).map(|_| 1.0 + stream.index(most) as f64).collect();
                let likelihood = Likelihood { link, responses, sizes };

                let mut expected = vec![0.0; columns + 1];
                for i in 0..rows {
                    let predictor: f64 = (0..columns).map(|j| design[j * rows + i] * coefficients[j]).sum();
                    let (cumulant, mean) = match link {
                        Link::Logit => (softplus(predictor), logistic(predictor)),
                        Link::Log => (predictor.exp(), predictor.exp()),
                    };
                    let (response, size) = (likelihood.responses[i], likelihood.sizes[i]);
                    (0..columns).for_each(|j| expected[j] += design[j * rows + i] * (response - size * mean));
                    expected[columns] += response * predictor - size * cumulant;
                }
                let (mut wide, mut narrow, mut scratch) =
                    (vec![0.0; columns], vec![0.0; columns], Scratch::default());
                let value = likelihood.evaluate(&design, &coefficients, &mut wide, &mut scratch);
                assert_eq!(value, likelihood.sum_blocks(&design, &coefficients, &mut narrow, &mut scratch));
                assert_eq!(wide, narrow);
                for (found, expected) in wide.iter().chain([&value]).zip(expected) {
                    assert!(
                        (found - expected).abs() < 1e-11 * (1.0 + expected.abs()),
                        "{found}, not {expected}"
                    );
                }
            }
        }
    }

    #[test]
    fn an_overflowing_rate_has_no_density_and_nan_is_kept() {
        let value = |link, coefficient: f64| {
            let likelihood = Likelihood { link, responses: vec![1.0], sizes: vec![1.0] };
            likelihood.evaluate(&[1.0], &[coefficient], &mut [], &mut Scratch::default())
        };
        assert_eq!(value(Link::Log, 1e6), f64::NEG_INFINITY);
        assert_eq!(
            (value(Link::Log, -1e6), value(Link::Logit, -1e6), value(Link::Logit, 1e6)),
            (-1e6, -1e6, 0.0)
        );
        assert!(value(Link::Log, f64::NAN).is_nan() && value(Link::Logit, f64::NAN).is_nan());
    }
}
