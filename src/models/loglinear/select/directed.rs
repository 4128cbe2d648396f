//! Exact posterior probabilities of directed acyclic graphs under a Dirichlet prior.
//!
//! Each factor's distribution given its parents takes its prior from the table's one Dirichlet, so
//! graphs with the same conditional independences have the same evidence (Madigan and Raftery, 1994).
//! Such a class is known by its skeleton and its arrows from unjoined parents (Verma and Pearl, 1990).

use std::collections::BTreeMap;

use super::super::shape::{FactorSet, members, subsets};
use super::super::{Prior, Table};
use super::pieces::Pieces;
use crate::error::{Error, Result};
use crate::numerics::checkpoint;
use crate::output::{Estimate, Output};

/// There are 3.8 million graphs on six factors, and 2.1 million that follow an order of seven.
const MOST_FACTORS: usize = 6;
const MOST_ORDERED: usize = 7;
/// Graphs this far below the best in log evidence hold under 1e-15 of the probability in all.
const NEGLIGIBLE: f64 = 50.0;

/// Byte v holds the parents of factor v.
type Arrows = u64;

fn arrow(from: usize, to: usize) -> Arrows {
    1 << (8 * to + from)
}

fn parents(graph: Arrows, factor: usize) -> FactorSet {
    (graph >> (8 * factor) & 0xff) as FactorSet
}

/// Graphs that are Markov equivalent.
struct Class {
    log_evidence: f64,
    graphs: f64,
    /// The arrows that some of them have.
    arrows: Arrows,
}

/// For each factor, every set of parents that it may have, with what that adds to the log evidence.
struct Scores(Vec<Vec<(FactorSet, f64)>>);

impl Scores {
    /// Visits every acyclic way to give parents to `factor` and those after it. `ancestors` is `graph`'s closure.
    fn walk(
        &self,
        factor: usize,
        graph: Arrows,
        ancestors: Arrows,
        score: f64,
        visit: &mut dyn FnMut(Arrows, f64),
    ) -> Result<()> {
        let Some(choices) = self.0.get(factor) else {
            visit(graph, score);
            return Ok(());
        };
        if factor == 2 {
            checkpoint()?;
        }
        let below = (0..factor).filter(|&other| ancestors & arrow(factor, other) != 0);
        let below = below.fold(1 << factor, |set: FactorSet, other| set | 1 << other);
        // Multiplying a set by this puts it in the byte of the factor and of each of its descendants.
        let lineage: Arrows = members(below).map(|other| arrow(0, other)).sum();
        for &(chosen, gain) in choices.iter().filter(|(chosen, _)| chosen & below == 0) {
            let above = members(chosen).fold(chosen, |set, parent| set | parents(ancestors, parent));
            let graph = graph | Arrows::from(chosen) << (8 * factor);
            self.walk(factor + 1, graph, ancestors | (lineage * Arrows::from(above)), score + gain, visit)?;
        }
        Ok(())
    }
}

/// The graph with every arrow doubled, but for those from unjoined parents.
fn pattern(graph: Arrows, factors: usize) -> Arrows {
    let mut pattern = graph;
    for child in 0..factors {
        let all = members(parents(graph, child));
        let is_joined = |a: usize, b: usize| a == b || graph & (arrow(a, b) | arrow(b, a)) != 0;
        let shielded = all.clone().filter(|&parent| all.clone().all(|other| is_joined(parent, other)));
        pattern |= shielded.map(|parent| arrow(child, parent)).sum::<Arrows>();
    }
    pattern
}

