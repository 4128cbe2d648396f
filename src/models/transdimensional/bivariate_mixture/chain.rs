//! One chain. It imputes labels and true values, then changes k, the partition and the training
//! sample with the weights and components integrated out, and then draws those afresh.

use super::component::{Component, responsibilities};
use super::training::{Scatter, TRAINING_SIZE, Trained, TrainingSample};
use super::{BivariateMixture, Point, Training};
use crate::error::{Error, Result};
use crate::models::transdimensional::partitions::{Clustering, Conjugate, Regrouping, Summary};
use crate::numerics::Stream;
use crate::samplers::accept;
use crate::samplers::jump::{At, GreenRatio, Jumps, Move, ReversibleJump, Walker};

const BIRTH: usize = 0;
const DEATH: usize = 1;
const SPLIT: usize = 2;
const MERGE: usize = 3;
/// Splits and merges cost a pass through the data, so are tried less often than births and deaths.
const REGROUPING_WEIGHT: f64 = 0.15;
const JUMPS_PER_SWEEP: usize = 4;
const TRAINING_STEPS: usize = 12;
const MOST_COMPONENTS_AT_START: usize = 4;

pub struct Chain<'a> {
    model: &'a BivariateMixture,
    latent: Trained,
    pub state: Clustering<Scatter>,
    /// k, which counts empty components too.
    count: usize,
    /// The occupied ones come first, in the order of their clusters.
    pub components: Vec<Component>,
    regrouping: Regrouping<Scatter>,
    /// k and the number occupied, as proposed.
    proposed: (usize, usize),
    chances: Vec<f64>,
}

impl<'a> Chain<'a> {
    /// Chains set out from different numbers of clusters, each around one of the observations.
    pub fn start(model: &'a BivariateMixture, stream: &mut Stream) -> Result<Self> {
        let count = 1 + stream.index(model.prior.max_components.min(MOST_COMPONENTS_AT_START));
        let mut any = || model.points[stream.index(model.points.len())];
        let seeds: Vec<Point> = (0..count).map(|_| any()).collect();
        let sample = (0..100_000).find_map(|_| TrainingSample::new([any(), any(), any()]));
        let sample = sample.ok_or_else(|| Error::failed("nearly every three points lie on a line"))?;
        let nearest = |point: &Point| {
            let distance = |seed: usize| (seeds[seed][0] - point[0]).hypot(seeds[seed][1] - point[1]);
            (0..count).min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
        };
        let latent = Trained::new(model.points.clone(), sample, model.prior_only);
        let state = Clustering::new(&latent, model.points.iter().filter_map(nearest).collect());
        let (components, regrouping, chances) = Default::default();
        let mut chain =
            Self { model, latent, state, count, components, regrouping, proposed: (0, 0), chances };
        chain.draw_components(stream);
        Ok(chain)
    }

    fn impute(&mut self, stream: &mut Stream) {
        for (i, (&point, &errors)) in self.model.points.iter().zip(&self.model.errors).enumerate() {
            if self.model.prior_only {
                self.chances.clear();
                self.chances.extend(self.components.iter().map(|component| component.weight));
            } else {
                responsibilities(&self.components, point, errors, &mut self.chances);
            }
            let label = stream.categorical(&self.chances);
            self.state.labels[i] = label;
            self.latent.points[i] = self.components[label].impute(point, errors, stream);
        }
        self.state.recount(&self.latent);
    }

    /// log of m*(y*) prod m(y_j, y*) / m(y*). The base model's m* is proportional to 1 / |S*|.
    fn log_training_target(&self) -> f64 {
        let base = self.model.prior.training == Training::BaseModel;
        let fit: f64 = self.state.clusters.iter().map(|cluster| self.latent.log_marginal(cluster)).sum();
        fit - if base { self.latent.sample.log_determinant } else { 0.0 }
    }

    /// Metropolis steps that replace one training point by a symmetric proposal.
    fn update_training(&mut self, stream: &mut Stream) -> Result<()> {
        let mut log_target = self.log_training_target();
        for step in 0..TRAINING_STEPS {
            let current = self.latent.sample;
            let mut points = current.points;
            let point = &mut points[step % TRAINING_SIZE];
            *point = if self.model.prior.training == Training::Empirical {
                self.model.points[stream.index(self.model.points.len())]
            } else {
                let scale = 3.0 * (-1.5 * stream.exponential()).exp();
                point.map(|coordinate| coordinate + scale * stream.normal())
            };
            let Some(proposed) = TrainingSample::new(points) else { continue };
            self.latent.sample = proposed;
            let proposed_target = self.log_training_target();
            if accept(proposed_target - log_target, stream)? {
                log_target = proposed_target;
            } else {
                self.latent.sample = current;
            }
        }
        Ok(())
    }

