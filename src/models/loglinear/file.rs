//! A table from a user's file, and what the user should know of its levels' order.

use super::{Prior, Table};
use crate::data::{Baseline, Counts, DataFile, ReadOptions};
use crate::error::Result;

impl Table {
    /// Reads a table and gives each factor's baseline. `count` settles the file's form.
    pub fn read(
        file: &DataFile,
        count: Option<&str>,
        options: &ReadOptions,
    ) -> Result<(Self, Vec<Baseline>)> {
        let table = Self::new(Counts::read(file, count, options)?).map_err(|cause| file.error(cause))?;
        file.note(table.empty_cells_note());
        let names: Vec<&String> = table.factors.iter().map(|factor| &factor.name).collect();
        let chosen = options.baselines_of(&names).map_err(|cause| file.error(cause))?;
        let baselines = table.factors.iter().zip(chosen).map(|(factor, chosen)| Baseline {
            factor: factor.name.clone(),
            level: factor.levels[0].clone(),
            chosen: chosen.is_some() || factor.levels.len() == 1,
        });
        let baselines = baselines.collect();
        Ok((table, baselines))
    }
}

impl Prior {
    /// A warning, if this prior makes the evidence depend on an order of levels that nobody chose.
    /// Only a list of alphas can: every other prior is the same in any coding.
    pub fn order_warning(&self, baselines: &[Baseline]) -> Option<String> {
        let is_uneven =
            matches!(self, Self::Dirichlet(alpha) if alpha.iter().any(|other| *other != alpha[0]));
        Baseline::unchosen_warning(baselines, "the prior's alphas follow the order of the levels")
            .filter(|_| is_uneven)
    }
}
