//! What makes a struct of settings an entry of the catalog.

use super::entry::{About, Family, Job, Method, Sampler};
use super::typed::Setting;
use crate::error::Result;
use crate::models::{Target, Truth};
use crate::numerics::StreamKey;
use crate::output::Output;
use crate::samplers::Kernel;

/// The [`settings!`](crate::settings) of a family of targets.
pub trait FamilySpec: Setting {
    /// Its name and documentation. The keys come from the struct.
    const ABOUT: About;

    /// The target, which all replicates share. Validation calls this too, before any job runs.
    fn build(self) -> Result<Box<dyn Truth>>;
}

/// The settings of a family that may simulate its data anew for each replicate.
pub(crate) trait SimulatedSpec: Setting {
    const ABOUT: About;

    /// `data_key` does not depend on the method, so every method sees the same data.
    fn build(self, data_key: StreamKey) -> Result<Box<dyn Truth>>;
}

/// The [`settings!`](crate::settings) of a method.
pub trait MethodSpec: Setting {
    /// Its name and documentation. The keys come from the struct.
    const ABOUT: About;

    /// Checks the settings together, before any job runs.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// Runs one job. [`Error::NotApplicable`](crate::Error::NotApplicable) skips the target.
    fn run(self, job: &Job<'_>) -> Result<Output>;
}

/// The [`settings!`](crate::settings) of a sampler.
pub trait SamplerSpec: Setting {
    /// Its name and documentation. The keys come from the struct.
    const ABOUT: About;

    /// Checks the settings together, before any job runs.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// A fresh kernel for one chain.
    fn kernel<'t>(self, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>>;
}

impl Family {
    /// The family that a struct of settings describes.
    pub fn of<S: FamilySpec>() -> &'static Self {
        const { &Self::new(S::ABOUT.params(S::PARAMS), |settings| S::read(settings, "").build()) }
    }

    pub(crate) fn of_simulated<S: SimulatedSpec>() -> &'static Self {
        const { &Self::simulated(S::ABOUT.params(S::PARAMS), |settings, key| S::read(settings, "").build(key)) }
    }
}

impl Method {
    /// The method that a struct of settings describes.
    pub fn of<S: MethodSpec>() -> &'static Self {
        const {
            &Self::new(S::ABOUT.params(S::PARAMS).check(|settings| S::read(settings, "").check()), |job| {
                S::read(job.settings(), "").run(job)
            })
        }
    }
}

impl Sampler {
    /// The sampler that a struct of settings describes.
    pub fn of<S: SamplerSpec>() -> &'static Self {
        const {
            &Self::new(
                S::ABOUT.params(S::PARAMS).check(|settings| S::read(settings, "").check()),
                |settings, target| S::read(settings, "").kernel(target),
            )
        }
    }
}
