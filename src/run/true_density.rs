//! Tabulates the true marginal densities that plots set beside draws.

use crate::models::Truth;
use crate::numerics::Draws;
use crate::numerics::moments::{linspace, sorted, sorted_quantile};
use crate::store::TrueDensity;

const MAX_VARIABLES: usize = 64;
const POINTS: usize = 241;
/// The share of the mass that a curve must span, so that a mode which the draws missed shows.
const SHOWN_MASS: f64 = 0.9;
const MAX_WIDENINGS: usize = 6;

pub fn true_densities(target: &dyn Truth, draws: &Draws) -> Vec<TrueDensity> {
    let variables = draws.variables().iter().enumerate().take(MAX_VARIABLES);
    let tabulated = variables.filter_map(|(column, variable)| {
        let curve = tabulate(|x| target.marginal_density(variable, x), &sorted(&draws.column(column)))?;
        Some(TrueDensity { variable: variable.clone(), curve })
    });
    tabulated.collect()
}

fn tabulate(density: impl Fn(f64) -> Option<f64>, sorted_draws: &[f64]) -> Option<Vec<(f64, f64)>> {
    let (low, high) = (sorted_quantile(sorted_draws, 0.005), sorted_quantile(sorted_draws, 0.995));
    let centre = Some(f64::midpoint(low, high)).filter(|centre| centre.is_finite())?;
    density(centre)?;
    let curve_over = |low: f64, high: f64| -> Vec<(f64, f64)> {
        let at = |x: f64| density(x).filter(|height| height.is_finite()).unwrap_or(0.0);
        linspace(low, high, POINTS).into_iter().map(|x| (x, at(x))).collect()
    };
    let mass =
        |curve: &[(f64, f64)]| curve.iter().map(|point| point.1).sum::<f64>() * (curve[1].0 - curve[0].0);
    let reach = if high > low { 0.55 * (high - low) } else { 0.1 * centre.abs().max(1.0) };
    let near = curve_over(centre - reach, centre + reach);
    if mass(&near) >= SHOWN_MASS {
        return Some(near);
    }
    let mut wider = (1..=MAX_WIDENINGS).map(|times| reach * 2.5f64.powi(times as i32));
    let wide = wider.find_map(|reach| {
        Some(curve_over(centre - reach, centre + reach)).filter(|curve| mass(curve) >= SHOWN_MASS)
    });
    let Some(wide) = wide else { return Some(near) };
    let peak = wide.iter().map(|point| point.1).fold(0.0, f64::max);
    let mut visible = wide.iter().filter(|point| point.1 > 1e-3 * peak).map(|point| point.0);
    let first = visible.next()?;
    Some(curve_over(first.min(low), visible.next_back().unwrap_or(first).max(high)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::special::ln_normal;

    #[test]
    fn the_curve_reaches_a_mode_that_the_draws_missed() {
        let mixture = |x: f64| Some(0.5 * (ln_normal(x, 0.0, 1.0).exp() + ln_normal(x, 20.0, 1.0).exp()));
        let curve = tabulate(mixture, &linspace(-2.5, 2.5, 100)).unwrap();
        let (first, last) = (curve[0].0, curve[POINTS - 1].0);
        assert!((-5.0..-2.0).contains(&first) && (22.0..25.0).contains(&last), "{first} to {last}");
    }
}
