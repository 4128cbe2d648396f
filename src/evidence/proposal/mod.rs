//! Normalised distributions fitted to a density, against which its constant is measured.
//!
//! A proposal is a spherical normal or t, bent along each axis if it has margins, then mapped by
//! x = centre + factor s.

mod components;
mod fit;
mod margin;

use nalgebra::DMatrix;

pub use self::fit::ProposalForm;
pub(super) use self::fit::Tails;
use self::margin::Margin;
use super::source::{BATCH, batch_sizes};
use crate::error::{Error, Result};
use crate::numerics::affine::Affine;
use crate::numerics::logspace::log_add_exp;
use crate::numerics::newton::Mode;
use crate::numerics::spherical::{self, Spherical};
use crate::numerics::{Density, Stream, checkpoint};

#[derive(Debug, Clone)]
pub(super) struct FittedProposal {
    base: Spherical,
    margins: Vec<Margin>,
    affine: Affine,
    /// Warp-III: the density is averaged with its reflection in the centre.
    reflects: bool,
    batch: Batch,
}

/// The latest batch of points, at each stage of the map.
#[derive(Debug, Clone, Default)]
struct Batch {
    spherical: Vec<f64>,
    bent: Vec<f64>,
    points: Vec<f64>,
    log_proposal: Vec<f64>,
    log_reflected: Vec<f64>,
}

impl FittedProposal {
    fn new(base: Spherical, margins: Vec<Margin>, affine: Affine) -> Self {
        Self { base, margins, affine, reflects: false, batch: Batch::default() }
    }

    /// A t, or with infinite `degrees` a normal, whose scale is the inverse information.
    pub fn at_mode(mode: &Mode, degrees: f64) -> Result<Self> {
        Ok(Self::new(Spherical::new(mode.position.len(), degrees), Vec::new(), Affine::at_mode(mode)?))
    }

    pub fn base(&self) -> Spherical {
        self.base
    }

    pub fn factor(&self) -> &DMatrix<f64> {
        &self.affine.factor
    }

    /// The latest batch, as points of the base distribution.
    pub fn latest_in_base(&self) -> &[f64] {
        &self.batch.spherical
    }

    /// The squared length, before the map, of each point in the latest batch.
    pub fn squared_radii(&self) -> impl Iterator<Item = f64> {
        self.batch.spherical.chunks_exact(self.base.dimension).map(spherical::squared_length)
    }

    /// Appends log(density / proposal) at `count` fresh draws of the proposal.
    pub fn draw_ratios(
        &mut self,
        density: &mut dyn Density,
        count: usize,
        stream: &mut Stream,
        ratios: &mut Vec<f64>,
    ) -> Result<()> {
        for size in batch_sizes(count) {
            self.batch.spherical.resize(size * self.base.dimension, 0.0);
            self.base.draw(&mut self.batch.spherical, stream);
            self.push_forward();
            self.evaluate(density, "proposal draw", ratios)?;
        }
        Ok(())
    }

    /// Appends log(density / proposal) at the images of points of the base distribution.
    pub fn ratios_from_base(
        &mut self,
        density: &mut dyn Density,
        spherical: &[f64],
        ratios: &mut Vec<f64>,
    ) -> Result<()> {
        spherical.clone_into(&mut self.batch.spherical);
        self.push_forward();
        self.evaluate(density, "proposal draw", ratios)
    }

    /// Appends log(density / proposal) at draws of the target, where the density must be positive.
    pub fn ratios_at(
        &mut self,
        density: &mut dyn Density,
        points: &[f64],
        ratios: &mut Vec<f64>,
    ) -> Result<()> {
        let done = ratios.len();
        self.pull_back(points);
        points.clone_into(&mut self.batch.points);
        self.evaluate(density, "draw", ratios)?;
        match ratios[done..].iter().position(|ratio| !ratio.is_finite()) {
            Some(row) => {
                let point = points.chunks_exact(self.base.dimension).nth(row).unwrap_or_default();
                Err(bad_value(density, f64::NEG_INFINITY, "draw", done + row, point))
            }
            None => Ok(()),
        }
    }

