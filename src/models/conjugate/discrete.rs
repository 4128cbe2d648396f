//! Bayes' theorem for finitely many hypotheses.

use crate::error::Result;
use crate::models::capabilities::Generative;
use crate::models::{Capabilities, Target, Truth};
use crate::numerics::Stream;
use crate::numerics::logspace::normalise;
use crate::output::{Estimate, Output};

/// Hypotheses, and observations that are independent given the true one.
#[derive(Debug)]
pub struct Discrete {
    pub hypotheses: Vec<String>,
    pub prior: Vec<f64>,
    /// The probability of the first observation under each hypothesis, then of the second, and so on.
    pub likelihoods: Vec<f64>,
}

impl Discrete {
    fn likelihoods_under(&self, hypothesis: usize) -> impl Iterator<Item = f64> {
        self.likelihoods.iter().copied().skip(hypothesis).step_by(self.prior.len())
    }

    /// The posterior probabilities and the log evidence.
    pub fn posterior(&self) -> (Vec<f64>, f64) {
        let joint =
            |(i, prior): (usize, &f64)| prior.ln() + self.likelihoods_under(i).map(f64::ln).sum::<f64>();
        let mut probabilities: Vec<f64> = self.prior.iter().enumerate().map(joint).collect();
        let log_evidence = normalise(&mut probabilities);
        (probabilities, log_evidence)
    }
}

impl Generative for Discrete {
    fn hypotheses(&self) -> &[String] {
        &self.hypotheses
    }

    /// Draws a hypothesis from the prior, and keeps it if every observation then occurs.
    fn simulate(&self, stream: &mut Stream) -> Option<usize> {
        let hypothesis = stream.categorical(&self.prior);
        self.likelihoods_under(hypothesis).all(|chance| stream.uniform() < chance).then_some(hypothesis)
    }
}

impl Target for Discrete {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities { generative: Some(self), ..Capabilities::default() }
    }

    fn exact(&self) -> Result<Output> {
        let (probabilities, log_evidence) = self.posterior();
        let mut output = Output::default();
        for (name, probability) in self.hypotheses.iter().zip(probabilities) {
            output.push_element("probability", name, Estimate::exact(probability));
        }
        output.push("log_evidence", Estimate::exact(log_evidence));
        Ok(output)
    }
}

impl Truth for Discrete {
    fn truth(&self, name: &str, index: Option<&str>) -> Option<f64> {
        let (probabilities, log_evidence) = self.posterior();
        match name {
            "log_evidence" => Some(log_evidence),
            "probability" => {
                Some(probabilities[self.hypotheses.iter().position(|known| Some(&**known) == index)?])
            }
            _ => None,
        }
    }
}
