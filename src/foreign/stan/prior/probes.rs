//! Checks at random points, for what ranges cannot prove.

use std::collections::HashSet;

use super::graph::{OBSERVED, Site};
use super::reading::Reading;
use super::slice::Slice;
use crate::foreign::stan::ffi::Model;
use crate::foreign::stan::stanli::plain;
use crate::foreign::stan::syntax::Edit;
use crate::numerics::StreamKey;

const POINTS: usize = 200;

/// Points as Stan draws its starts: uniform within 2 of the origin.
fn points(dimension: usize) -> impl Iterator<Item = Vec<f64>> {
    let mut stream = StreamKey::from_seed(0).child("probe").stream(0);
    (0..POINTS).map(move |_| (0..dimension).map(|_| 4.0 * stream.uniform() - 2.0).collect())
}

/// The edit that gives a density the value 1.
pub fn struck_out(site: &Site) -> Edit {
    (site.span.clone(), if site.is_statement { ";" } else { "0.0" }.to_owned())
}

impl Reading<'_, '_> {
    /// Integrating the data out of a mixture turns each of their densities into 1. What is left is the sum
    /// of its weights, which hides a factor of the prior unless it is 1 everywhere.
    pub fn check_mixtures(&self, model: &Model) -> Result<(), String> {
        let Self { graph, sorted, script } = self;
        let Some(first) = sorted.mixtures.iter().min_by_key(|span| span.start) else { return Ok(()) };
        let of_priors: HashSet<usize> = sorted.covers.iter().map(|cover| cover.factor.site).collect();
        let sites = graph
            .sites
            .iter()
            .enumerate()
            .filter(|(number, site)| site.holds & OBSERVED != 0 || of_priors.contains(number));
        let edits: Vec<Edit> = sites.map(|(_, site)| struck_out(site)).collect();
        let names: HashSet<String> =
            graph.variables.iter().map(|variable| variable.declared.name.clone()).collect();
        let sliced = |statements| Slice::new(script, statements, names.clone(), edits.clone()).model(script);
        let sum_to_one =
            sliced(&sorted.mixtures).ok().zip(sliced(&HashSet::new()).ok()).is_some_and(|(with, without)| {
                let log_sum = |x: Vec<f64>| {
                    Some(with.log_density(&x, None).ok()? - without.log_density(&x, None).ok()?)
                };
                let log_sums: Vec<f64> = points(model.dimension).take(20).filter_map(log_sum).collect();
                log_sums.len() >= 5 && log_sums.iter().all(|log| log.abs() < 1e-7)
            });
        if sum_to_one {
            return Ok(());
        }
        let mixed = graph
            .terms
            .iter()
            .filter(|term| term.statement == *first)
            .fold(0, |set, term| set | graph[term.node].parameters);
        Err(format!(
            "the weights in {}, on {}, do not sum to 1, so they may hold a part of the prior",
            script.program.quote(first),
            graph.names(mixed)
        ))
    }

    /// Where the likelihood or a constrained matrix is undefined, Stan rejects the point, and so cuts the
    /// prior by an amount that no declaration shows. Gives the number of evaluations.
    pub fn check_defined(&self, model: &Model) -> Result<u64, String> {
        let graph = self.graph;
        let mut marks: HashSet<String> = graph.unproved.iter().map(|&mark| mark.to_owned()).collect();
        let words = || {
            self.script
                .program
                .words(&self.script.program.transformed_parameters.span)
                .chain(self.script.program.words(&self.script.program.model.span))
        };
        marks.extend(
            words()
                .filter(|word| ["cholesky_decompose", "log_mix", "inverse_spd"].contains(word))
                .map(String::from),
        );
        // A solver's error takes a concentration below zero at points that have nothing wrong with them.
        let is_solved = words().any(|word| word.starts_with("ode_") || word.starts_with("integrate_ode"));
        for (id, factor) in (0..graph.nodes.len()).filter_map(|id| Some((id, graph.factor(id)?))) {
            let is_unproved = |(&argument, &domain): (&usize, &u8)| {
                graph[argument].varies()
                    && (domain == b's'
                        || (graph[id].holds == OBSERVED
                            && !is_solved
                            && !self.is_in_domain(argument, domain)))
            };
            if factor.arguments.iter().zip(&factor.domains).any(is_unproved) {
                marks.insert(format!("{}_lp", factor.family));
            }
        }
        if marks.is_empty() {
            return Ok(0);
        }
        for x in points(model.dimension) {
            let Err(why) = model.log_density(&x, None) else { continue };
            let is_rounding = ["is inf", "is -inf", "is 0,", "is 1,"].iter().any(|value| why.contains(value));
            if !is_rounding && marks.iter().any(|mark| why.contains(mark)) {
                return Err(format!(
                    "the program rejects some points that the prior allows ({}); declare bounds that exclude them, among {}",
                    plain(&why),
                    graph.names(!0)
                ));
            }
        }
        Ok(POINTS as u64)
    }
}
