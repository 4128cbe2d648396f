//! The log-concave densities: conditional Dirichlet and log-normal, before or after data.

use super::{Design, Distribution, Tilt};
use crate::error::Result;
use crate::numerics::Density;
use crate::numerics::special::LN_2PI;
use crate::numerics::vector::{dot, exp_from_largest, exp_in_place, sum};

/// Points that a batch evaluates side by side.
const LANES: usize = 8;
/// While no sum of parameters can pass this, no product of their exponentials leaves a double's range.
const MODERATE: f64 = 600.0;

/// log prod p(i)^a(i) = a'X beta - (sum a) log sum exp(X beta), plus any log-normal prior.
pub struct ConcaveDensity<'a> {
    design: &'a Design,
    distribution: &'a Distribution,
    statistics: Vec<f64>,
    total: f64,
    normal: Option<Normal>,
    logs: Vec<f64>,
    /// The cell probabilities at the last point, times `mass`.
    weights: Vec<f64>,
    mass: f64,
    /// A table for each point of a batch.
    lanes: Vec<[f64; LANES]>,
}

/// The log-normal prior in corner-point coding, whose precision is the unit information at the
/// uniform table over K.
struct Normal {
    precision: Vec<f64>,
    log_constant: f64,
}

impl Normal {
    fn new(design: &Design, scale: f64) -> Self {
        let cells = design.shape.cells();
        let information = design.unit_information(&vec![1.0 / cells as f64; cells]);
        let log_variance = LN_2PI + (scale * cells as f64).ln();
        Self {
            precision: information.iter().map(|entry| entry / scale).collect(),
            log_constant: design.log_orthonormal_jacobian() - 0.5 * design.dimension() as f64 * log_variance,
        }
    }

    fn rows(&self, beta: &[f64]) -> impl Iterator<Item = &[f64]> + use<'_> {
        self.precision.chunks_exact(beta.len().max(1))
    }

    fn log_density(&self, beta: &[f64]) -> f64 {
        let half = |(j, row): (usize, &[f64])| beta[j] * (dot(&row[..j], beta) + 0.5 * row[j] * beta[j]);
        self.log_constant - self.rows(beta).enumerate().map(half).sum::<f64>()
    }
}

impl<'a> ConcaveDensity<'a> {
    /// Leaves out a Jeffreys tilt, which is not log-concave.
    pub fn new(design: &'a Design, distribution: &'a Distribution) -> Self {
        let cells = design.shape.cells();
        Self {
            design,
            distribution,
            statistics: design.statistics(&distribution.exponents),
            total: sum(&distribution.exponents),
            normal: match distribution.tilt {
                Tilt::LogNormal(scale) => Some(Normal::new(design, scale)),
                Tilt::None | Tilt::Jeffreys => None,
            },
            logs: vec![0.0; cells],
            weights: vec![0.0; cells],
            mass: 1.0,
            lanes: Vec::new(),
        }
    }

    fn finish(&self, beta: &[f64], log_normaliser: f64) -> f64 {
        let prior = self.normal.as_ref().map_or(0.0, |normal| normal.log_density(beta));
        dot(&self.statistics, beta) - self.total * log_normaliser + prior
    }

    /// log sum exp(X beta) at each of up to `LANES` points.
    fn log_normalisers(&mut self, betas: &[f64]) -> [f64; LANES] {
        let (parameters, table) = (self.design.parameters(), &mut self.lanes);
        let points = || betas.chunks_exact(parameters.len().max(1));
        let moderate = points().all(|beta| dot(beta, beta) * (beta.len() as f64) < MODERATE * MODERATE);
        table.fill([if moderate { 1.0 } else { 0.0 }; LANES]);
        for (j, parameter) in parameters.iter().enumerate() {
            let mut cell = [0.0; LANES];
            cell.iter_mut().zip(points()).for_each(|(value, beta)| *value = beta[j]);
            if moderate {
                exp_in_place(&mut cell);
            }
            table[parameter.cell] = cell;
        }
        let (mut largest, mut mass) = ([0.0; LANES], [0.0; LANES]);
        if moderate {
            // One exponential for each parameter, instead of one for each cell.
            self.design.shape.cumulate_products(table.as_flattened_mut(), LANES);
        } else {
            self.design.shape.cumulate(table.as_flattened_mut(), LANES);
            for cell in &*table {
                largest
                    .iter_mut()
                    .zip(cell)
                    .for_each(|(most, &log)| *most = if log > *most { log } else { *most });
            }
            for cell in &mut *table {
                cell.iter_mut().zip(largest).for_each(|(log, most)| *log -= most);
            }
            exp_in_place(table.as_flattened_mut());
        }
        for cell in &*table {
            mass.iter_mut().zip(cell).for_each(|(mass, weight)| *mass += weight);
        }
        std::array::from_fn(|lane| largest[lane] + mass[lane].ln())
    }

    /// Turns `weights` into the totals of the probabilities.
    fn total_probabilities(&mut self) {
        let scale = self.mass.recip();
        self.weights.iter_mut().for_each(|weight| *weight *= scale);
        self.design.shape.total(&mut self.weights);
    }
}

impl Density for ConcaveDensity<'_> {
    fn dimension(&self) -> usize {
        self.design.dimension()
    }

    fn log_density(&mut self, beta: &[f64]) -> f64 {
        self.design.predict(beta, &mut self.logs);
        let largest = exp_from_largest(&self.logs, &mut self.weights);
        self.mass = sum(&self.weights);
        self.finish(beta, largest + self.mass.ln())
    }

    fn log_densities(&mut self, points: &[f64], out: &mut [f64]) -> Result<()> {
        let d = self.dimension();
        self.lanes.resize(self.logs.len(), [0.0; LANES]);
        for (batch, values) in out.chunks_mut(LANES).enumerate() {
            let betas = &points[batch * LANES * d..][..values.len() * d];
            let log_normalisers = self.log_normalisers(betas);
            for (lane, value) in values.iter_mut().enumerate() {
                *value = self.finish(&betas[lane * d..][..d], log_normalisers[lane]);
            }
        }
        Ok(())
    }

    fn gradient(&mut self, beta: &[f64], gradient: &mut [f64]) -> f64 {
        let log_density = self.log_density(beta);
        self.total_probabilities();
        self.design.gather(&self.weights, gradient);
        for (slope, statistic) in gradient.iter_mut().zip(&self.statistics) {
            *slope = statistic - self.total * *slope;
        }
        if let Some(normal) = &self.normal {
            gradient.iter_mut().zip(normal.rows(beta)).for_each(|(slope, row)| *slope -= dot(row, beta));
        }
        log_density
    }

    fn hessian(&mut self, beta: &[f64], hessian: &mut [f64]) {
        self.log_density(beta);
        self.total_probabilities();
        self.design.covariance(&self.weights, -self.total, hessian);
        if let Some(normal) = &self.normal {
            hessian.iter_mut().zip(&normal.precision).for_each(|(entry, precision)| *entry -= precision);
        }
    }

    fn start(&self) -> Vec<f64> {
        if self.distribution.is_symmetric() {
            return vec![0.0; self.dimension()];
        }
        self.design.fit_roughly(&self.distribution.conjugate_exponents(self.dimension()), 2)
    }
}
