//! Samplers that need no proposal, and those made of other samplers.

use super::hmc::AdaptiveHmcSettings;
use crate::catalog::{About, Catalog, Sampler, SamplerChoice, SamplerSpec};
use crate::error::{Error, Result};
use crate::models::Target;
use crate::numerics::Density;
use crate::samplers::Kernel;
use crate::samplers::composite::{Cycle, Mixture};
use crate::samplers::hmc::{AdaptiveHmc, HmcTuning};
use crate::samplers::nuts::{Nuts, NutsTuning};
use crate::{choices, settings};

/// Beyond this many coordinates, correlations cost more to learn and to use than they usually repay.
const MOST_DENSE: usize = 32;

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_sampler(&AUTO)
        .add_sampler(&EXACT)
        .add_sampler(&GIBBS)
        .add_sampler(Sampler::of::<NutsSettings>())
        .add_sampler(Sampler::of::<AdaptiveHmcSettings>())
        .add_sampler(Sampler::of::<CycleSettings>())
        .add_sampler(Sampler::of::<MixtureSettings>());
}

static AUTO: Sampler = Sampler::new(
    About::new("auto", "Exact draws if the target has them, else its Gibbs sampler, else NUTS.").details("Where a coordinate's scale is under 1e-4, which NUTS's warm-up cannot cope with, it is `adaptive-hmc`."),
    |_, target| {
        let applies = |kernel: &Result<_>| !matches!(kernel, Err(Error::NotApplicable(_)));
        let own = Some(target.exact_kernel()).filter(applies);
        own.or_else(|| Some(target.gibbs_kernel()).filter(applies)).unwrap_or_else(|| {
            let mut density = target.density()?;
            if is_badly_scaled(&mut *density) {
                return Ok(Box::new(AdaptiveHmc::new(density.dimension(), HmcTuning::default())));
            }
            drop(density);
            NutsSettings { acceptance: 0.9, max_depth: 10, metric: Metric::Auto, step_size: None }
                .kernel(target)
        })
    },
);

/// Whether, at the density's start, some coordinate's standard deviation given the others is tiny.
fn is_badly_scaled(density: &mut dyn Density) -> bool {
    const TINY: f64 = 1e-4;
    let mut point = density.start();
    let level = density.log_density(&point);
    (0..point.len()).any(|i| {
        let origin = point[i];
        let [below, above] = [-TINY, TINY].map(|shift| {
            point[i] = origin + shift;
            density.log_density(&point)
        });
        point[i] = origin;
        let second_difference = 2.0 * level - below - above;
        second_difference.is_finite() && second_difference > 1.0
    })
}

static EXACT: Sampler = Sampler::new(
    About::new("exact", "Independent draws from the target itself: plain Monte Carlo."),
    |_, target| target.exact_kernel(),
);

static GIBBS: Sampler = Sampler::new(
    About::new("gibbs", "A sweep through the target's full conditional distributions.")
        .citation("Gelfand and Smith (1990), Sampling-based approaches to calculating marginal densities"),
    |_, target| target.gibbs_kernel(),
);

choices! {
    enum Metric { Auto = "auto", Diagonal = "diagonal", Dense = "dense" }
}

settings! {
    struct NutsSettings {
        /// The mean acceptance probability that tuning aims at
        acceptance: f64 = 0.9 => range(0.05, 0.999),
        /// The most doublings of a trajectory
        max_depth: usize = 10 => range(1.0, 20.0),
        /// The form of the mass matrix; `auto` is dense up to 32 coordinates
        metric: Metric = "auto",
        /// A fixed step size, which turns all tuning off
        step_size: Option<f64> => above_zero(),
    }
}

impl SamplerSpec for NutsSettings {
    const ABOUT: About =
        About::new("nuts", "The no-U-turn sampler: Hamiltonian trajectories that stop when they turn back.")
            .details(
                "Warm-up tunes the step size and learns the mass matrix in windows that double. \
                 A step counts as accepted if it moves. Divergent trajectories are counted, and make every \
                 estimate unreliable.",
            )
            .citation("Hoffman and Gelman (2014), The No-U-Turn sampler");

    fn kernel<'t>(self, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
        let Self { acceptance, max_depth, metric, step_size } = self;
        let dimension = target.density()?.dimension();
        let dense = match metric {
            Metric::Auto => dimension <= MOST_DENSE,
            Metric::Diagonal => false,
            Metric::Dense => true,
        };
        Ok(Box::new(Nuts::new(dimension, NutsTuning { step_size, acceptance, max_depth, dense })))
    }
}

settings! {
    struct CycleSettings {
        /// The samplers, as a list of names or tables
        kernels: Vec<SamplerChoice>,
    }

    struct MixtureSettings {
        parts: CycleSettings,
        /// One for each sampler; equal by default
        weights: Option<Vec<f64>>,
    }
}

impl CycleSettings {
    fn kernels<'t>(&self, target: &'t dyn Target) -> Result<Vec<Box<dyn Kernel + 't>>> {
        self.kernels.iter().map(|part| part.kernel(target)).collect()
    }
}

impl SamplerSpec for CycleSettings {
    const ABOUT: About = About::new("cycle", "Several samplers, each in turn.")
        .details("With `coordinates` on its parts, this is Metropolis within Gibbs by blocks.")
        .citation("Tierney (1994), Markov chains for exploring posterior distributions");

    fn kernel<'t>(self, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
        Ok(Box::new(Cycle::new(self.kernels(target)?)))
    }
}

impl SamplerSpec for MixtureSettings {
    const ABOUT: About = About::new("mixture", "One of several samplers, drawn afresh at each step.")
        .details("Warm-up runs every part at each step, so that each is fully tuned.")
        .citation("Tierney (1994), Markov chains for exploring posterior distributions");

    fn check(&self) -> Result<()> {
        let count = self.parts.kernels.len();
        match &self.weights {
            Some(weights) if weights.len() != count || weights.iter().any(|weight| *weight <= 0.0) => {
                Err(Error::setting("weights", format!("needs {count} positive numbers, one for each kernel")))
            }
            _ => Ok(()),
        }
    }

    fn kernel<'t>(self, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
        let kernels = self.parts.kernels(target)?;
        let weights = self.weights.unwrap_or_else(|| vec![1.0; kernels.len()]);
        Ok(Box::new(Mixture::new(kernels, weights)))
    }
}
