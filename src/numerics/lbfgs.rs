//! Limited-memory BFGS (Nocedal 1980), for climbing a density of any dimension by its gradient.

use std::collections::VecDeque;

use super::deadline::checkpoint;
use super::density::Density;
use super::vector::dot;
use crate::error::{Error, Result};

const MEMORY: usize = 12;
const MOST_TRIALS: usize = 40;

/// Where a climb ended.
#[derive(Debug, Clone)]
pub struct Ascent {
    pub position: Vec<f64>,
    pub log_density: f64,
    pub gradient: Vec<f64>,
    /// A rough diagonal of the inverse curvature, learnt on the way.
    pub variances: Vec<f64>,
}

/// A step, the fall of the gradient over it, and their inner product.
struct Secant {
    step: Vec<f64>,
    fall: Vec<f64>,
    curvature: f64,
}

/// Climbs from `start` until two steps in a row gain less than `tolerance`, no step gains, or
/// `most_steps` are taken. The end need not be a mode: a funnel has none.
pub fn ascend(density: &mut dyn Density, start: &[f64], tolerance: f64, most_steps: usize) -> Result<Ascent> {
    let mut gradient = vec![0.0; start.len()];
    let log_density = density.gradient(start, &mut gradient);
    if !(log_density.is_finite() && gradient.iter().all(|slope| slope.is_finite())) {
        return Err(Error::failed("the density or its gradient is not finite at the start"));
    }
    // Until a step has shown some curvature, no coordinate moves by more than one.
    let steepest = gradient.iter().fold(1.0, |most: f64, slope| most.max(slope.abs()));
    let variances = vec![1.0 / steepest; start.len()];
    let mut here = Ascent { position: start.to_vec(), log_density, gradient, variances };
    let (mut secants, mut small_gains) = (VecDeque::new(), 0);
    for _ in 0..most_steps {
        checkpoint()?;
        let Some(next) = search_line(density, &here, &direction(&here, &secants)) else {
            if secants.is_empty() {
                break;
            }
            secants.clear();
            continue;
        };
        small_gains = if next.log_density - here.log_density < tolerance { small_gains + 1 } else { 0 };
        let difference = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
        let (step, fall) =
            (difference(&next.position, &here.position), difference(&here.gradient, &next.gradient));
        here = next;
        let secant = Secant { curvature: dot(&step, &fall), step, fall };
        if secant.curvature > 0.0 && secant.curvature.is_normal() {
            update_diagonal(&mut here.variances, &secant);
            if secants.len() == MEMORY {
                secants.pop_front();
            }
            secants.push_back(secant);
        }
        if small_gains == 2 {
            break;
        }
    }
    Ok(here)
}

/// The two-loop recursion: the gradient times the inverse curvature that the secants imply.
fn direction(here: &Ascent, secants: &VecDeque<Secant>) -> Vec<f64> {
    let add =
        |to: &mut [f64], times: f64, of: &[f64]| to.iter_mut().zip(of).for_each(|(to, of)| *to += times * of);
    let mut direction = here.gradient.clone();
    let mut shares = Vec::with_capacity(secants.len());
    for secant in secants.iter().rev() {
        shares.push(dot(&secant.step, &direction) / secant.curvature);
        add(&mut direction, -shares[shares.len() - 1], &secant.fall);
    }
    direction.iter_mut().zip(&here.variances).for_each(|(entry, variance)| *entry *= variance);
    for (secant, share) in secants.iter().zip(shares.iter().rev()) {
        let excess = dot(&secant.fall, &direction) / secant.curvature;
        add(&mut direction, share - excess, &secant.step);
    }
    direction
}

/// The diagonal update of Gilbert and Lemaréchal (1989), which copes with badly scaled coordinates.
fn update_diagonal(variances: &mut [f64], Secant { step, fall, curvature }: &Secant) {
    let falls: f64 = variances.iter().zip(fall).map(|(variance, y)| variance * y * y).sum();
    let steps: f64 = variances.iter().zip(step).map(|(variance, s)| s * s / variance).sum();
    for ((variance, s), y) in variances.iter_mut().zip(step).zip(fall) {
        let kept = falls / *variance * (1.0 - s * s / (*variance * steps));
        let updated = curvature / (kept + y * y);
        if updated > 0.0 && updated.is_normal() {
            *variance = updated;
        }
    }
}

/// A point along `direction` that meets the weak Wolfe conditions, or failing that one that gains.
fn search_line(density: &mut dyn Density, here: &Ascent, direction: &[f64]) -> Option<Ascent> {
    let slope = Some(dot(&here.gradient, direction)).filter(|slope| *slope > 0.0 && slope.is_finite())?;
    let (mut short, mut long, mut length) = (0.0_f64, f64::INFINITY, 1.0);
    let (mut trial, mut best) = (here.clone(), None);
    for _ in 0..MOST_TRIALS {
        for ((x, from), along) in trial.position.iter_mut().zip(&here.position).zip(direction) {
            *x = from + length * along;
        }
        trial.log_density = density.gradient(&trial.position, &mut trial.gradient);
        let (gain, slope_there) = (trial.log_density - here.log_density, dot(&trial.gradient, direction));
        if !(gain.is_finite() && slope_there.is_finite() && gain >= 1e-4 * length * slope) {
            if best.is_some() {
                break;
            }
            long = length;
            // The top of the parabola through both ends, kept within sensible bounds.
            let top = 0.5 / (1.0 - gain / (length * slope));
            length *= if top.is_nan() { 0.02 } else { top.clamp(0.02, 0.5) };
        } else if slope_there > 0.9 * slope {
            (short, best) = (length, Some(trial.clone()));
            length = if long.is_finite() { f64::midpoint(short, long) } else { 5.0 * length };
        } else {
            return Some(trial);
        }
        if (length - short) * slope < 1e-15 * here.log_density.abs() {
            break;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A chain of normal steps about 1, whose scales run from 1e-4 to 1e4.
    struct Scaled;

    impl Density for Scaled {
        fn dimension(&self) -> usize {
            9
        }

        fn log_density(&mut self, x: &[f64]) -> f64 {
            self.gradient(x, &mut [0.0; 9])
        }

        fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
            let scale = |i: usize| 10f64.powi(i as i32 - 4);
            let z = |i: usize| x[i] / scale(i) - 1.0;
            let residual =
                |i: usize| if i < 9 { z(i) - if i > 0 { 0.5 * z(i - 1) } else { 0.0 } } else { 0.0 };
            (0..9).for_each(|i| gradient[i] = (0.5 * residual(i + 1) - residual(i)) / scale(i));
            -0.5 * (0..9).map(|i| residual(i).powi(2)).sum::<f64>()
        }
    }

    #[test]
    fn reaches_the_top_of_a_badly_scaled_density() {
        let top = ascend(&mut Scaled, &[0.3; 9], 0.0, 1000).unwrap();
        assert!(top.log_density > -1e-6, "{top:?}");
    }
}
