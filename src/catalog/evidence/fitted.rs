//! The default estimator, and the tempering from a fitted reference on which it rests.

use std::cell::RefCell;

use super::common::report;
use crate::catalog::{About, Job, MethodSpec, SamplerSpec};
use crate::error::Result;
use crate::evidence::{
    Bridge, Chosen, DrawSource, Effort, FittedTempering, ReferenceForm, auto, bridge, fitted_tempering,
};
use crate::models::Target;
use crate::numerics::{Counted, StreamKey};
use crate::output::{Estimate, Output, Series};
use crate::samplers::Kernel;
use crate::settings;

const CITATION: &str = "Syed, Bouchard-Côté, Deligiannidis and Doucet (2022), Non-reversible parallel tempering: a \
                        scalable highly parallel MCMC scheme";

settings! {
    struct Budget {
        /// Simulate until the standard error is below this.
        tolerance: f64 = 0.05 => above_zero(),
        /// The evaluations of the density at which to give up on `tolerance`.
        max_evaluations: usize = 2000000 => range(1000.0, 1e12),
    }

    pub struct Auto { budget: Budget }

    pub struct TemperingSampler {
        /// `mixture` covers every coordinate; `nested`, only those that govern the curvature.
        reference: ReferenceForm = "auto",
    }

    pub struct TemperingMethod {
        sampler: TemperingSampler,
        budget: Budget,
    }
}

impl Budget {
    /// Reports each integral that the job needs, with the route to the target's own and the cost of all.
    fn report(
        &self,
        job: &Job<'_>,
        route: impl Fn(&dyn Target, f64, u64, StreamKey) -> Result<Chosen>,
    ) -> Result<Output> {
        let taken = RefCell::new(Vec::new());
        let mut output = report(job, |integral| {
            let chosen = route(
                integral.target,
                integral.share * self.tolerance,
                self.max_evaluations as u64,
                integral.key,
            )?;
            taken.borrow_mut().push((chosen.route, chosen.evaluations));
            Ok(chosen.log_constant)
        })?;
        let taken = taken.into_inner();
        output.push("evaluations", Estimate::approximate(taken.iter().map(|each| each.1 as f64).sum()));
        output.push_series(Series::new("route").texts("route", taken.first().map(|each| &each.0)));
        Ok(output)
    }
}

impl MethodSpec for Auto {
    const ABOUT: About = About::new("auto", "The constant of any density with a gradient, by the route that suits it.")
        .details(
            "It runs `fitted-tempering`, and if that is in doubt about a density with one mode, `bridge` on \
             `adaptive-hmc`. A target that brings its own draws is bridged from them. Reports `log_constant`, \
             `log_evidence` for a posterior, its `evaluations` of the density, and the series `route`, which says \
             what it chose. Unlike other methods, it may choose differently in a later release.",
        );

    fn run(self, job: &Job<'_>) -> Result<Output> {
        self.budget.report(job, |target, tolerance, most_evaluations, key| {
            let Some(imported) = target.capabilities().imported else {
                return auto(&|| target.density(), tolerance, most_evaluations, key);
            };
            let ((draws, diverged), mut own) = (imported.imported_draws()?, target.density()?);
            let mut density = Counted::new(&mut *own);
            let effort = Effort { tolerance: None, ..Effort::until(tolerance) };
            let log_constant = bridge(
                &mut DrawSource::from_draws(&mut density, draws, diverged, key),
                Bridge::default(),
                effort,
            )?;
            Ok(Chosen {
                log_constant,
                route: "a bridge from the given draws".to_owned(),
                evaluations: density.evaluations,
            })
        })
    }
}

impl MethodSpec for TemperingMethod {
    const ABOUT: About =
        About::new("fitted-tempering", "The constant by parallel tempering from a reference fitted to the density.")
            .details(
                "Third derivatives pick out the coordinates that govern the curvature, such as the scales of a \
                 hierarchy. Climbs from many starts find their modes, and a mixture of t distributions is fitted to \
                 them. Given those, the other coordinates follow their sparse Laplace approximation, shifted and \
                 skewed. Four ladders of temperatures join that reference to the target, and bridges along them give \
                 the constant. Reports what `auto` does. The status is `unreliable` if the ladders have not mixed, \
                 trajectories diverge, or new modes were still turning up.",
            )
            .citation(CITATION);

    fn run(self, job: &Job<'_>) -> Result<Output> {
        self.budget.report(job, |target, tolerance, most_evaluations, key| {
            let fitted = fitted_tempering(
                &|| target.density(),
                self.sampler.reference,
                tolerance,
                most_evaluations,
                key,
            )?;
            Ok(Chosen {
                log_constant: fitted.log_constant,
                route: fitted.route,
                evaluations: fitted.evaluations,
            })
        })
    }
}

impl SamplerSpec for TemperingSampler {
    const ABOUT: About =
        About::new("fitted-tempering", "Parallel tempering from a fitted reference, for funnels and several modes.")
            .details(
                "The ladder of the method of the same name. Each chain fits its own reference at its first step, and \
                 needs no other warm-up. A proposal counts as accepted when a new draw of the reference reaches the target.",
            )
            .citation(CITATION);

    fn kernel<'t>(self, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
        target.density()?;
        Ok(Box::new(FittedTempering::new(Box::new(|| target.density()), self.reference)))
    }
}
