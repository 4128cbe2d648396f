//! The one place where a name in TOML meets code, with its settings, help and citation.

mod bayes_factors;
mod entry;
mod evidence;
mod exact;
mod external;
mod hard;
mod loglinear;
mod param;
mod reading;
mod sampling;
mod settings;
mod spec;
mod stan;
mod transdimensional;
mod typed;

pub use entry::{About, Family, Job, Method, Sampler};
pub use param::Param;
pub(crate) use param::{Kind, Presence, Role};
pub(crate) use settings::Value;
pub use settings::{SamplerChoice, Settings};
pub(crate) use spec::SimulatedSpec;
pub use spec::{FamilySpec, MethodSpec, SamplerSpec};
pub use typed::Setting;

pub(crate) use crate::foreign::subprocess::Command;
pub(crate) use crate::numerics::parse_real;

/// Everything that an experiment can name. A later entry replaces an earlier one of its name.
#[derive(Clone)]
pub struct Catalog {
    pub(crate) families: Vec<&'static Family>,
    pub(crate) methods: Vec<&'static Method>,
    pub(crate) samplers: Vec<&'static Sampler>,
    /// Whether it holds code from outside this crate, which the source fingerprint misses.
    pub(crate) extended: bool,
}

impl Default for Catalog {
    fn default() -> Self {
        Self::builtin()
    }
}

impl Catalog {
    /// The targets, methods and samplers that come with bayesbench.
    pub fn builtin() -> Self {
        let mut catalog =
            Self { families: Vec::new(), methods: Vec::new(), samplers: Vec::new(), extended: false };
        catalog.add_method(&exact::EXACT);
        loglinear::register(&mut catalog);
        evidence::register(&mut catalog);
        external::register(&mut catalog);
        sampling::register(&mut catalog);
        bayes_factors::register(&mut catalog);
        transdimensional::register(&mut catalog);
        hard::register(&mut catalog);
        stan::register(&mut catalog);
        Self { extended: false, ..catalog }
    }

    /// Adds a family of targets.
    pub fn add_family(&mut self, family: &'static Family) -> &mut Self {
        self.families.retain(|other| other.about.name != family.about.name);
        self.families.push(family);
        self.extended = true;
        self
    }

    /// Adds a method.
    pub fn add_method(&mut self, method: &'static Method) -> &mut Self {
        self.methods.retain(|other| other.about.name != method.about.name);
        self.methods.push(method);
        self.extended = true;
        self
    }

    /// Adds a sampler.
    pub fn add_sampler(&mut self, sampler: &'static Sampler) -> &mut Self {
        self.samplers.retain(|other| other.about.name != sampler.about.name);
        self.samplers.push(sampler);
        self.extended = true;
        self
    }
}
