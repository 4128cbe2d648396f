//! The part of a prior whose mass its structure does not give: a program of its own, to be integrated.

use std::collections::HashSet;

use super::graph::{OBSERVED, Reach, Set, single};
use super::line::log_line_integral;
use super::probes::struck_out;
use super::reading::Reading;
use super::slice::Slice;
use super::sorting::Piece;
use super::structure::{Structure, is_elementwise};
use crate::foreign::stan::instances::Instances;
use crate::foreign::stan::syntax::Span;

/// Each takes some 100,000 evaluations.
const MOST_QUADRATURES: usize = 100;

pub struct Remainder {
    pub slice: Slice,
    /// The variables that it holds.
    pub variables: Set,
    /// Those whose elements are independent, and so are integrated one at a time.
    pub separable: Set,
}

impl Reading<'_, '_> {
    /// `None` if the structure has settled everything.
    pub fn remainder(&self, structure: &Structure) -> Result<Option<Remainder>, String> {
        let Self { graph, sorted, script } = self;
        let checks: Vec<_> =
            graph.checks.iter().filter(|check| !self.lies_in(check.node, check.range)).collect();
        if let Some(check) = checks.iter().find(|check| graph[check.node].data & sorted.evidence != 0) {
            return Err(format!("the bounds of `{}` reject points by the observed data", check.variable));
        }
        let others = || sorted.extras.iter().chain(&sorted.constants);
        if structure.unsettled == 0 && checks.is_empty() && others().next().is_none() {
            return Ok(None);
        }
        let variable_of = |parameter: usize| single(graph.parameters[parameter].variable);
        let touched = sorted.extras.iter().fold(0, |set, extra| set | graph[extra.node].parameters);
        if let Some((_, why)) =
            structure.unbounded.iter().find(|(variable, _)| touched & single(*variable) == 0)
        {
            return Err(why.clone());
        }
        // A variable that the slice names joins it, with its prior, until no more do.
        let mut variables = structure.unsettled;
        let slice = loop {
            let mut statements: HashSet<Span> = others().map(|piece| piece.statement.clone()).collect();
            let (mut settled, mut settled_normalisers) = (vec![(0, 0); graph.sites.len()], HashSet::new());
            for cover in &sorted.covers {
                let own = cover.parameters.iter().fold(0, |set, &parameter| set | variable_of(parameter));
                if own & variables != 0 {
                    statements.extend(
                        [&cover.piece]
                            .into_iter()
                            .chain(&cover.normaliser)
                            .map(|piece| piece.statement.clone()),
                    );
                    continue;
                }
                let normaliser = cover
                    .normaliser
                    .as_ref()
                    .and_then(|piece| Some((piece.node, graph.factor(piece.node)?.site)));
                settled[cover.factor.site] =
                    (settled[cover.factor.site].0 + 1, settled[cover.factor.site].1 | own);
                if let Some((node, site)) = normaliser {
                    settled[site] = (
                        settled[site].0 + usize::from(settled_normalisers.insert(node)),
                        settled[site].1 | own,
                    );
                }
            }
            // A density in the text is kept or struck out for all its elements at once.
            let (mut edits, mut wider) = (Vec::new(), variables);
            for (site, &(count, own)) in graph.sites.iter().zip(&settled) {
                if site.holds & OBSERVED != 0 || (count > 0 && count == site.factors) {
                    edits.push(struck_out(site));
                } else {
                    wider |= own;
                }
            }
            for cover in
                sorted.covers.iter().filter(|cover| variable_of(cover.parameters[0]) & variables != 0)
            {
                let shares =
                    |other: &Piece| cover.normaliser.as_ref().is_some_and(|own| own.node == other.node);
                if cover.normaliser.as_ref().is_some_and(|piece| settled_normalisers.contains(&piece.node)) {
                    let sharing =
                        sorted.covers.iter().filter(|other| other.normaliser.as_ref().is_some_and(shares));
                    wider |= sharing.fold(0, |set, other| set | variable_of(other.parameters[0]));
                }
            }
            let numbered = || {
                graph
                    .variables
                    .iter()
                    .enumerate()
                    .map(|(number, variable)| (single(number), &variable.declared.name))
            };
            let names = numbered().filter(|(own, _)| own & variables != 0).map(|(_, name)| name.clone());
            let slice = Slice::new(
                script,
                &statements,
                names.chain(checks.iter().map(|check| check.variable.to_owned())).collect(),
                edits,
            );
            wider |=
                numbered().filter(|(_, name)| slice.names.contains(*name)).fold(0, |set, (own, _)| set | own);
            if wider == variables {
                break slice;
            }
            variables = wider;
        };
        let is_shared = graph
            .sites
            .iter()
            .find(|site| site.holds & OBSERVED != 0 && site.holds != OBSERVED)
            .map(|site| &site.span);
        if let Some(span) = is_shared.or(slice.kept.iter().find(|span| sorted.hand_written.contains(span))) {
            let statement = script.program.quote(span);
            return Err(format!(
                "the prior of {} must be integrated, but {statement} joins it to the likelihood",
                graph.names(variables)
            ));
        }

        let covers = sorted
            .covers
            .iter()
            .filter(|cover| cover.parameters.iter().any(|&p| variable_of(p) & variables != 0));
        let nodes = covers
            .map(|cover| cover.piece.node)
            .chain(others().map(|piece| piece.node))
            .chain(checks.iter().map(|check| check.node));
        let mut joined =
            nodes.filter(|&id| graph[id].reach == Reach::Many).fold(0, |set, id| set | graph[id].parameters);
        for (number, variable) in
            graph.variables.iter().enumerate().filter(|(number, _)| single(*number) & variables != 0)
        {
            let bounds = graph.parameters[variable.parameters.clone()]
                .iter()
                .flat_map(|parameter| parameter.bounds)
                .flatten();
            let parents = bounds.fold(0, |set, id| set | graph[id].parameters);
            let is_scaled = variable.declared.offset.is_some() || variable.declared.multiplier.is_some();
            if is_scaled {
                joined |= variables;
            } else if parents != 0
                || !is_elementwise(&variable.declared.kind)
                || variable.parameters.len() > MOST_QUADRATURES
            {
                joined |= parents | single(number);
            }
        }
        // Simulation cannot tell that a mass is infinite, so it is used only on one that has a bound.
        if let Some((_, why)) =
            structure.unbounded.iter().find(|(variable, _)| joined & single(*variable) != 0)
        {
            return Err(why.clone());
        }
        let is_bounded = |extra: &&Piece| {
            (extra.weight
                * if extra.weight > 0.0 { graph[extra.node].range.1 } else { graph[extra.node].range.0 })
                < f64::INFINITY
        };
        if let Some(extra) = sorted
            .extras
            .iter()
            .filter(|extra| graph[extra.node].parameters & joined != 0)
            .find(|extra| !is_bounded(extra))
        {
            let (statement, names) =
                (script.program.quote(&extra.statement), graph.names(graph[extra.node].parameters));
            return Err(format!(
                "{statement} adds to the prior of {names}, which is then not known to have a finite mass"
            ));
        }
        Ok(Some(Remainder { slice, variables, separable: variables & !joined }))
    }

