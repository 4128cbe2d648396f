//! Slice sampling by stepping out and shrinking (Neal 2003), one coordinate at a time.

use super::{Kernel, State, Step};
use crate::error::{Error, Result};
use crate::numerics::{Density, Stream};

/// The most widths that an interval may span.
const MOST_WIDTHS: usize = 100;

/// A sweep through a block of coordinates.
pub struct Slice {
    sites: Vec<Site>,
    tunes: bool,
    point: Vec<f64>,
}

struct Site {
    coordinate: usize,
    width: f64,
    last_move: f64,
}

impl Slice {
    /// Without a `width`, warm-up learns one for each coordinate.
    pub fn new(dimension: usize, block: &[usize], width: Option<f64>) -> Self {
        let site = |&coordinate: &usize| Site { coordinate, width: width.unwrap_or(1.0), last_move: 0.0 };
        Self { sites: block.iter().map(site).collect(), tunes: width.is_none(), point: vec![0.0; dimension] }
    }
}

impl Kernel for Slice {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        let mut log_density = state.log_density(density);
        if !log_density.is_finite() {
            return Err(Error::failed("the density is not finite where the chain stands"));
        }
        self.point.copy_from_slice(state.position());
        for site in &mut self.sites {
            let (origin, level) = (self.point[site.coordinate], log_density - stream.exponential());
            let mut is_inside = |x: f64| {
                self.point[site.coordinate] = x;
                log_density = density.log_density(&self.point);
                if log_density.is_nan() {
                    Err(Error::failed("the density is NaN"))
                } else {
                    Ok(log_density >= level)
                }
            };
            let mut low = origin - site.width * stream.uniform();
            let mut high = low + site.width;
            // The limit is split at random between the sides, which keeps the move reversible.
            let downwards = stream.index(MOST_WIDTHS);
            for (end, step, most) in
                [(&mut low, -site.width, downwards), (&mut high, site.width, MOST_WIDTHS - 1 - downwards)]
            {
                for _ in 0..most {
                    if !is_inside(*end)? {
                        break;
                    }
                    *end += step;
                }
            }
            site.last_move = loop {
                let trial = low + (high - low) * stream.uniform();
                if is_inside(trial)? || trial == origin {
                    break (trial - origin).abs();
                }
                *(if trial < origin { &mut low } else { &mut high }) = trial;
            };
        }
        state.move_to(&self.point, log_density);
        Ok(Step::single(true))
    }

    /// Two points of a slice lie a third of its width apart, on average. So the width follows three times
    /// the mean move, with later moves weighted more.
    fn adapt(&mut self, iteration: usize, _warmup: usize, _state: &State, _step: Step) {
        if self.tunes {
            let weight = 2.0 / (iteration + 3) as f64;
            self.sites.iter_mut().for_each(|site| site.width += weight * (3.0 * site.last_move - site.width));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samplers::testing::assert_balanced;

    #[test]
    fn keeps_detailed_balance_even_when_stepping_out_reaches_its_limit() {
        for width in [0.02, 3.0] {
            assert_balanced(Slice::new(1, &[0], Some(width)));
        }
    }
}
