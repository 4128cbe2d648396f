//! Divides a density's coordinates into a few outer ones and the inner rest, so that given the
//! outer ones the density is as nearly normal as may be.
//!
//! In a hierarchical model the outer coordinates turn out to be the scales and correlations. They are
//! found from the third derivatives alone, so it does not matter how the model is written.

use super::expansion::conditional_scales;
use crate::error::Result;
use crate::numerics::sparse::{Sparsity, neighbours};
use crate::numerics::{Density, Stream, checkpoint};

/// The most outer coordinates: beyond this a mixture cannot be fitted to them well.
pub const MOST_OUTER: usize = 24;
/// Pairs of random directions along which the third derivatives are measured.
const PROBES: usize = 8;
/// Squared third derivatives below this are rounding.
const QUADRATIC: f64 = 1e-9;
/// A coordinate becomes outer if its effect is so many times the average of those that remain.
const STANDS_OUT: f64 = 5.0;
/// After the first few, its effect must also be strong. That of a funnel's scale is 2.
const FEW_OUTER: usize = 5;
const STRONG_EFFECT: f64 = 0.4;
/// A Hessian that costs so many gradients can be afforded for any gain, and beyond the second only once.
const CHEAP_HESSIAN: usize = 100;
const DEAREST_HESSIAN: usize = 600;

#[derive(Debug, Clone)]
pub struct Split {
    pub outer: Vec<usize>,
    pub inner: Sparsity,
    /// Whether the inner coordinates are exactly normal given the outer.
    pub is_quadratic: bool,
    /// Whether some outer coordinate governs the curvature as strongly as a funnel's scale does.
    pub is_strong: bool,
}

/// What a density is like around one point.
pub struct Survey {
    position: Vec<f64>,
    pub scales: Vec<f64>,
    neighbours: Vec<Vec<usize>>,
}

impl Split {
    /// Every coordinate is outer.
    pub fn flat(dimension: usize) -> Self {
        Self {
            outer: (0..dimension).collect(),
            inner: Sparsity::dense(0),
            is_quadratic: true,
            is_strong: false,
        }
    }

    pub fn is_flat(&self) -> bool {
        self.inner.dimension() == 0
    }

    /// About how many evaluations one Laplace approximation takes.
    pub fn cost(&self) -> u64 {
        let hessians = if self.is_quadratic { 1 } else { 3 };
        hessians * (self.inner.cost() as u64 + 1) + u64::from(!self.is_flat())
    }

    pub fn outer_of(&self, position: &[f64]) -> Vec<f64> {
        self.outer.iter().map(|&i| position[i]).collect()
    }

    /// `position` with other values of the outer coordinates.
    pub fn with_outer(&self, position: &[f64], outer: &[f64]) -> Vec<f64> {
        let mut moved = position.to_vec();
        self.outer.iter().zip(outer).for_each(|(&i, &value)| moved[i] = value);
        moved
    }
}

impl Survey {
    /// Surveys a point near `centre`. At a mode itself, symmetry can hide derivatives.
    pub fn near(density: &mut dyn Density, centre: &[f64], stream: &mut Stream) -> Result<Self> {
        let scales = conditional_scales(density, centre);
        let jittered = |reach: f64| -> Vec<f64> {
            centre.iter().zip(&scales).map(|(x, scale)| x + reach * scale * stream.normal()).collect()
        };
        let least = density.log_density(centre) - 10.0 - centre.len() as f64;
        let position = [0.3, 0.1, 0.01].into_iter().map(jittered).find(|x| density.log_density(x) > least);
        let position = position.unwrap_or_else(|| centre.to_vec());
        let steps: Vec<f64> = scales.iter().map(|scale| 0.1 * scale).collect();
        Ok(Self { neighbours: neighbours(density, &position, &steps)?, position, scales })
    }

    /// The split with exactly these outer coordinates.
    pub fn split_at(
        &self,
        density: &mut dyn Density,
        outer: Vec<usize>,
        stream: &mut Stream,
    ) -> Result<Split> {
        let inner: Vec<usize> = (0..self.position.len()).filter(|i| !outer.contains(i)).collect();
        let mut total = 0.0;
        for _ in 0..4 {
            total += self.probe(density, &outer, |_| true, stream)?.iter().sum::<f64>();
        }
        let is_quadratic = total < QUADRATIC && self.is_quadratic_afar(density, &inner, stream);
        Ok(Split { inner: Sparsity::among(&inner, &self.neighbours)?, outer, is_quadratic, is_strong: true })
    }

    /// A split that leaves the inner coordinates exactly normal if there is one, and else the best found.
    pub fn split(&self, density: &mut dyn Density, stream: &mut Stream) -> Result<Split> {
        let d = self.position.len();
        let cost = Sparsity::among(&(0..d).collect::<Vec<_>>(), &self.neighbours)?.cost();
        let curved: Vec<usize> =
            (0..d).filter(|&i| !self.is_quadratic_along(density, i)).take(MOST_OUTER).collect();
        if cost <= CHEAP_HESSIAN && curved.len() < MOST_OUTER.min(d) {
            let split = self.extend(density, curved, cost, stream)?;
            if split.is_quadratic {
                return Ok(split);
            }
        }
        self.extend(density, Vec::new(), cost, stream)
    }

    fn is_quadratic_along(&self, density: &mut dyn Density, coordinate: usize) -> bool {
        let mut end = self.position.clone();
        end[coordinate] += 3.0 * self.scales[coordinate];
        self.is_parabola(density, &end, 1e-12)
    }

