//! Every model's probability, from its evidence by importance sampling.

use super::mixture::Mixture;
use super::space::{Held, TermSpace};
use crate::diagnostics::Weights;
use crate::error::Result;
use crate::numerics::StreamKey;
use crate::numerics::logspace::normalise;
use crate::output::{Estimate, Output, Status};
use crate::samplers::proposal::weighted_draws;

const MOST_MODELS: usize = 4096;
const LEAST_EFFECTIVE_DRAWS: f64 = 100.0;
/// A prior with fewer degrees than this leaves mass beyond the reach of the draws, where the
/// likelihood does not fall.
const HEAVY_TAILS: f64 = 5.0;
/// A model less probable than this casts no doubt on the others.
const NEGLIGIBLE: f64 = 0.001;

impl TermSpace<'_> {
    pub fn select(&self, draws: usize, top: usize, key: StreamKey) -> Result<Output> {
        let models = self.enumerate(MOST_MODELS)?;
        let evidence = |&model: &Held| self.log_evidence(model, draws, key.child(model.to_le_bytes()));
        let evidences = models.iter().map(evidence).collect::<Result<Vec<_>>>()?;
        let mut shares: Vec<f64> = evidences.iter().map(|evidence| evidence.value).collect();
        normalise(&mut shares);
        let all = || models.iter().zip(&shares).zip(&evidences);
        let probability = |holds: &dyn Fn(Held) -> bool| {
            let value =
                all().filter(|((model, _), _)| holds(**model)).map(|((_, share), _)| share).sum::<f64>();
            // The evidences are independent, and the error is by the delta method.
            let (mut variance, mut status) = (0.0, Status::Ok);
            for ((&model, &share), evidence) in all() {
                variance +=
                    (share * (f64::from(holds(model)) - value) * evidence.std_error.unwrap_or(0.0)).powi(2);
                if share > NEGLIGIBLE * if holds(model) { value } else { 1.0 } {
                    status = status.worse(evidence.status.clone());
                }
            }
            Estimate::simulated(value.min(1.0), variance.sqrt()).with_status(status)
        };
        let mut order: Vec<usize> = (0..models.len()).collect();
        order.sort_by(|&a, &b| evidences[b].value.total_cmp(&evidences[a].value));
        order.truncate(top);
        let mut output =
            self.report(&order.iter().map(|&place| models[place]).collect::<Vec<_>>(), probability);
        for place in order.into_iter().filter(|&place| place > 0) {
            output.push_element(
                "log_bayes_factor",
                self.name(models[place]),
                evidences[place].minus(&evidences[0]),
            );
        }
        output.push("models_considered", Estimate::approximate(models.len() as f64));
        Ok(output)
    }

    /// Up to a constant that all models share.
    fn log_evidence(&self, model: Held, draws: usize, key: StreamKey) -> Result<Estimate> {
        let (mut density, mut stream) = (self.density(model), key.stream(0));
        let mixture = Mixture::fit(&mut density, 1.0, &mut stream)?;
        let weights = Weights::new(&weighted_draws(&mut density, &mixture, draws, &mut stream)?.1, None)?;
        let is_heavy = density.blocks.iter().any(|block| block.shape.degrees < HEAVY_TAILS);
        let status = if is_heavy && !self.has_maximum(model)? {
            Status::Unreliable(
                "empty cells leave a model with its prior's heavy tails; use `jump-terms`".to_owned(),
            )
        } else if weights.effective_size() < LEAST_EFFECTIVE_DRAWS {
            Status::Unreliable(format!("a model has under {LEAST_EFFECTIVE_DRAWS} effective draws"))
        } else {
            Status::Ok
        };
        let error = (weights.relative_variance() / draws as f64).sqrt();
        Ok(Estimate::simulated(weights.log_mean, error).with_status(status))
    }
}