/// All graphs are equally likely beforehand; with an `order`, all those whose arrows follow it.
pub fn select_directed(table: &Table, prior: &Prior, order: Option<&[usize]>, top: usize) -> Result<Output> {
    let (count, most) = (table.factors.len(), if order.is_some() { MOST_ORDERED } else { MOST_FACTORS });
    if prior.alpha(1).is_none() || table.total() == 0.0 {
        return Err(Error::not_applicable("needs a table with observations, under a Dirichlet prior"));
    }
    if count > most {
        return Err(Error::not_applicable(format!(
            "directed models take {MOST_FACTORS} factors, or {MOST_ORDERED} with an `order`, and the table has {count}"
        )));
    }
    let (pieces, varies) = (Pieces::new(table, prior), |factor: usize| table.shape.levels()[factor] > 1);
    let choices = |factor: usize| {
        let place = |factor| order.map(|order| order.iter().position(|&other| other == factor));
        let may_precede = |&other: &usize| {
            other != factor && varies(other) && varies(factor) && place(other) <= place(factor)
        };
        let sets = subsets((0..count).filter(may_precede).map(|other| 1 << other).sum());
        sets.map(|set| (set, pieces.saturated(set | 1 << factor) - pieces.saturated(set))).collect()
    };
    let (scores, coefficient) =
        (Scores((0..count).map(choices).collect()), table.log_multinomial_coefficient());
    let (mut best, mut considered) = (f64::NEG_INFINITY, 0.0);
    scores.walk(0, 0, 0, coefficient, &mut |_, score| {
        (best, considered) = (best.max(score), considered + 1.0)
    })?;

    let (mut classes, mut masses) = (BTreeMap::new(), [0.0; Arrows::BITS as usize]);
    let (mut total, mut undirected) = (0.0, 0.0);
    scores.walk(0, 0, 0, coefficient, &mut |graph, log_evidence| {
        if log_evidence > best - NEGLIGIBLE {
            let (weight, pattern) = ((log_evidence - best).exp(), pattern(graph, count));
            let class = classes.entry(pattern).or_insert(Class { log_evidence, graphs: 0.0, arrows: 0 });
            (class.graphs, class.arrows) = (class.graphs + 1.0, class.arrows | graph);
            total += weight;
            undirected += weight * f64::from(pattern.count_ones() == 2 * graph.count_ones());
            (0..8 * count).filter(|bit| graph >> bit & 1 == 1).for_each(|bit| masses[bit] += weight);
        }
    })?;
    let share = |class: &Class| class.graphs * (class.log_evidence - best).exp() / total;
    let mut classes: Vec<Class> = classes.into_values().collect();
    classes.sort_by(|a, b| share(b).total_cmp(&share(a)));

    let (mut output, name) = (Output::default(), |factor: usize| table.term_name(1 << factor));
    let pairs = || (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b)));
    for class in classes.iter().take(top) {
        let edge = |(a, b)| match [arrow(a, b), arrow(b, a)].map(|arrow| class.arrows & arrow != 0) {
            [true, true] => Some(format!("{} - {}", name(a), name(b))),
            [true, false] => Some(format!("{} -> {}", name(a), name(b))),
            [false, true] => Some(format!("{} -> {}", name(b), name(a))),
            [false, false] => None,
        };
        let edges: Vec<String> = pairs().filter_map(edge).collect();
        let label = if edges.is_empty() { "no edges".to_owned() } else { edges.join(", ") };
        output.push_element("probability", &label, Estimate::exact(share(class)));
        output.push_element("log_evidence", &label, Estimate::exact(class.log_evidence));
        output.push_element("graphs", &label, Estimate::exact(class.graphs));
    }
    for (a, b) in pairs() {
        let [forward, backward] = [masses[8 * b + a], masses[8 * a + b]].map(|mass| mass / total);
        output.push_element(
            "inclusion",
            table.term_name(1 << a | 1 << b),
            Estimate::exact((forward + backward).min(1.0)),
        );
        for (from, to, probability) in [(a, b, forward), (b, a, backward)] {
            output.push_element(
                "arrow",
                format!("{} -> {}", name(from), name(to)),
                Estimate::exact(probability),
            );
        }
    }
    output.push("decomposable", Estimate::exact(undirected / total));
    output.push("models_considered", Estimate::approximate(considered));
    Ok(output)
}
