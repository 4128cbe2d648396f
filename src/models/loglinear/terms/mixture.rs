//! A stand-in for one model's posterior: Laplace fits at several values of the priors' precisions.
//!
//! Under a t prior the posterior can have a mode near zero and another near the data, but given
//! the precisions it is log-concave.

use std::ops::Range;

use super::density::{Block, TermDensity};
use crate::diagnostics::Weights;
use crate::error::Result;
use crate::numerics::Stream;
use crate::numerics::logspace::log_mean_exp;
use crate::numerics::moments::linspace;
use crate::numerics::spherical::squared_length;
use crate::samplers::proposal::{LaplaceFit, Proposal, weighted_draws};

const DEGREES: f64 = 10.0;
const FIRST_FITS: usize = 6;
const ROUNDS: usize = 3;
const FITS_EACH_ROUND: usize = 8;
const PILOT_DRAWS: usize = 200;

pub struct Mixture(Vec<LaplaceFit>);

impl Mixture {
    /// The first fits run from terms that are shrunk to terms that are free. Each round then draws the
    /// contrasts by importance resampling, and precisions given those. `spread` widens every fit.
    pub fn fit(density: &mut TermDensity<'_>, spread: f64, stream: &mut Stream) -> Result<Self> {
        let template = density.with(density.blocks.clone());
        let fit = |variance: &mut dyn FnMut(&Block, Range<usize>) -> f64| {
            let given = template.spans().map(|(block, span)| match block.shape.degrees {
                f64::INFINITY => block.clone(),
                _ => block.normal(variance(block, span)),
            });
            LaplaceFit::new(&mut template.with(given.collect()), DEGREES, spread)
        };
        if template.blocks.iter().all(|block| block.shape.degrees.is_infinite()) {
            return Ok(Self(vec![fit(&mut |block, _| block.variance)?]));
        }
        let rung = |share: f64| {
            fit(&mut |block, _| block.variance.powf(1.0 - share) * block.variance.max(1.0).powf(share))
        };
        let mut mixture = Self(linspace(0.0, 1.0, FIRST_FITS).into_iter().map(rung).collect::<Result<_>>()?);
        for _ in 0..ROUNDS {
            let (draws, log_weights) = weighted_draws(density, &mixture, PILOT_DRAWS, stream)?;
            let points: Vec<&[f64]> = draws.rows().collect();
            for point in Weights::new(&log_weights, None)?.resample(FITS_EACH_ROUND, stream) {
                mixture.0.push(fit(&mut |block, span| {
                    let shape = 0.5 * (block.shape.degrees + span.len() as f64);
                    0.5 * (block.shape.degrees * block.variance + squared_length(&points[point][span]))
                        / stream.gamma(shape)
                })?);
            }
        }
        Ok(mixture)
    }
}

impl Proposal for Mixture {
    fn draw(&self, x: &mut [f64], stream: &mut Stream) -> Option<f64> {
        self.0[stream.index(self.0.len())].draw(x, stream).map(|_| self.log_density(x))
    }

    fn log_density(&self, x: &[f64]) -> f64 {
        log_mean_exp(&self.0.iter().map(|fit| fit.log_density(x)).collect::<Vec<_>>())
    }
}