    /// The mean log density of the proposal over `rows`, by which fits are compared.
    fn score(&mut self, rows: &[f64]) -> f64 {
        let d = self.base.dimension;
        let batch_total = |points: &[f64]| {
            self.pull_back(points);
            self.batch.log_proposal.iter().sum::<f64>()
        };
        rows.chunks(BATCH * d).map(batch_total).sum::<f64>() / (rows.len() / d) as f64
    }

    fn push_forward(&mut self) {
        let Batch { spherical, bent, points, log_proposal, .. } = &mut self.batch;
        spherical.clone_into(bent);
        log_proposal.clear();
        for row in bent.chunks_exact_mut(self.base.dimension) {
            let log_base = self.base.log_density(spherical::squared_length(row));
            let log_slopes: f64 = row.iter_mut().zip(&self.margins).map(|(z, margin)| margin.bend(z)).sum();
            log_proposal.push(log_base - log_slopes - self.affine.log_det);
        }
        self.affine.apply(bent, points);
    }

    fn pull_back(&mut self, points: &[f64]) {
        let Batch { spherical, bent, log_proposal, .. } = &mut self.batch;
        self.affine.invert(points, bent, spherical);
        log_proposal.clear();
        for row in spherical.chunks_exact_mut(self.base.dimension) {
            let log_slopes: f64 = row.iter_mut().zip(&self.margins).map(|(s, margin)| margin.unbend(s)).sum();
            let log_base = self.base.log_density(spherical::squared_length(row));
            log_proposal.push(log_base - log_slopes - self.affine.log_det);
        }
    }

    /// Appends the log ratios of the latest batch. `kind` names its points in an error.
    fn evaluate(&mut self, density: &mut dyn Density, kind: &str, ratios: &mut Vec<f64>) -> Result<()> {
        checkpoint()?;
        let Batch { points, log_proposal, log_reflected, .. } = &mut self.batch;
        let done = ratios.len();
        ratios.resize(done + log_proposal.len(), 0.0);
        let fresh = &mut ratios[done..];
        checked_log_densities(density, points, fresh, kind, done)?;
        if self.reflects {
            self.affine.reflect(points);
            log_reflected.resize(fresh.len(), 0.0);
            checked_log_densities(
                density,
                points,
                log_reflected,
                &format!("the reflection of {kind}"),
                done,
            )?;
            for (log, reflected) in fresh.iter_mut().zip(log_reflected) {
                *log = log_add_exp(*log, *reflected) - std::f64::consts::LN_2;
            }
        }
        fresh.iter_mut().zip(log_proposal).for_each(|(log, proposal)| *log -= *proposal);
        Ok(())
    }
}

fn checked_log_densities(
    density: &mut dyn Density,
    points: &[f64],
    logs: &mut [f64],
    kind: &str,
    done: usize,
) -> Result<()> {
    density.log_densities(points, logs)?;
    let d = density.dimension();
    match logs.iter().position(|log| log.is_nan() || *log == f64::INFINITY) {
        Some(row) => Err(bad_value(density, logs[row], kind, done + row, &points[row * d..][..d])),
        None => Ok(()),
    }
}

fn bad_value(density: &mut dyn Density, value: f64, kind: &str, index: usize, point: &[f64]) -> Error {
    const MOST_SHOWN: usize = 8;
    let names = density.variables();
    let mut values = vec![0.0; names.len()];
    density.report(point, &mut values);
    let shown: Vec<String> = names
        .iter()
        .zip(&values)
        .take(MOST_SHOWN)
        .map(|(name, value)| format!("{name} = {value:?}"))
        .collect();
    let more = if names.len() > MOST_SHOWN { ", ..." } else { "" };
    Error::failed(format!("the log density is {value} at {kind} {} ({}{more})", index + 1, shown.join(", ")))
}
