//! The three kinds of catalog entry: families of targets, methods and samplers.

use super::param::Param;
use super::settings::{MakeKernel, SamplerChoice, Settings};
use crate::error::{Result, catch_panic};
use crate::models::{Target, Truth};
use crate::numerics::{StreamKey, watch_density};
use crate::output::{Estimate, Output};

/// An entry's name, settings and documentation. `list` and the reference page are made from it.
#[derive(Debug)]
pub struct About {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) details: &'static str,
    pub(crate) citation: &'static str,
    pub(crate) params: &'static [Param],
    pub(crate) check: Option<fn(&Settings) -> Result<()>>,
    pub(crate) runs_programs: bool,
}

impl About {
    /// An entry's name in TOML and one sentence on what it is.
    pub const fn new(name: &'static str, summary: &'static str) -> Self {
        Self { name, summary, details: "", citation: "", params: &[], check: None, runs_programs: false }
    }

    /// The formula, the quantities reported and the limits, in Markdown.
    #[must_use]
    pub const fn details(self, details: &'static str) -> Self {
        Self { details, ..self }
    }

    /// The publication that it follows.
    #[must_use]
    pub const fn citation(self, citation: &'static str) -> Self {
        Self { citation, ..self }
    }

    /// The keys that it takes.
    #[must_use]
    pub const fn params(self, params: &'static [Param]) -> Self {
        Self { params, ..self }
    }

    /// A check of the settings together, made before any job runs.
    #[must_use]
    pub const fn check(self, check: fn(&Settings) -> Result<()>) -> Self {
        Self { check: Some(check), ..self }
    }

    /// Marks an entry that starts programs named in the experiment. `verify` asks first.
    #[must_use]
    pub const fn runs_programs(self) -> Self {
        Self { runs_programs: true, ..self }
    }
}

#[derive(Debug)]
pub(crate) enum Builder {
    Fixed(fn(&Settings) -> Result<Box<dyn Truth>>),
    Simulated(fn(&Settings, StreamKey) -> Result<Box<dyn Truth>>),
}

/// A family of targets: what `family = "NAME"` names.
#[derive(Debug)]
pub struct Family {
    pub(crate) about: About,
    builder: Builder,
}

impl Family {
    /// A family whose settings fix the target, which all replicates share.
    pub const fn new(about: About, build: fn(&Settings) -> Result<Box<dyn Truth>>) -> Self {
        Self { about, builder: Builder::Fixed(build) }
    }

    /// A family that simulates its data anew for each replicate. The key does not depend on the
    /// method, so every method sees the same data.
    pub const fn simulated(about: About, build: fn(&Settings, StreamKey) -> Result<Box<dyn Truth>>) -> Self {
        Self { about, builder: Builder::Simulated(build) }
    }

    pub(crate) fn is_simulated(&self) -> bool {
        matches!(self.builder, Builder::Simulated(_))
    }

    pub(crate) fn build(&self, settings: &Settings, data_key: StreamKey) -> Result<Box<dyn Truth>> {
        match self.builder {
            Builder::Fixed(build) => build(settings),
            Builder::Simulated(build) => build(settings, data_key),
        }
    }
}

/// What a method is given: one target, its own settings and the key of its random streams.
pub struct Job<'a> {
    pub(crate) target: &'a dyn Target,
    /// Absent where a program built the target itself.
    pub(crate) target_settings: Option<&'a Settings>,
    pub(crate) settings: &'a Settings,
    pub(crate) key: StreamKey,
}

impl<'a> Job<'a> {
    /// The target, without its truth.
    pub fn target(&self) -> &'a dyn Target {
        self.target
    }

    /// The method's settings.
    pub fn settings(&self) -> &'a Settings {
        self.settings
    }

    /// The key from which all of the job's randomness must come.
    pub fn key(&self) -> StreamKey {
        self.key
    }
}

/// A method: what `name = "NAME"` names under `[[method]]`.
#[derive(Debug)]
pub struct Method {
    pub(crate) about: About,
    run: fn(&Job<'_>) -> Result<Output>,
}

impl Method {
    /// `run` returns [`Error::NotApplicable`](crate::Error::NotApplicable) to skip a target.
    pub const fn new(about: About, run: fn(&Job<'_>) -> Result<Output>) -> Self {
        Self { about, run }
    }

    /// Runs one job, with what its density reported.
    pub(crate) fn run(&self, job: &Job<'_>) -> Result<Output> {
        let (mut output, rejections) = watch_density(|| catch_panic(|| (self.run)(job)))?;
        if rejections.count > 0 {
            output.push("rejected_points", Estimate::approximate(rejections.count as f64));
        }
        Ok(output)
    }
}

/// A sampler: what a method's `sampler` setting names.
#[derive(Debug)]
pub struct Sampler {
    pub(crate) about: About,
    kernel: MakeKernel,
}

impl Sampler {
    /// `kernel` is called once for each chain.
    pub const fn new(about: About, kernel: MakeKernel) -> Self {
        Self { about, kernel }
    }

    pub(crate) fn with(&self, settings: Settings) -> SamplerChoice {
        SamplerChoice { make_kernel: self.kernel, settings }
    }
}