    /// The base model's prior has infinite mass at singular covariances. Well-measured data keep a
    /// chain from ever finding it; large errors or many ties may not.
    fn check_for_collapse(&self) -> Result<()> {
        let all = self.state.clusters.iter().fold(Scatter::default(), |all, cluster| all.merged(cluster));
        let training = &self.latent.sample.scatter;
        let collapsed = all.is_flat(1e-9) || (all.xx + all.yy).min(training.xx + training.yy) < 1e-14;
        if collapsed && self.model.prior.training == Training::BaseModel {
            return Err(Error::failed(
                "the components collapsed onto a point or a line: with ties or errors as large as these, \
                 the base-model prior gives an improper posterior; use `prior = \"empirical\"`",
            ));
        }
        Ok(())
    }

    fn draw_components(&mut self, stream: &mut Stream) {
        self.components.clear();
        for place in 0..self.count {
            let cluster = self.state.clusters.get(place).copied().unwrap_or_default();
            // Only ratios of weights matter, so they are left as gamma variates.
            let weight = stream.gamma(cluster.count() as f64 + self.model.prior.weight_shape);
            let pooled = self.latent.pooled(&cluster);
            self.components.push(Component::draw(weight, &pooled, self.latent.determinant(&pooled), stream));
        }
    }
}

impl Jumps for Chain<'_> {
    const MOVES: &'static [Move] =
        &[Move::new("birth", 1), Move::new("death", 0), Move::new("split", 3), Move::new("merge", 2)];

    fn weight(&self, kind: usize, at: At) -> f64 {
        let (count, occupied) =
            if at == At::Current { (self.count, self.state.clusters.len()) } else { self.proposed };
        let room = count < self.model.prior.max_components;
        match kind {
            BIRTH => f64::from(room),
            DEATH => f64::from(count > occupied),
            SPLIT => REGROUPING_WEIGHT * f64::from(room),
            _ => REGROUPING_WEIGHT * f64::from(occupied > 1),
        }
    }

    fn propose(&mut self, kind: usize, stream: &mut Stream) -> Result<Option<GreenRatio>> {
        let (count, occupied, prior) =
            (self.count, self.state.clusters.len(), self.model.partition_prior(self.count));
        let (latent, state) = (&self.latent, &self.state);
        let (proposed, proposal) = match kind {
            BIRTH => ((count + 1, occupied), Some(GreenRatio::default())),
            DEATH => ((count - 1, occupied), Some(GreenRatio::default())),
            SPLIT => {
                ((count + 1, occupied + 1), self.regrouping.propose_split(latent, &prior, state, stream))
            }
            _ => (
                (count - 1, occupied - 1),
                Some(self.regrouping.propose_merge(latent, &prior, state, stream)),
            ),
        };
        self.proposed = proposed;
        let log_prior = |(count, occupied)| self.model.log_prior_of_counts(count, occupied);
        Ok(proposal.map(|proposal| proposal.times(log_prior(proposed) - log_prior((count, occupied)))))
    }

    fn commit(&mut self, kind: usize) {
        self.count = self.proposed.0;
        match kind {
            SPLIT => self.regrouping.commit_split(&mut self.state),
            MERGE => self.regrouping.commit_merge(&mut self.state),
            _ => {}
        }
    }
}

impl Walker for Chain<'_> {
    fn sweep(&mut self, kernel: &mut ReversibleJump, stream: &mut Stream) -> Result<()> {
        self.impute(stream);
        self.update_training(stream)?;
        self.check_for_collapse()?;
        if self.model.prior.max_components > 1 {
            (0..JUMPS_PER_SWEEP).try_for_each(|_| kernel.step(self, stream))?;
        }
        self.draw_components(stream);
        Ok(())
    }

    fn record(&self, row: &mut [f64]) {
        row.copy_from_slice(&[self.count as f64, self.state.clusters.len() as f64]);
    }
}
