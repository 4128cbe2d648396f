//! The method that runs the reversible-jump kernel on whichever family has moves for it.

use super::common::PlanSettings;
use crate::catalog::{About, Job, MethodSpec};
use crate::error::Result;
use crate::models::capabilities::{JumpProposal, needed};
use crate::models::loglinear::select::Class;
use crate::models::transdimensional::log_linear::{Jump, Search};
use crate::output::Output;
use crate::settings;

settings! {
    pub struct ReversibleJumpSettings {
        /// How a jump proposes new parameters; by default the family's best.
        proposal: JumpProposal = "auto",
        /// For a table: the models to move among.
        space: Class = "hierarchical",
        /// For a table: the standard error of each prior constant that is simulated.
        tolerance: f64 = 0.03 => above_zero(),
        plan: PlanSettings,
        /// For a mixture: how many occupied components; by default the likeliest number.
        describe: Option<usize> => range(1.0, 100.0),
    }
}

impl MethodSpec for ReversibleJumpSettings {
    const ABOUT: About = About::new("reversible-jump", "Samples a model together with its parameters.")
        .details(
            "Runs on `two-model-toy`, `normal-or-skew`, `change-points`, `bivariate-mixture` and \
             `log-linear`. Reports `probability[model]` with Monte Carlo errors, `acceptance[move]`, \
             `ess_bulk` and `rhat` of the model index, and what the family adds. For `normal-or-skew`, \
             `proposal` is `matched` (the jump keeps the mean and variance) or `prior`. For \
             `change-points` it gives a birth its rates: `conditional` (from their full conditionals), \
             `split` (Green's) or `exponential` (Nicholls's). For `log-linear` it is `matched` (each \
             model's mode and curvature) or `pilot` (Dellaportas and Forster's); the models of `space` are \
             equally likely, the target's own plays no part, and `inclusion[term]` and `models_visited` \
             are added.",
        )
        .citation("Green (1995); Dellaportas and Forster (1999)");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let (offered, plan) = (job.target().capabilities(), self.plan.plan(job.key()));
        if let Some(model) = offered.log_linear {
            let jumps = [(JumpProposal::Matched, Jump::Matched), (JumpProposal::Pilot, Jump::Pilot)];
            let search =
                Search { class: self.space, jump: self.proposal.among(&jumps)?, tolerance: self.tolerance };
            return search.sample(&model.table, &model.prior, &plan);
        }
        let models = needed(offered.jumps, "a family whose model is unknown, such as `change-points`")?;
        models.jump(&plan, self.proposal, self.describe)
    }
}
