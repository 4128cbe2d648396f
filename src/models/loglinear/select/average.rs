//! Cell probabilities and interactions, averaged over models.

use rayon::prelude::*;

use super::super::kernels::best_kernel;
use super::super::{Design, Distribution, MAX_PARAMETERS, Model, Prior, Table};
use super::posterior::{Candidate, ModelPosterior};
use crate::diagnostics::mean_with_error;
use crate::error::{Error, Result};
use crate::numerics::logspace::normalise;
use crate::numerics::moments::{sorted, sorted_quantile};
use crate::numerics::{MAX_STORED_VALUES, Stream, StreamKey};
use crate::output::Estimate;
use crate::samplers::Chain;

const WARMUP: usize = 60;

/// A posterior mean with its central 95% interval.
#[derive(Debug, Clone)]
pub struct Interval {
    pub name: String,
    pub mean: Estimate,
    pub lower: f64,
    pub upper: f64,
}

/// Posterior summaries that allow for the uncertainty of the model.
#[derive(Debug, Clone)]
pub struct Averages {
    pub cells: Vec<Interval>,
    /// The sum-to-zero parameters of each interaction that was drawn. A model without one holds it at 0.
    pub interactions: Vec<Interval>,
}

/// Shares `draws` among the models in proportion to their probabilities, and samples each.
pub fn average(
    posterior: &ModelPosterior,
    table: &Table,
    prior: &Prior,
    draws: usize,
    key: StreamKey,
) -> Result<Averages> {
    let (shape, cells) = (&table.shape, table.counts.len());
    if cells > MAX_PARAMETERS || 2 * cells * draws > MAX_STORED_VALUES {
        return Err(Error::input(format!(
            "averaging is limited to {MAX_PARAMETERS} cells and {MAX_STORED_VALUES} stored values; this table has {cells} cells"
        )));
    }
    let mut reached = key.stream(0).uniform();
    let share = |candidate: &Candidate| {
        let before = reached as usize;
        reached += draws as f64 * candidate.log_probability.exp();
        (reached as usize > before)
            .then(|| (posterior.space.model(candidate.code), reached as usize - before))
    };
    let shares: Vec<(Model, usize)> = posterior.candidates.iter().filter_map(share).collect();
    let sample = |(number, (model, count)): (usize, &(Model, usize))| {
        let distribution = Distribution::prior(shape.clone(), model.clone(), prior).given(&table.counts);
        sample(&distribution, *count, key.stream(1 + number as u64))
    };
    let samples: Vec<_> = shares.par_iter().enumerate().map(sample).collect();
    let mut rows: Vec<Vec<f64>> =
        samples.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    // In the order of their models, the draws would look like a chain that hardly mixes.
    let mut runs: Vec<&mut [Vec<f64>]> = rows.chunks_mut(20).collect();
    key.child("order").stream(0).shuffle(&mut runs);
    let interval = |name: String, column: usize| {
        let values: Vec<f64> = runs.iter().flat_map(|run| run.iter().map(|row| row[column])).collect();
        let ordered = sorted(&values);
        let [lower, upper] = [0.025, 0.975].map(|level| sorted_quantile(&ordered, level));
        Interval { name, mean: mean_with_error(&values, 1), lower, upper }
    };
    let union = Model::new(shares.iter().flat_map(|(model, _)| model.generators().iter().copied()), 0);
    let design = Design::new(shape.clone(), union)?;
    let interactions = design.parameters().iter().filter(|parameter| parameter.term.count_ones() > 1);
    Ok(Averages {
        cells: (0..cells).map(|cell| interval(table.cell_name(shape.all(), cell), cell)).collect(),
        interactions: interactions.map(|p| interval(table.parameter_name(p.cell), cells + p.cell)).collect(),
    })
}

/// Rows of the cell probabilities, then the sum-to-zero parameters, each in its own cell.
fn sample(distribution: &Distribution, count: usize, stream: Stream) -> Result<Vec<Vec<f64>>> {
    let (design, cells) = (distribution.design()?, distribution.shape.cells());
    let mut density = distribution.density(&design);
    let mut chain = Chain::new(best_kernel(&design, distribution)?, density.start(), stream);
    chain.warm_up(&mut *density, WARMUP)?;
    let (mut rows, mut effects) = (Vec::with_capacity(count), vec![0.0; cells]);
    chain.sample(&mut *density, count, 1, |state, _| {
        let mut row = vec![0.0; 2 * cells];
        design.predict(state.position(), &mut effects);
        row[..cells].copy_from_slice(&effects);
        normalise(&mut row[..cells]);
        design.shape.centre(&mut effects);
        design
            .parameters()
            .iter()
            .for_each(|parameter| row[cells + parameter.cell] = effects[parameter.cell]);
        rows.push(row);
    })?;
    Ok(rows)
}
