//! Samplers that move locally, on all of the coordinates or some.

use crate::catalog::{About, Catalog, Param, Sampler, Settings};
use crate::error::{Error, Result};
use crate::models::Target;
use crate::samplers::Kernel;
use crate::samplers::composite::Cycle;
use crate::samplers::mala::Mala;
use crate::samplers::random_walk::{Increment, RandomWalk, Tuning};
use crate::samplers::slice::Slice;

pub(super) fn register(catalog: &mut Catalog) {
    catalog.add_sampler(&RANDOM_WALK).add_sampler(&SLICE).add_sampler(&MALA);
}

const COORDINATES: Param =
    Param::reals("coordinates", "The coordinates to update, counted from 1; all by default").optional();

static RANDOM_WALK: Sampler = Sampler::new(
    About::new("random-walk", "Random-walk Metropolis, on a block or one coordinate at a time.")
        .details(
            "Proposes x + `scale` L z, where z is standard normal, multivariate t or uniform on (-1, 1), \
             and L is the identity unless the covariance is learnt. `pilot` tuning steers the scale to an \
             acceptance rate of 0.234 + 0.206/d for a block of d coordinates; `covariance` also learns L. \
             `auto` is `none` if a scale is given and `covariance` if not. Tuning ends with warm-up.",
        )
        .citation("Gelman, Roberts and Gilks (1996), Efficient Metropolis jumping rules")
        .params(&[
            Param::choice("proposal", "The family of z", &["normal", "t", "uniform"]).default("normal"),
            Param::real("degrees", "The degrees of freedom of a t proposal").range(0.5, 1e6).default("3"),
            Param::positive("scale", "The size of a step").optional(),
            Param::flag("per_dimension", "Divides the scale by the square root of the block's size"),
            Param::choice("tuning", "What warm-up learns", &["auto", "none", "pilot", "covariance"])
                .default("auto"),
            Param::choice("update", "All together, or each in turn", &["block", "single-site"])
                .default("block"),
            COORDINATES,
        ]),
    random_walk,
);

fn random_walk<'t>(settings: &Settings, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
    let dimension = target.density()?.dimension();
    let increment = match settings.text("proposal") {
        "t" => Increment::Student(settings.real("degrees")),
        "uniform" => Increment::Uniform,
        _ => Increment::Normal,
    };
    let tuning = match settings.text("tuning") {
        "none" => Tuning::None,
        "auto" if settings.has("scale") => Tuning::None,
        "pilot" => Tuning::Scale,
        _ => Tuning::Covariance,
    };
    let walk = |block: Vec<usize>| -> Box<dyn Kernel> {
        let divisor = if settings.flag("per_dimension") { (block.len() as f64).sqrt() } else { 1.0 };
        let scale = settings.has("scale").then(|| settings.real("scale") / divisor);
        Box::new(RandomWalk::new(dimension, block, increment, scale, tuning))
    };
    let block = coordinates(settings, dimension)?;
    Ok(match settings.text("update") {
        "single-site" => Box::new(Cycle::new(block.into_iter().map(|site| walk(vec![site])))),
        _ => walk(block),
    })
}

static SLICE: Sampler = Sampler::new(
    About::new("slice", "Slice sampling by stepping out and shrinking, one coordinate at a time.")
        .citation("Neal (2003), Slice sampling")
        .params(&[
            Param::positive("width", "Of each step out; learnt in warm-up by default").optional(),
            COORDINATES,
        ]),
    |settings, target| {
        let dimension = target.density()?.dimension();
        let width = settings.has("width").then(|| settings.real("width"));
        Ok(Box::new(Slice::new(dimension, &coordinates(settings, dimension)?, width)))
    },
);

static MALA: Sampler = Sampler::new(
    About::new("mala", "The Metropolis-adjusted Langevin algorithm: a random walk that drifts uphill.")
        .details("Warm-up learns the covariance, and steers the step size to an acceptance rate of 0.574.")
        .citation("Roberts and Tweedie (1996), Exponential convergence of Langevin distributions and their discrete approximations")
        .params(&[Param::positive("step_size", "A fixed step size, which turns all tuning off").optional()]),
    |settings, target| {
        let step_size = settings.has("step_size").then(|| settings.real("step_size"));
        Ok(Box::new(Mala::new(target.density()?.dimension(), step_size)))
    },
);

/// The chosen coordinates, counted from 0.
fn coordinates(settings: &Settings, dimension: usize) -> Result<Vec<usize>> {
    if !settings.has("coordinates") {
        return Ok((0..dimension).collect());
    }
    let chosen = settings.reals("coordinates");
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
