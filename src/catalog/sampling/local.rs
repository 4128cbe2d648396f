//! Samplers that move locally, on all of the coordinates or some.

use crate::catalog::{About, Catalog, Sampler, SamplerSpec};
use crate::error::{Error, Result};
use crate::models::Target;
use crate::samplers::Kernel;
use crate::samplers::composite::Cycle;
use crate::samplers::mala::Mala;
use crate::samplers::random_walk::{Increment, RandomWalk, Tuning};
use crate::samplers::slice::Slice;
use crate::{choices, settings};

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_sampler(Sampler::of::<RandomWalkSettings>())
        .add_sampler(Sampler::of::<SliceSettings>())
        .add_sampler(Sampler::of::<MalaSettings>());
}

choices! {
    enum Noise { Normal = "normal", StudentT = "t", Uniform = "uniform" }
    enum Learning { Auto = "auto", None = "none", Pilot = "pilot", Covariance = "covariance" }
    enum Update { Block = "block", SingleSite = "single-site" }
}

settings! {
    struct Block {
        /// The coordinates to update, counted from 1; all by default
        coordinates: Option<Vec<f64>>,
    }

    struct RandomWalkSettings {
        /// The family of z
        proposal: Noise = "normal",
        /// The degrees of freedom of a t proposal
        degrees: f64 = 3 => range(0.5, 1e6),
        /// The size of a step
        scale: Option<f64> => above_zero(),
        /// Divides the scale by the square root of the block's size
        per_dimension: bool,
        /// What warm-up learns
        tuning: Learning = "auto",
        /// All together, or each in turn
        update: Update = "block",
        block: Block,
    }

    struct SliceSettings {
        /// Of each step out; learnt in warm-up by default
        width: Option<f64> => above_zero(),
        block: Block,
    }

    struct MalaSettings {
        /// A fixed step size, which turns all tuning off
        step_size: Option<f64> => above_zero(),
    }
}

impl SamplerSpec for RandomWalkSettings {
    const ABOUT: About =
        About::new("random-walk", "Random-walk Metropolis, on a block or one coordinate at a time.")
            .details(
                "Proposes x + `scale` L z, where z is standard normal, multivariate t or uniform on (-1, 1), \
             and L is the identity unless the covariance is learnt. `pilot` tuning steers the scale to an \
             acceptance rate of 0.234 + 0.206/d for a block of d coordinates; `covariance` also learns L. \
             `auto` is `none` if a scale is given and `covariance` if not. Tuning ends with warm-up.",
            )
            .citation("Gelman, Roberts and Gilks (1996), Efficient Metropolis jumping rules");

    fn kernel<'t>(self, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
        let dimension = target.density()?.dimension();
        let increment = match self.proposal {
            Noise::Normal => Increment::Normal,
            Noise::StudentT => Increment::Student(self.degrees),
            Noise::Uniform => Increment::Uniform,
        };
        let tuning = match (self.tuning, self.scale) {
            (Learning::None, _) | (Learning::Auto, Some(_)) => Tuning::None,
            (Learning::Pilot, _) => Tuning::Scale,
            (Learning::Covariance, _) | (Learning::Auto, None) => Tuning::Covariance,
        };
        let walk = |block: Vec<usize>| -> Box<dyn Kernel> {
            let divisor = if self.per_dimension { (block.len() as f64).sqrt() } else { 1.0 };
            let scale = self.scale.map(|scale| scale / divisor);
            Box::new(RandomWalk::new(dimension, block, increment, scale, tuning))
        };
        let block = self.block.coordinates(dimension)?;
        Ok(match self.update {
            Update::Block => walk(block),
            Update::SingleSite => Box::new(Cycle::new(block.into_iter().map(|site| walk(vec![site])))),
        })
    }
}

impl SamplerSpec for SliceSettings {
    const ABOUT: About =
        About::new("slice", "Slice sampling by stepping out and shrinking, one coordinate at a time.")
            .citation("Neal (2003), Slice sampling");

    fn kernel<'t>(self, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
        let dimension = target.density()?.dimension();
        Ok(Box::new(Slice::new(dimension, &self.block.coordinates(dimension)?, self.width)))
    }
}

impl SamplerSpec for MalaSettings {
    const ABOUT: About =
        About::new("mala", "The Metropolis-adjusted Langevin algorithm: a random walk that drifts uphill.")
            .details(
                "Warm-up learns the covariance, and steers the step size to an acceptance rate of 0.574.",
            )
            .citation(
                "Roberts and Tweedie (1996), Exponential convergence of Langevin distributions and their \
             discrete approximations",
            );

    fn kernel<'t>(self, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
        Ok(Box::new(Mala::new(target.density()?.dimension(), self.step_size)))
    }
}

impl Block {
    /// The chosen coordinates, counted from 0.
    fn coordinates(&self, dimension: usize) -> Result<Vec<usize>> {
        let Some(chosen) = &self.coordinates else { return Ok((0..dimension).collect()) };
        let position = |(place, &number): (usize, &f64)| {
            if number.fract() != 0.0 || number < 1.0 || number > dimension as f64 {
                Err(Error::setting(
                    "coordinates",
                    format!("{number} is not a whole number from 1 to {dimension}"),
                ))
            } else if chosen[..place].contains(&number) {
                Err(Error::setting("coordinates", format!("{number} is named twice")))
            } else {
                Ok(number as usize - 1)
            }
        };
        chosen.iter().enumerate().map(position).collect()
    }
}
