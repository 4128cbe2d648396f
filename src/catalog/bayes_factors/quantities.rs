//! The quantities that every kind of default Bayes factor reports.

use crate::models::bayes_factors::{Posterior, Problem, Training};
use crate::output::{Estimate, Output};
use crate::{choices, settings};

choices! {
    enum Part { All = "all", Factors = "factors", Probabilities = "probabilities", Inclusion = "inclusion" }
}

settings! {
    pub struct Samples {
        /// The most to use; if there are more, so many are drawn. By default 1,000 to 50,000, fewer for more models.
        pub training_samples: Option<usize> => range(20.0, 1e7),
    }

    pub struct Report {
        /// Keeps only `log_bayes_factor`, `probability` or `inclusion`.
        report: Part = "all",
        /// Reports only so many of the most probable models.
        top: usize = 32,
    }
}

impl Report {
    pub fn is_full(&self) -> bool {
        self.report == Part::All
    }

    pub fn of(&self, problem: &Problem, posterior: &Posterior, training: Option<&Training>) -> Output {
        let (family, mut output) = (problem.family(), Output::default());
        let wants = |part| self.is_full() || self.report == part;
        let mut models = posterior.best(self.top);
        models.sort_unstable();
        for &model in models.iter().filter(|&&model| model > 0 && wants(Part::Factors)) {
            output.push_element("log_bayes_factor", family.name(model), posterior.log_factor(model, 0));
        }
        for &model in models.iter().filter(|_| wants(Part::Probabilities)) {
            output.push_element("probability", family.name(model), posterior.probability(model));
        }
        if let Problem::Regression(regression) = problem
            && wants(Part::Inclusion)
        {
            for (term, probability) in regression.design.terms.iter().zip(regression.inclusion(posterior)) {
                output.push_element("inclusion", &term.name, probability);
            }
        }
        if let Some(training) = training.filter(|_| self.is_full()) {
            for (quantity, count) in [
                ("training_size", training.size),
                ("proper_samples", training.count()),
                ("improper_samples", training.improper),
            ] {
                output.push(quantity, Estimate::exact(count as f64));
            }
        }
        output
    }
}
