//! Posterior probabilities over a space of log-linear models, all equally likely beforehand.
//!
//! Every model is screened by a heuristic from cached pieces, by enumeration or along MC3 chains. Simulation then
//! goes to the pieces that carry the probability, and all errors are carried into the results.

mod average;
mod directed;
mod drawing;
mod errors;
mod pieces;
mod posterior;
mod reading;
mod refine;
mod search;
mod space;

use rayon::prelude::*;

pub use average::{Interval, average};
pub use directed::select_directed;
pub use drawing::{graph_series, leading_graphs};
pub use pieces::Pieces;
pub use posterior::{ModelPosterior, Ranked};
pub use reading::{READINGS, reading};
pub use search::Convergence;
pub use space::{Class, Code, Space};

use self::posterior::Candidate;
use super::constants::Estimator;
use super::{MAX_PARAMETERS, Model, Prior, Table};
use crate::error::{Error, Result};
use crate::numerics::{StreamKey, checkpoint};

/// The most cells for decomposable models under a Dirichlet prior, which have closed forms.
const MAX_CLOSED_FORM_CELLS: usize = 1 << 16;
/// Models times cells squared, up to which fitting every model is quicker than a search.
const ENUMERATION_WORK: f64 = 6e8;

crate::choices! {
    /// How the space is explored.
    #[non_exhaustive]
    pub enum Search {
        /// Enumeration where it is quick, and otherwise MC3.
        Auto = "auto",
        /// Every model.
        Enumerate = "enumerate",
        /// Markov chain Monte Carlo model composition.
        Mc3 = "mc3",
    }
}

/// What to find, and how well.
#[derive(Debug, Clone)]
pub struct Selection {
    pub class: Class,
    pub search: Search,
    /// The number of leading models to report.
    pub top: usize,
    /// Models to report wherever they rank.
    pub named: Vec<Model>,
    /// The standard error allowed in a reported log evidence, and in MC3's inclusion frequencies.
    pub tolerance: f64,
    /// What simulates the pieces that need it, if not the estimator that suits each.
    pub estimator: Option<Estimator>,
    pub chains: usize,
    /// The width of Occam's window, as a ratio of probabilities.
    pub window: Option<f64>,
}

impl Selection {
    /// The space, and whether to enumerate it. Refuses at once what is too large.
    pub fn plan(&self, table: &Table, prior: &Prior) -> Result<(Space, bool)> {
        let (space, cells) = (Space::new(self.class, &table.shape)?, table.counts.len());
        let closed_form = self.class == Class::Decomposable && prior.alpha(1).is_some();
        if closed_form && cells > MAX_CLOSED_FORM_CELLS {
            return Err(Error::input(format!(
                "the table has {cells} cells, past the limit of {MAX_CLOSED_FORM_CELLS} for model choice; drop \
                 factors or merge levels, or compare chosen models by their evidence"
            )));
        }
        if !closed_form && cells > MAX_PARAMETERS {
            return Err(Error::input(format!(
                "the table has {cells} cells, past the limit of {MAX_PARAMETERS} for this space and prior; the \
                 decomposable space under a Dirichlet prior takes {MAX_CLOSED_FORM_CELLS}"
            )));
        }
        let enumerate = match (self.search, space.size_bound()) {
            (Search::Enumerate, Err(too_large)) => return Err(too_large),
            (Search::Enumerate, Ok(_)) => true,
            (Search::Auto, Ok(size)) => closed_form || size * (cells as f64).powi(2) <= ENUMERATION_WORK,
            (Search::Auto | Search::Mc3, _) => false,
        };
        // With a single model there is nothing to search.
        let single = space.moves().is_empty();
        Ok((space, enumerate || single))
    }

    pub fn run(&self, table: &Table, prior: &Prior, key: StreamKey) -> Result<ModelPosterior> {
        if table.total() == 0.0 {
            return Err(Error::not_applicable("model choice needs a table with at least one observation"));
        }
        let (space, enumerate) = self.plan(table, prior)?;
        let outside =
            |model| Error::input(format!("the model {} is not {}", table.model_name(model), self.class));
        let named = self.named.iter().map(|model| space.code(model).ok_or_else(|| outside(model)));
        let named: Vec<Code> = named.collect::<Result<_>>()?;
        let pieces = Pieces::new(table, prior);
        let (visits, convergence) = if enumerate {
            (space.enumerate().into_iter().map(|code| (code, Vec::new())).collect(), None)
        } else {
            let (mut visits, convergence) = search::mc3(&space, &pieces, self, key.child("search"))?;
            named.iter().for_each(|&code| _ = visits.entry(code).or_default());
            (visits.into_iter().collect::<Vec<_>>(), Some(convergence))
        };
        let screen = |(code, visits)| {
            checkpoint()?;
            Ok(Candidate::new(code, pieces.screen(&space.model(code))?, visits, named.contains(&code)))
        };
        let candidates = visits.into_par_iter().map(screen).collect::<Vec<Result<_>>>();
        let mut posterior =
            ModelPosterior::new(space, candidates.into_iter().collect::<Result<_>>()?, convergence);
        refine::refine(&mut posterior, &pieces, self, key.child("pieces"))?;
        posterior.conclude(self.top, self.window);
        Ok(posterior)
    }
}
