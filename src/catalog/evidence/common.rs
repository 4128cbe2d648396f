//! The settings that estimators share, and the step from constants to the evidence.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::catalog::external::imported_draws;
use crate::catalog::{Job, Param, Settings};
use crate::error::{Error, Result};
use crate::evidence::{Chains, DrawSource, Effort, ProposalForm};
use crate::models::Target;
use crate::numerics::{Density, StreamKey};
use crate::output::{Estimate, Output};

const MOST_DRAWS: f64 = 1e8;
const SHAPES: [(&str, ProposalForm); 6] = [
    ("auto", ProposalForm::Auto),
    ("normal", ProposalForm::Normal),
    ("skewed", ProposalForm::Skewed),
    ("laplace", ProposalForm::Laplace),
    ("student-t", ProposalForm::StudentT),
    ("warp-3", ProposalForm::Warp3),
];

pub const SAMPLER: Param = Param::sampler("sampler", "What draws from the target.").default("auto");
pub const CHAINS: Param = Param::count("chains", "Chains that share the draws. An exact sampler runs one.")
    .default("4")
    .range(1.0, 1000.0);
pub const WARMUP: Param =
    Param::count("warmup", "Warm-up steps of each chain.").default("300").range(0.0, 1e9);
pub const TOLERANCE: Param =
    Param::positive("tolerance", "Add draws until the standard error is below this.").optional();
pub const MAX_DRAWS: Param = Param::count("max_draws", "The draws at which to give up on `tolerance`.")
    .default("2000000")
    .range(1.0, MOST_DRAWS);
pub const PROPOSAL: Param = proposal(&["auto", "normal", "student-t", "warp-3", "skewed", "laplace"]);

pub const fn draws(help: &'static str) -> Param {
    Param::count("draws", help).default("10000").range(1.0, MOST_DRAWS).effort(2000)
}

pub const fn proposal(choices: &'static [&'static str]) -> Param {
    Param::choice("proposal", "The form of the distribution fitted to the pilot draws.", choices)
        .default("auto")
}

pub fn shape(settings: &Settings) -> ProposalForm {
    let name = settings.text("proposal");
    SHAPES.iter().find(|(known, _)| *known == name).map_or(ProposalForm::Auto, |(_, shape)| *shape)
}

/// One integral that a job needs: the target's own, or its prior's.
pub struct Integral<'a> {
    pub target: &'a dyn Target,
    pub key: StreamKey,
    settings: &'a Settings,
    /// The share of the job's tolerance that this integral may take.
    share: f64,
}

impl<'a> Integral<'a> {
    /// The integral of the job's own target, with all of its tolerance.
    pub fn whole(job: &Job<'a>) -> Self {
        Self { target: job.target(), key: job.key(), settings: job.settings(), share: 1.0 }
    }

    pub fn effort(&self) -> Effort {
        let settings = self.settings;
        Effort {
            draws: settings.count("draws"),
            tolerance: settings.has("tolerance").then(|| self.share * settings.real("tolerance")),
            max_draws: settings.count("max_draws"),
        }
    }

    /// Runs `estimator` on draws from the job's sampler.
    pub fn simulate(
        &self,
        estimator: impl FnOnce(&mut DrawSource<'_>, Effort) -> Result<Estimate>,
    ) -> Result<Estimate> {
        let mut density = self.target.density()?;
        if density.dimension() == 0 {
            return Ok(Estimate::exact(density.log_density(&[])));
        }
        estimator(&mut self.source(&mut *density)?, self.effort())
    }

    /// The target's imported draws if it has any, and otherwise chains of the job's sampler.
    pub fn source<'s>(&self, density: &'s mut dyn Density) -> Result<DrawSource<'s>>
    where
        'a: 's,
    {
        if let Some(imported) = imported_draws(self.target) {
            return Ok(DrawSource::from_draws(density, &imported.draws, imported.divergences > 0, self.key));
        }
        let chains = Chains { count: self.settings.count("chains"), warmup: self.settings.count("warmup") };
        DrawSource::new(density, || self.settings.sampler("sampler").kernel(self.target), chains, self.key)
    }
}

/// Reports `log_constant` and, for a posterior, `log_evidence`. A prior whose constant the
/// density leaves out is integrated by the same estimator.
pub fn report(job: &Job<'_>, estimate: impl Fn(&Integral<'_>) -> Result<Estimate>) -> Result<Output> {
    let terms = job.target().evidence_terms();
    let prior = terms.as_ref().and_then(|terms| terms.prior);
    let share = if prior.is_some() { FRAC_1_SQRT_2 } else { 1.0 };
    let integral = |target, key| estimate(&Integral { target, key, settings: job.settings(), share });
    let constant = integral(job.target(), job.key())?;
    let mut output = Output::default();
    output.push("log_constant", constant.clone());
    if let Some(terms) = &terms {
        let evidence = constant.plus(&Estimate::exact(terms.log_offset));
        let evidence = match prior.map(|prior| integral(prior, job.key().child("prior"))) {
            None => evidence,
            Some(Ok(prior)) => evidence.minus(&prior),
            Some(Err(Error::NotApplicable(why))) => Estimate::undefined(format!("for the prior, {why}")),
            Some(Err(error)) => return Err(error),
        };
        output.push("log_evidence", evidence);
    }
    Ok(output)
}
