//! How heavy the tail of a set of importance weights is.

use crate::numerics::logspace::normalise;
use crate::numerics::moments::sorted;

/// The shape k of a generalised Pareto distribution fitted to the largest weights, by the method of
/// Zhang and Stephens (2009) with the prior of Vehtari et al. (2024). The weights have 1/k moments.
///
/// `None` if there are too few weights, or the largest are tied, as when they are all equal.
pub fn pareto_k(log_weights: &[f64]) -> Option<f64> {
    let count = log_weights.len() as f64;
    let size = f64::min(0.2 * count, 3.0 * count.sqrt()).ceil() as usize;
    if size < 5 {
        return None;
    }
    let ascending = sorted(log_weights);
    let (rest, tail) = ascending.split_at(ascending.len() - size);
    let (cutoff, top) = (rest[rest.len() - 1], tail[size - 1]);
    let excesses: Vec<f64> = tail.iter().map(|log| (log - top).exp() - (cutoff - top).exp()).collect();
    let (quartile, largest, size) = (excesses[(size + 2) / 4 - 1], excesses[size - 1], size as f64);
    if !(largest > 1e-9 && quartile > 0.0) {
        return None;
    }
    let shape_at = |theta: f64| excesses.iter().map(|excess| (-theta * excess).ln_1p()).sum::<f64>() / size;
    let points = 30 + size.sqrt() as u32;
    let node =
        |j: u32| 1.0 / largest + (1.0 - (f64::from(points) / (f64::from(j) + 0.5)).sqrt()) / (3.0 * quartile);
    let profile = |theta: f64| {
        let shape = shape_at(theta);
        size * ((-theta / shape).ln() - shape - 1.0)
    };
    let mut weights: Vec<f64> = (0..points).map(node).map(profile).collect();
    normalise(&mut weights);
    let shape = shape_at((0..points).map(node).zip(weights).map(|(theta, weight)| theta * weight).sum());
    Some((size * shape + 5.0) / (size + 10.0)).filter(|k| k.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::StreamKey;

    #[test]
    fn recovers_the_shape_of_a_pareto_tail() {
        let mut stream = StreamKey::from_seed(1).stream(0);
        for shape in [0.2, 0.7, 1.5] {
            let logs: Vec<f64> = (0..100_000).map(|_| 900.0 + shape * stream.exponential()).collect();
            let std_error = (1.0 + shape) / 949f64.sqrt();
            assert!((pareto_k(&logs).unwrap() - shape).abs() < 4.0 * std_error, "{shape}");
        }
        assert_eq!(pareto_k(&[0.0; 1000]), None);
    }
}
