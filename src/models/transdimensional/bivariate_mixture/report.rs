//! Runs the chains, and describes the components of the draws that have a given number occupied.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use super::chain::Chain;
use super::component::{Component, responsibilities};
use super::{BivariateMixture, Point};
use crate::diagnostics::Diagnosis;
use crate::error::{Error, Result};
use crate::numerics::moments::{linspace, mean};
use crate::numerics::{MAX_STORED_VALUES, Stream};
use crate::output::{Output, Series, Status};
use crate::samplers::jump::{Jumps, Plan};

const LEVELS: [f64; 3] = [0.90, 0.95, 0.99];
const POINTS_ON_A_REGION: usize = 73;
const PARAMETERS: [&str; 6] = ["weight", "mean_x", "mean_y", "sd_x", "sd_y", "correlation"];

impl BivariateMixture {
    /// `described` is the number of occupied components to describe; by default the likeliest.
    pub fn sample(&self, plan: &Plan, described: Option<usize>) -> Result<Output> {
        if plan.draws.saturating_mul(plan.chains * self.prior.max_components * PARAMETERS.len())
            > MAX_STORED_VALUES
        {
            return Err(Error::setting(
                "draws",
                "too many to store their components; take fewer, or thin them",
            ));
        }
        let mut by_count: BTreeMap<usize, Vec<Component>> = BTreeMap::new();
        let start = |stream: &mut Stream| Chain::start(self, stream);
        let record = plan.run(&["k", "occupied"], Chain::MOVES, start, |chain, _| {
            let occupied = &chain.components[..chain.state.clusters.len()];
            let total: f64 = occupied.iter().map(|component| component.weight).sum();
            let kept = by_count.entry(occupied.len()).or_default();
            let first = kept.len();
            kept.extend(occupied);
            kept[first..].iter_mut().for_each(|component| component.weight /= total);
            kept[first..].sort_by(|a, b| a.mean[0].total_cmp(&b.mean[0]));
        })?;
        let mut output = Output::default();
        record.push_moments(&mut output, 0);
        record.push_counts(&mut output, "probability", 0, plan.top);
        record.push_counts(&mut output, "occupied", 1, plan.top);
        let count = described.unwrap_or_else(|| record.commonest(1, 1)[0]);
        let draws = by_count.remove(&count).unwrap_or_default();
        // Without a likelihood the parameters have no moments.
        if !self.prior_only {
            self.describe(&draws, count, &mut output);
        }
        if !self.prior_only && plan.series_draws > 0 && !draws.is_empty() {
            output.push_series(self.allocation(&draws, count, plan.series_draws));
            (0..count).for_each(|place| self.push_regions(&draws, count, place, &mut output));
        }
        Ok(record.finish(output))
    }

    fn in_data_units(&self, point: Point) -> Point {
        [0, 1].map(|axis| self.origin[axis] + self.unit[axis] * point[axis])
    }

    /// The draws of each of [`PARAMETERS`] for the component in `place`, in the data's units.
    fn parameters(&self, draws: &[Component], count: usize, place: usize) -> [Vec<f64>; 6] {
        let row = |component: &Component| {
            let ([x, y], sds) = (self.in_data_units(component.mean), component.sds());
            [component.weight, x, y, self.unit[0] * sds[0], self.unit[1] * sds[1], component.correlation()]
        };
        std::array::from_fn(|parameter| {
            draws.chunks_exact(count).map(|draw| row(&draw[place])[parameter]).collect()
        })
    }

    fn describe(&self, draws: &[Component], count: usize, output: &mut Output) {
        for place in 0..count {
            for (name, values) in PARAMETERS.into_iter().zip(self.parameters(draws, count, place)) {
                let Diagnosis { mean, status, .. } = Diagnosis::of(&values, 1);
                let status = match status {
                    _ if values.is_empty() => {
                        Status::Undefined(format!("no draw has {count} occupied components"))
                    }
                    Status::Undefined(why) => Status::Unreliable(why),
                    other => other,
                };
                output.push_element(name, place + 1, mean.with_status(status));
            }
        }
    }

    /// Each observation with its likeliest component and the probability of that.
    fn allocation(&self, draws: &[Component], count: usize, most_draws: usize) -> Series {
        let draws = draws.chunks_exact(count).step_by((draws.len() / count).div_ceil(most_draws));
        let mut chances = Vec::new();
        let likeliest = |(&point, &errors): (&Point, &Point)| {
            let mut sums = vec![0.0; count];
            for draw in draws.clone() {
                responsibilities(draw, point, errors, &mut chances);
                let total: f64 = chances.iter().sum();
                sums.iter_mut().zip(&chances).for_each(|(sum, chance)| *sum += chance / total);
            }
            let best = (0..count).max_by(|&a, &b| sums[a].total_cmp(&sums[b])).unwrap_or(0);
            (self.in_data_units(point), best + 1, sums[best] / draws.len() as f64)
        };
        let rows: Vec<_> = self.points.iter().zip(&self.errors).map(likeliest).collect();
        Series::new("allocation")
            .numbers("row", (1..=rows.len()).map(|row| row as f64))
            .numbers("x_value", rows.iter().map(|row| row.0[0]))
            .numbers("y_value", rows.iter().map(|row| row.0[1]))
            .texts("component", rows.iter().map(|row| row.1))
            .numbers("probability", rows.iter().map(|row| row.2))
    }

    /// The contours of the normal distribution with the mean and covariance of a new true value.
    fn push_regions(&self, draws: &[Component], count: usize, place: usize, output: &mut Output) {
        let [_, x, y, sd_x, sd_y, correlation] = self.parameters(draws, count, place);
        let (centre_x, centre_y) = (mean(&x), mean(&y));
        let average = |term: &dyn Fn(usize) -> f64| (0..x.len()).map(term).sum::<f64>() / x.len() as f64;
        let a = average(&|i| sd_x[i].powi(2) + (x[i] - centre_x).powi(2)).sqrt();
        let b = average(&|i| correlation[i] * sd_x[i] * sd_y[i] + (x[i] - centre_x) * (y[i] - centre_y)) / a;
        let c = (average(&|i| sd_y[i].powi(2) + (y[i] - centre_y).powi(2)) - b * b).sqrt();
        let angles = linspace(0.0, TAU, POINTS_ON_A_REGION);
        for level in LEVELS {
            let radius = (-2.0 * (1.0 - level).ln()).sqrt();
            output.push_series(
                Series::new("regions")
                    .texts("component", angles.iter().map(|_| place + 1))
                    .numbers("level", angles.iter().map(|_| level))
                    .numbers("x_value", angles.iter().map(|angle| centre_x + radius * a * angle.cos()))
                    .numbers(
                        "y_value",
                        angles.iter().map(|angle| centre_y + radius * (b * angle.cos() + c * angle.sin())),
                    ),
            );
        }
    }
}
