//! Two ways to carry parameters from one model to another.

use nalgebra::DVector;

use super::fits::{Fit, Fits};
use crate::error::Result;
use crate::models::loglinear::shape::{Shape, helmert};
use crate::numerics::moments::{mean, variance};
use crate::numerics::special::ln_normal;
use crate::numerics::{Stream, checkpoint};
use crate::samplers::State;
use crate::samplers::jump::GreenRatio;

const PILOT_WARMUP: usize = 50;
const PILOT_DRAWS: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Jump {
    /// Standardises the parameters by one model's mode and curvature, and restores them by the
    /// other's (Green 2003). New standardised values are N(0, 1).
    Matched,
    /// Keeps the orthonormal contrasts, and draws new ones from normal distributions fitted to a
    /// pilot chain in the saturated model (Dellaportas and Forster 1999).
    Pilot,
}

/// Either jump moves to coordinates that are shared between models, each held in its parameter's
/// cell, and there adds or drops some.
pub struct Map {
    jump: Jump,
    /// The mean and variance with which each cell's coordinate is proposed.
    proposals: Vec<(f64, f64)>,
}

impl Map {
    pub fn new(jump: Jump, fits: &Fits<'_>, mut stream: Stream) -> Result<Self> {
        let mut map = Self { jump, proposals: vec![(0.0, 1.0); fits.table.counts.len()] };
        if jump == Jump::Pilot {
            let saturated = fits.get(fits.space.closure(fits.table.shape.all()))?;
            let (mut state, mut draws) = (State::new(saturated.mode.position.clone()), Vec::new());
            for _ in 0..PILOT_WARMUP + PILOT_DRAWS {
                checkpoint()?;
                saturated.refresh(&mut state, &mut stream)?;
                draws.push(map.coordinates(&saturated, state.position()));
            }
            for (cell, proposal) in map.proposals.iter_mut().enumerate() {
                let values: Vec<f64> = draws[PILOT_WARMUP..].iter().map(|draw| draw[cell]).collect();
                *proposal = (mean(&values), variance(&values));
            }
        }
        Ok(map)
    }

    /// The parameters in `to`, with the auxiliary densities and the Jacobian.
    pub fn carry(
        &self,
        parameters: &[f64],
        from: &Fit,
        to: &Fit,
        stream: &mut Stream,
    ) -> (Vec<f64>, GreenRatio) {
        let mut coordinates = self.coordinates(from, parameters);
        let mut proposal =
            GreenRatio { jacobian: self.log_stretch(from) - self.log_stretch(to), ..GreenRatio::default() };
        for cell in cells_only_in(from, to) {
            let (mean, variance) = self.proposals[cell];
            proposal.backward += ln_normal(coordinates[cell], mean, variance);
        }
        for cell in cells_only_in(to, from) {
            let (mean, variance) = self.proposals[cell];
            coordinates[cell] = mean + variance.sqrt() * stream.normal();
            proposal.forward += ln_normal(coordinates[cell], mean, variance);
        }
        (self.parameters(to, &coordinates), proposal)
    }

    /// log |d coordinates / d parameters|.
    fn log_stretch(&self, fit: &Fit) -> f64 {
        match self.jump {
            Jump::Matched => 0.5 * fit.mode.log_det_information(),
            Jump::Pilot => fit.design.log_orthonormal_jacobian(),
        }
    }

    fn coordinates(&self, fit: &Fit, parameters: &[f64]) -> Vec<f64> {
        let mut table = vec![0.0; self.proposals.len()];
        if self.jump == Jump::Pilot {
            fit.design.predict(parameters, &mut table);
            fit.design.shape.rotate(&mut table);
            return table;
        }
        let offsets = DVector::from_fn(parameters.len(), |j, _| parameters[j] - fit.mode.position[j]);
        let standard = fit.mode.information_factor.tr_mul(&offsets);
        fit.design.parameters().iter().zip(&standard).for_each(|(parameter, &z)| table[parameter.cell] = z);
        table
    }

    fn parameters(&self, fit: &Fit, coordinates: &[f64]) -> Vec<f64> {
        let mut values = DVector::zeros(fit.design.dimension());
        fit.design.gather(coordinates, values.as_mut_slice());
        if self.jump == Jump::Pilot {
            let mut logs = vec![0.0; coordinates.len()];
            fit.design
                .parameters()
                .iter()
                .zip(&values)
                .for_each(|(parameter, &value)| logs[parameter.cell] = value);
            unrotate(&fit.design.shape, &mut logs);
            fit.design.solve(&mut logs, values.as_mut_slice());
            return values.data.into();
        }
        fit.mode.information_factor.tr_solve_lower_triangular_unchecked_mut(&mut values);
        values.iter().zip(&fit.mode.position).map(|(offset, centre)| centre + offset).collect()
    }
}

/// The cells of the parameters that `fit` has and `other` lacks.
fn cells_only_in(fit: &Fit, other: &Fit) -> impl Iterator<Item = usize> {
    fit.design
        .parameters()
        .iter()
        .filter(|each| !other.design.model.contains(each.term))
        .map(|each| each.cell)
}

/// The inverse of [`Shape::rotate`], which is its transpose.
fn unrotate(shape: &Shape, table: &mut [f64]) {
    let (mut stride, mut before) = (1, table.to_vec());
    for &levels in shape.levels() {
        let entry = |contrast, level| {
            if contrast == 0 { (levels as f64).sqrt().recip() } else { helmert(contrast, level) }
        };
        before.copy_from_slice(table);
        table.fill(0.0);
        for (contrast, level) in
            (0..levels).flat_map(|contrast| (0..levels).map(move |level| (contrast, level)))
        {
            let weight = entry(contrast, level);
            for (block, old) in
                table.chunks_exact_mut(stride * levels).zip(before.chunks_exact(stride * levels))
            {
                let pairs = block[level * stride..][..stride].iter_mut().zip(&old[contrast * stride..]);
                pairs.for_each(|(value, old)| *value += weight * old);
            }
        }
        stride *= levels;
    }
}
