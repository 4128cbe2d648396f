//! Model probabilities from the visits, corrected from rough prior constants to accurate ones.

use std::collections::BTreeMap;

use super::fits::Fits;
use crate::diagnostics::mean_with_error;
use crate::error::Result;
use crate::models::loglinear::select::{Code, Pieces};
use crate::numerics::checkpoint;
use crate::output::{Estimate, Status};
use crate::samplers::jump::{Plan, visits_status};

struct Visited {
    code: Code,
    /// The importance weight of each visit. Over all draws they average 1.
    weight: f64,
    probability: f64,
    /// The simulated constants in its prior's, with their signs.
    simulated: Vec<(Estimate, f64)>,
}

pub struct Visits {
    /// The most probable first.
    models: Vec<Visited>,
    /// The place in `models` of each draw.
    places: Vec<usize>,
    chains: usize,
    /// The worst status of any constant that matters.
    status: Status,
}

impl Visits {
    pub fn new(fits: &Fits<'_>, codes: &[Code], tolerance: f64, plan: &Plan) -> Result<Self> {
        let mut counts = BTreeMap::new();
        codes.iter().for_each(|&code| *counts.entry(code).or_insert(0.0) += 1.0);
        let (pieces, key) = (Pieces::new(fits.table, fits.prior), plan.key.child("constants"));
        let mut models = Vec::new();
        for (code, count) in counts {
            checkpoint()?;
            let (mut log_weight, mut simulated) = (0.0, Vec::new());
            for (part, sign) in fits.parts(&fits.space.model(code)) {
                let constant = pieces.log_prior_constant(&part, tolerance, key)?;
                log_weight += sign * (fits.log_rough_constant(&part)? - constant.value);
                simulated.extend((constant.std_error != Some(0.0)).then_some((constant, sign)));
            }
            models.push(Visited {
                code,
                weight: log_weight.exp(),
                probability: count * log_weight.exp(),
                simulated,
            });
        }
        let total: f64 = models.iter().map(|model| model.probability).sum();
        for model in &mut models {
            model.probability /= total;
            model.weight *= codes.len() as f64 / total;
        }
        models.sort_by(|a, b| b.probability.total_cmp(&a.probability));
        let places: BTreeMap<Code, usize> =
            models.iter().enumerate().map(|(place, model)| (model.code, place)).collect();
        let weighty =
            models.iter().filter(|model| model.probability > 0.01).flat_map(|model| &model.simulated);
        let status = weighty.fold(Status::Ok, |status, (constant, _)| status.worse(constant.status.clone()));
        Ok(Self {
            places: codes.iter().map(|code| places[code]).collect(),
            models,
            chains: plan.chains,
            status,
        })
    }

    pub fn count(&self) -> usize {
        self.models.len()
    }

    /// The rank, from 1, of each draw's model.
    pub fn ranks(&self) -> impl Iterator<Item = f64> {
        self.places.iter().map(|&place| (place + 1) as f64)
    }

    pub fn leading(&self, top: usize) -> impl Iterator<Item = Code> {
        self.models.iter().take(top).map(|model| model.code)
    }

    /// The probability of a set of models.
    pub fn share(&self, holds: impl Fn(Code) -> bool) -> f64 {
        self.models.iter().filter(|model| holds(model.code)).fold(0.0, |sum, model| sum + model.probability)
    }

    /// The same with its error, from the chain and from the constants, each by the delta method.
    pub fn probability(&self, holds: impl Fn(Code) -> bool) -> Estimate {
        let value = self.share(&holds);
        let inside: Vec<f64> =
            self.places.iter().map(|&place| f64::from(holds(self.models[place].code))).collect();
        let residual = |(&place, inside): (&usize, &f64)| self.models[place].weight * (inside - value);
        let residuals: Vec<f64> = self.places.iter().zip(&inside).map(residual).collect();
        // Parts of one shape share a simulation, and so its value, which thus names its error.
        let mut effects: BTreeMap<u64, f64> = BTreeMap::new();
        for model in &self.models {
            let slope = model.probability * (f64::from(holds(model.code)) - value);
            for (constant, sign) in &model.simulated {
                *effects.entry(constant.value.to_bits()).or_default() +=
                    sign * slope * constant.std_error.unwrap_or(0.0);
            }
        }
        let from_constants = effects.values().map(|effect| effect * effect).sum::<f64>().sqrt();
        let moves = inside.iter().any(|each| *each != inside[0]);
        let std_error = mean_with_error(&residuals, self.chains).std_error.filter(|_| moves);
        let estimate = Estimate {
            std_error: std_error.map(|error| error.hypot(from_constants)),
            ..Estimate::exact(value)
        };
        estimate.with_status(visits_status(&inside, self.chains)).with_status(self.status.clone())
    }
}