    /// Integrates out the separable coordinates. With them held at their start, the remainder's integral over
    /// the others, which are listed, times the exponential of the number given, is its whole mass.
    pub fn quadratures(
        &self,
        remainder: &Remainder,
        instances: &Instances,
    ) -> Result<(f64, Vec<usize>), String> {
        let graph = self.graph;
        let failure = |error| {
            format!("the prior of {} cannot be integrated: {error}", graph.names(remainder.variables))
        };
        let (model, start) = (instances.model().map_err(failure)?, instances.start().map_err(failure)?);
        let log_density = |x: &[f64]| {
            instances.count(1);
            model.log_density(x, None).unwrap_or(f64::NEG_INFINITY)
        };
        let (mut total, mut others, mut x, at_start) = (0.0, Vec::new(), start.to_vec(), log_density(start));
        for (coordinate, name) in model.coordinate_names().iter().enumerate() {
            let stem = name.split('.').next().unwrap_or(name);
            let variable = graph.variables.iter().position(|variable| variable.declared.name == stem);
            if variable.is_none_or(|variable| remainder.separable & single(variable) == 0) {
                others.push(coordinate);
                continue;
            }
            let along = |value: f64| {
                x[coordinate] = value;
                log_density(&x) - at_start
            };
            total += log_line_integral(along).ok_or_else(|| {
                format!("quadrature finds no finite mass for the prior of `{stem}`, which seems improper")
            })?;
            x[coordinate] = start[coordinate];
        }
        Ok((if others.is_empty() { total + at_start } else { total }, others))
    }
}
