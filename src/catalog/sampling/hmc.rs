//! The sampler that tunes itself, and the running of chains that may share their warm-up.

use crate::catalog::{About, SamplerChoice, SamplerSpec, Setting};
use crate::error::Result;
use crate::models::Target;
use crate::numerics::StreamKey;
use crate::samplers::hmc::{AdaptiveHmc, HmcTuning};
use crate::samplers::{Ensemble, Kernel, Run};
use crate::{choices, settings};

choices! {
    enum Integrator { Rotation = "rotation", Leapfrog = "leapfrog" }
}

settings! {
    pub(super) struct AdaptiveHmcSettings {
        /// The mean acceptance probability that the step size is steered to
        acceptance: f64 = 0.88 => range(0.05, 0.999),
        /// The most directions in which the mass matrix departs from a diagonal one
        max_rank: usize = 256 => range(0.0, 2000.0),
        /// `rotation` is the leapfrog rescaled so that it is exact for a normal target
        integrator: Integrator = "rotation",
        /// Whether the chains of `mcmc` tune one mass matrix and step size together
        pooled: bool = true,
        /// Whether pooled chains look for normal random effects, and undo their funnels
        non_centring: bool = true,
    }
}

impl AdaptiveHmcSettings {
    fn tuning(&self) -> HmcTuning {
        let exact_for_normal = match self.integrator {
            Integrator::Rotation => true,
            Integrator::Leapfrog => false,
        };
        let Self { acceptance, max_rank, non_centring, .. } = *self;
        HmcTuning { acceptance, max_rank, exact_for_normal, non_centring }
    }
}

impl SamplerSpec for AdaptiveHmcSettings {
    const ABOUT: About = About::new(
        "adaptive-hmc",
        "Hamiltonian Monte Carlo with a low-rank mass matrix and a warm-up that ends once it has settled.",
    )
    .details(
        "The quickest general sampler here, and the default of `sample`. Unlike the others it is free to \
         improve, so its draws and defaults may change between versions. `warmup` is only a limit. \
         See [Samplers](samplers.md#adaptive-hmc).",
    )
    .citation(
        "Seyboldt, Carlson and Carpenter, Preconditioning Hamiltonian Monte Carlo by minimizing Fisher divergence",
    );

    fn kernel<'t>(self, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
        Ok(Box::new(AdaptiveHmc::new(target.density()?.dimension(), self.tuning())))
    }
}

impl SamplerChoice {
    /// Runs the `ensemble`'s chains on `target`. They share their warm-up if this sampler can.
    pub(crate) fn run_chains(
        &self,
        ensemble: &Ensemble<'_>,
        target: &dyn Target,
        key: StreamKey,
    ) -> Result<Run> {
        let is_hmc = self.name() == AdaptiveHmcSettings::ABOUT.name;
        match is_hmc.then(|| AdaptiveHmcSettings::read(&self.settings, "")).filter(|hmc| hmc.pooled) {
            Some(hmc) => ensemble.run_pooled(|| target.density(), hmc.tuning(), key),
            None => ensemble.run(|| target.density(), || self.kernel(target), key),
        }
    }
}
