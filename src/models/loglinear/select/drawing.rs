//! Interaction graphs as series that a plot can draw.

use std::f64::consts::TAU;

use super::super::shape::members;
use super::super::{Model, Table};
use crate::output::Series;

/// An edge stops this far from a vertex, to leave room for its name.
const GAP: f64 = 0.2;

/// The series `vertices` (`graph`, `factor`, `x`, `y`) and `edges` (`graph`, `x`, `y`, `x_end`,
/// `y_end`) of a model's graph, with the factors clockwise on the unit circle.
pub fn graph_series(table: &Table, model: &Model, title: &str) -> [Series; 2] {
    let (count, graph) = (table.factors.len(), model.graph());
    let place = |factor: usize| (TAU * factor as f64 / count as f64).sin_cos();
    let vertices = Series::new("vertices")
        .texts("graph", (0..count).map(|_| title))
        .texts("factor", table.factors.iter().map(|factor| &factor.name))
        .numbers("x", (0..count).map(|factor| place(factor).0))
        .numbers("y", (0..count).map(|factor| place(factor).1));
    let towards = |from: usize, to: usize| {
        let ((x, y), (far_x, far_y)) = (place(from), place(to));
        let share = (GAP / (far_x - x).hypot(far_y - y)).min(0.3);
        [x + share * (far_x - x), y + share * (far_y - y)]
    };
    let pairs =
        (0..count).flat_map(|a| members(graph.neighbours(a)).filter(move |&b| a < b).map(move |b| (a, b)));
    let ends: Vec<[[f64; 2]; 2]> = pairs.map(|(a, b)| [towards(a, b), towards(b, a)]).collect();
    let mut edges = Series::new("edges").texts("graph", ends.iter().map(|_| title));
    for (column, name) in ["x", "y", "x_end", "y_end"].into_iter().enumerate() {
        edges = edges.numbers(name, ends.iter().map(|ends| ends.as_flattened()[column]));
    }
    [vertices, edges]
}

/// The graphs of ranked models, each titled with its rank and probability.
pub fn leading_graphs(table: &Table, leading: &[super::Ranked]) -> impl Iterator<Item = Series> {
    const MOST_DRAWN: usize = 6;
    leading.iter().take(MOST_DRAWN).zip(1..).flat_map(|(ranked, rank)| {
        let caveat = if ranked.model.is_graphical() { "" } else { ", not graphical" };
        graph_series(
            table,
            &ranked.model,
            &format!("{rank}: probability {:.3}{caveat}", ranked.probability.value),
        )
    })
}
