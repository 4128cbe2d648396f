//! Choice among models that need not be hierarchical, and among directed ones.

use super::common::target_of;
use crate::catalog::transdimensional::PlanSettings;
use crate::catalog::{About, Job, MethodSpec};
use crate::error::{Error, Result};
use crate::models::loglinear::select::select_directed;
use crate::models::loglinear::terms::{TermPrior, TermSpace};
use crate::models::loglinear::{Model, Prior};
use crate::output::Output;
use crate::settings;

settings! {
    struct Terms {
        /// The terms in every model, as in `AB+C`; by default the main effects.
        always: Option<String>,
        /// Whether to keep only the models that hold every margin of their terms.
        hierarchical: bool = false,
        /// Albert's b, the scale of an optional term's contrasts. His prior then replaces the target's.
        scale: Option<f64> => range(1e-4, 1e4),
        /// With `scale`, his nu: 1, the default, gives Cauchy priors, and a large value normal ones.
        degrees: Option<f64> => range(0.5, 1e6),
    }

    pub struct SelectTerms {
        terms: Terms,
        /// Importance draws for each model.
        draws: usize = 4000 => range(200.0, 1e7).effort(1000),
        /// Leading models to report.
        top: usize = 10 => range(1.0, 1e5),
    }

    pub struct JumpTerms {
        terms: Terms,
        plan: PlanSettings,
    }

    pub struct CarlinChib {
        terms: Terms,
        /// Widens or narrows every pseudo-prior by this factor.
        spread: f64 = 1 => range(0.01, 100.0),
        plan: PlanSettings,
    }

    pub struct SelectDirected {
        /// All the factors, as in `A,B,C`, in the order that arrows must follow; by default they are free.
        order: Option<String>,
        /// Leading classes to report.
        top: usize = 10 => range(1.0, 1e5),
    }
}

impl Terms {
    fn check(&self) -> Result<()> {
        match (self.scale, self.degrees) {
            (None, Some(_)) => Err(Error::setting("degrees", "it goes with `scale`")),
            _ => Ok(()),
        }
    }

    fn space<'a>(&self, job: &Job<'a>) -> Result<TermSpace<'a>> {
        let target = target_of(job)?;
        let (table, degrees) = (&target.table, self.degrees.unwrap_or(1.0));
        let prior = match (self.scale, &target.prior) {
            (Some(scale), _) => TermPrior::Albert { scale, degrees },
            (None, Prior::LogNormal(variance)) => TermPrior::Normal(*variance),
            (None, _) => {
                return Err(Error::not_applicable("needs the prior `log-normal`, or a `scale` for Albert's"));
            }
        };
        let smallest = match &self.always {
            Some(formula) => table.parse_model(formula).map_err(|cause| Error::setting("always", cause))?,
            None => Model::new([], table.shape.all()),
        };
        TermSpace::new(table, [&smallest, target.model()], prior, self.hierarchical)
    }
}

impl MethodSpec for SelectTerms {
    const ABOUT: About = About::new("select-terms", "Probabilities of every choice of a table's terms, under normal priors or their mixtures.")
        .details(
            "A model holds the terms of `always` and any of the others in the target's `model`, and is named by \
             those others. All are equally likely beforehand. The prior is the target's `log-normal` or, with \
             `scale`, Albert's: flat for `always`, and for each other term normal with a gamma precision. \
             Reports `probability[model]`, `log_bayes_factor[model]` against the smallest model, \
             `inclusion[term]` and `models_considered`, for up to 4,096 models.",
        )
        .citation("Albert (1996), Bayesian selection of log-linear models");

    fn check(&self) -> Result<()> {
        self.terms.check()
    }

    fn run(self, job: &Job<'_>) -> Result<Output> {
        self.terms.space(job)?.select(self.draws, self.top, job.key())
    }
}

impl MethodSpec for JumpTerms {
    const ABOUT: About = About::new("jump-terms", "Reversible jump over a table's terms, with no hierarchical constraint.")
        .details(
            "The models and priors are those of `select-terms`, with up to 127 optional terms. Reports \
             `probability[model]`, `inclusion[term]`, `models_visited`, `acceptance[jump]`, the `ess_bulk` and \
             `rhat` of the model's rank, and all `evaluations` of the likelihood.",
        )
        .citation("Green (1995); Dellaportas and Forster (1999)");

    fn check(&self) -> Result<()> {
        self.terms.check()
    }

    fn run(self, job: &Job<'_>) -> Result<Output> {
        self.terms.space(job)?.jump(&self.plan.plan(job.key()))
    }
}

impl MethodSpec for CarlinChib {
    const ABOUT: About = About::new(
        "carlin-chib",
        "Gibbs sampling of a table's model together with the parameters of every model.",
    )
    .details(
        "The models and priors are those of `select-terms`, for up to 256 models. The parameters of those \
             not chosen are drawn from pseudo-priors, which are t distributions at each posterior's mode. \
             Reports what `jump-terms` does, but for `acceptance`.",
    )
    .citation("Carlin and Chib (1995), Bayesian model choice via Markov chain Monte Carlo");

    fn check(&self) -> Result<()> {
        self.terms.check()
    }

    fn run(self, job: &Job<'_>) -> Result<Output> {
        self.terms.space(job)?.carlin_chib(&self.plan.plan(job.key()), self.spread)
    }
}

impl MethodSpec for SelectDirected {
    const ABOUT: About = About::new("select-directed", "Exact probabilities of a table's directed acyclic graphs, under a Dirichlet prior.")
        .details(
            "All graphs are equally likely beforehand; the target's own `model` plays no part. Graphs with the \
             same conditional independences form a class, named by its edges: `A -> B` where all agree on the \
             direction, and otherwise `A - B`. Reports `probability[class]`, `log_evidence[class]`, its number \
             of `graphs[class]`, `inclusion[A:B]`, `arrow[A -> B]`, `models_considered`, and `decomposable`, the \
             probability that an undirected graph says the same. It takes 6 factors, or 7 with an `order`.",
        )
        .citation("Madigan and Raftery (1994)");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let target = target_of(job)?;
        let (table, count) = (&target.table, target.table.factors.len());
        let order = self.order.map(|text| table.parse_factors(&text, &[','])).transpose();
        let order = order.map_err(|cause| Error::setting("order", cause))?;
        if order.as_ref().is_some_and(|order| order.len() != count || !(0..count).all(|v| order.contains(&v)))
        {
            return Err(Error::setting("order", "it must name each factor once"));
        }
        select_directed(table, &target.prior, order.as_deref(), self.top)
    }
}
