//! The method that runs the reversible-jump kernel on whichever family has moves for it.

use super::common::{CHAINS, DRAWS, SERIES_DRAWS, THIN, TOP, WARMUP, optional_count, plan};
use crate::catalog::{About, Job, Method, Param};
use crate::error::{Error, Result};
use crate::models::loglinear::LogLinear;
use crate::models::loglinear::select::Class;
use crate::models::transdimensional::bivariate_mixture::BivariateMixture;
use crate::models::transdimensional::change_points::{Birth, ChangePoints};
use crate::models::transdimensional::log_linear;
use crate::models::transdimensional::skew_normal::{Jump, SkewNormal};
use crate::models::transdimensional::toy::Toy;
use crate::output::Output;

const NEEDED: &str = "a family whose model is unknown, such as `change-points`";

pub static REVERSIBLE_JUMP: Method = Method::new(
    About::new("reversible-jump", "Samples a model together with its parameters.")
        .details(
            "Runs on `two-model-toy`, `normal-or-skew`, `change-points`, `bivariate-mixture` and \
             `log-linear`. Reports \
             `probability[model]` with Monte Carlo errors, `acceptance[move]`, `ess_bulk` and `rhat` of the \
             model index, and what the family adds. For `normal-or-skew`, `proposal` is `matched` (the jump keeps \
             the mean and variance) or `prior`. For `change-points` it gives a birth its rates: `conditional` \
             (from their full conditionals), `split` (Green's) or `exponential` (Nicholls's). For \
             `log-linear` it is `matched` (each model's mode and curvature) or `pilot` (Dellaportas and Forster's); \
             the models of `space` are equally likely, the target's own plays no part, and `inclusion[term]` and \
             `models_visited` are added.",
        )
        .citation("Green (1995); Dellaportas and Forster (1999)")
        .params(&[
            Param::choice(
                "proposal",
                "How a jump proposes new parameters; by default the family's best.",
                &["auto", "matched", "prior", "pilot", "conditional", "split", "exponential"],
            )
            .default("auto"),
            Param::choice("space", "For a table: the models to move among.", &Class::NAMES).default("hierarchical"),
            Param::positive("tolerance", "For a table: the standard error of each prior constant that is simulated.")
                .default("0.03"),
            CHAINS,
            WARMUP,
            DRAWS,
            THIN,
            TOP,
            SERIES_DRAWS,
            Param::count("describe", "For a mixture: how many occupied components; by default the likeliest number.")
                .range(1.0, 100.0)
                .optional(),
        ]),
    run,
);

/// The named one of a family's proposals, of which the first is its best.
fn proposal<T: Copy>(job: &Job<'_>, offered: &[(&str, T)]) -> Result<T> {
    let name = job.settings().text("proposal");
    let found = offered.iter().find(|(known, _)| name == "auto" || name == *known);
    found.map(|(_, proposal)| *proposal).ok_or_else(|| {
        let names: Vec<&str> = offered.iter().map(|(known, _)| *known).collect();
        Error::not_applicable(format!("the family has no proposal `{name}`, only {}", names.join(", ")))
    })
}

fn run(job: &Job<'_>) -> Result<Output> {
    let (target, plan) = (job.target(), plan(job));
    if let Ok(model) = target.downcast::<SkewNormal>(NEEDED) {
        return model.sample(&plan, proposal(job, &[("matched", Jump::Matched), ("prior", Jump::Prior)])?);
    }
    if let Ok(model) = target.downcast::<ChangePoints>(NEEDED) {
        let births = [
            ("conditional", Birth::Conditional),
            ("split", Birth::Split),
            ("exponential", Birth::Exponential),
        ];
        return model.sample(&plan, proposal(job, &births)?);
    }
    if let Ok(model) = target.downcast::<LogLinear>(NEEDED) {
        let jump =
            proposal(job, &[("matched", log_linear::Jump::Matched), ("pilot", log_linear::Jump::Pilot)])?;
        let (class, tolerance) =
            (Class::named(job.settings().text("space"))?, job.settings().real("tolerance"));
        return log_linear::Search { class, jump, tolerance }.sample(&model.table, &model.prior, &plan);
    }
    proposal(job, &[("auto", ())])?;
    if let Ok(model) = target.downcast::<BivariateMixture>(NEEDED) {
        return model.sample(&plan, optional_count(job.settings(), "describe"));
    }
    target.downcast::<Toy>(NEEDED)?.sample(&plan)
}