    /// Well-parted modes are each normal nearby, so this looks far off: across the origin, near it and beyond.
    fn is_quadratic_afar(&self, density: &mut dyn Density, inner: &[usize], stream: &mut Stream) -> bool {
        [(-1.0, 0.0), (0.0, 2.0), (1.0, 10.0), (-3.0, 100.0)].into_iter().all(|(factor, reach)| {
            let mut end = self.position.clone();
            inner
                .iter()
                .for_each(|&i| end[i] = factor * end[i] + reach * self.scales[i].max(1.0) * stream.normal());
            self.is_parabola(density, &end, 1e-9)
        })
    }

    /// Whether the log density is a parabola on the way to `end`, to within a relative `rounding`.
    fn is_parabola(&self, density: &mut dyn Density, end: &[f64], rounding: f64) -> bool {
        let levels = [0.0, 1.0, 2.0, 3.0].map(|thirds| {
            let point: Vec<f64> =
                self.position.iter().zip(end).map(|(x, end)| x + (end - x) * thirds / 3.0).collect();
            density.log_density(&point)
        });
        let size = levels.iter().fold(0.0, |most: f64, level| most.max(level.abs()));
        (levels[3] - levels[0] + 3.0 * (levels[1] - levels[2])).abs() < 1e-7 + rounding * size
    }

    /// Adds to `outer`, greedily, the coordinates on which the curvature of the others depends most.
    fn extend(
        &self,
        density: &mut dyn Density,
        mut outer: Vec<usize>,
        cost: usize,
        stream: &mut Stream,
    ) -> Result<Split> {
        let d = self.position.len();
        // Each outer value costs a Hessian, so the dearer that is, the more it must gain.
        let least_gain = if cost > DEAREST_HESSIAN {
            f64::INFINITY
        } else {
            (1e-7 * cost.pow(3) as f64).min(STRONG_EFFECT)
        };
        let (mut kept, mut is_strong) = (outer.len(), false);
        let mut effects = self.effects_on_others(density, &outer, stream)?;
        // Several may matter equally, so that none stands out until the others have gone.
        while outer.len() < MOST_OUTER.min(d - 1).min(kept + 4) {
            let strongest = (0..d).max_by(|&a, &b| effects[a].total_cmp(&effects[b])).unwrap_or(0);
            let effect = effects[strongest];
            if effect < QUADRATIC.max(least_gain) {
                break;
            }
            outer.push(strongest);
            effects = self.effects_on_others(density, &outer, stream)?;
            let average = effects.iter().sum::<f64>() / (d - outer.len()) as f64;
            let is_worthwhile = outer.len() <= FEW_OUTER || effect > STRONG_EFFECT || average < QUADRATIC;
            // A dear Hessian is repaid only by a coordinate that is in a class of its own.
            if effect > STANDS_OUT.max(0.5 * cost as f64) * average && is_worthwhile {
                (kept, is_strong) = (outer.len(), is_strong || effect > STRONG_EFFECT);
            }
        }
        outer.truncate(kept);
        Ok(Split { is_strong, ..self.split_at(density, outer, stream)? })
    }

    /// For each inner coordinate i, the sum over other inner j and k of the squared third derivative in
    /// i, j and k, in units of the scales. Half of the coordinates move while the rest are watched.
    fn effects_on_others(
        &self,
        density: &mut dyn Density,
        outer: &[usize],
        stream: &mut Stream,
    ) -> Result<Vec<f64>> {
        let mut effects = vec![0.0; self.position.len()];
        for _ in 0..PROBES {
            let halves: Vec<usize> = effects.iter().map(|_| stream.index(2)).collect();
            for moved in 0..2 {
                let squares = self.probe(density, outer, |i| halves[i] == moved, stream)?;
                for (i, square) in squares.into_iter().enumerate().filter(|(i, _)| halves[*i] != moved) {
                    effects[i] += 2.0 * square / PROBES as f64;
                }
            }
        }
        Ok(effects)
    }

    /// For each inner coordinate, the square of its slope's second derivative along two directions of
    /// random signs in those that `move`. Its mean is the sum of the squared third derivatives.
    fn probe(
        &self,
        density: &mut dyn Density,
        outer: &[usize],
        moves: impl Fn(usize) -> bool,
        stream: &mut Stream,
    ) -> Result<Vec<f64>> {
        const REACH: f64 = 0.1;
        checkpoint()?;
        let mut scales = self.scales.clone();
        outer.iter().for_each(|&i| scales[i] = 0.0);
        let mut step = |i: usize| if !moves(i) { 0.0 } else { [-REACH, REACH][stream.index(2)] * scales[i] };
        let directions: Vec<(f64, f64)> = (0..scales.len()).map(|i| (step(i), step(i))).collect();
        let (mut mixed, mut gradient) = (vec![0.0; scales.len()], vec![0.0; scales.len()]);
        for (a, b) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
            let corner: Vec<f64> =
                self.position.iter().zip(&directions).map(|(x, (v, w))| x + a * v + b * w).collect();
            let weight = if density.gradient(&corner, &mut gradient).is_finite() { a * b } else { f64::NAN };
            mixed.iter_mut().zip(&gradient).for_each(|(sum, slope)| *sum += weight * slope);
        }
        // An edge of the support within reach is far from normal.
        let square = |(mixed, &scale): (f64, &f64)| match (mixed * scale / (4.0 * REACH * REACH)).powi(2) {
            square if square.is_finite() => square,
            _ => f64::from(scale > 0.0),
        };
        Ok(mixed.into_iter().zip(&scales).map(square).collect())
    }
}
