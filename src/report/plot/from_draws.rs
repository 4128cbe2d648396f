//! The kinds of plot that summarise a sample: densities, traces, autocorrelations, ranks and pairs.

use std::collections::HashMap;

use super::figure::{Figure, Glyph, Mark, Panel, Point, Style};
use super::shapes::{bulk, histogram, kernel_density, staircase};
use crate::diagnostics::{autocorrelation, average_ranks};
use crate::error::Result;
use crate::experiment::{LayerSpec, PlotKind};
use crate::numerics::moments::{mean, sorted};
use crate::report::rows::{Frame, Row, group_by};
use crate::report::table::group_title;
use crate::store::TrueDensity;

/// How many variables are shown when the plot names none.
const DEFAULT_VARIABLES: usize = 9;
const DEFAULT_PAIRED_VARIABLES: usize = 6;
const MAX_PAIRED_VARIABLES: usize = 10;
/// The points of all panels of a grid of pairs, which keeps its file small.
const PAIRS_POINTS: usize = 2400;
const RANK_BINS: usize = 20;

pub fn add(
    figure: &mut Figure<'_>,
    layer: &LayerSpec,
    frame: &Frame,
    truths: &HashMap<String, Vec<TrueDensity>>,
) -> Result<()> {
    let heading = &figure.spec.heading;
    let variables = variables(layer, frame, DEFAULT_VARIABLES)?;
    let rows = first_iterations(layer, frame);
    let (mut colour, mut facet) = (frame.find_all(&layer.colour)?, frame.find_all(&layer.facet)?);
    let group = frame.find_all(&layer.group)?;
    // Different jobs are never pooled.
    if let Some(job) = frame.position("job") {
        let one_of_each: Vec<&Row> =
            group_by(rows.iter().copied(), &[job]).iter().map(|rows| rows[0]).collect();
        facet.extend(frame.distinguishing(&one_of_each, &[&colour[..], &facet, &group].concat()));
    }
    let chain: Vec<usize> = frame.position("chain").into_iter().collect();
    let is_by_chain = matches!(layer.kind, PlotKind::Trace | PlotKind::Acf | PlotKind::Rank);
    if is_by_chain
        && colour.is_empty()
        && layer.label.is_empty()
        && group_by(rows.iter().copied(), &chain).len() > 1
    {
        colour.clone_from(&chain);
    }
    let curve_columns = [&colour[..], &group].concat();
    let only_name =
        if let [only] = variables[..] { heading.title_of(&frame.columns[only]) } else { String::new() };
    let own_axis = if only_name.is_empty() { "value".to_owned() } else { only_name.clone() };
    let (labels, free) = match layer.kind {
        PlotKind::Trace => (["iteration".to_owned(), own_axis], [true, true]),
        PlotKind::Acf => (
            [
                "lag".to_owned(),
                format!("autocorrelation {}{only_name}", if only_name.is_empty() { "" } else { "of " }),
            ],
            [false, false],
        ),
        PlotKind::Rank => {
            (["rank among all chains' draws, from 0 to 1".to_owned(), "density".to_owned()], [false, false])
        }
        _ => ([own_axis, "density".to_owned()], [true, true]),
    };
    figure.label(labels);
    figure.axes.iter_mut().zip(free).for_each(|(axis, free)| axis.free = free);
    figure.axes[0].whole = matches!(layer.kind, PlotKind::Trace | PlotKind::Acf);

    for panel_rows in group_by(rows, &facet) {
        for &variable in &variables {
            let all = sorted(&values(&panel_rows, variable));
            if all.is_empty() && variables.len() > 1 {
                continue;
            }
            let name =
                if variables.len() > 1 { heading.title_of(&frame.columns[variable]) } else { String::new() };
            let parts = [group_title(heading, frame, panel_rows[0], &facet), name];
            let panel = figure
                .panel(parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": "))?;
            let range = figure.spec.x.range.map_or_else(|| bulk(&all), |(a, b)| (a.min(b), a.max(b)));
            let ranks = if layer.kind == PlotKind::Rank {
                scaled_ranks(&panel_rows, variable)
            } else {
                HashMap::new()
            };
            let curves = group_by(panel_rows.iter().copied(), &curve_columns);
            for curve in &curves {
                let (mut style, key) = figure.style(layer, &group_title(heading, frame, curve[0], &colour));
                let chains = group_by(curve.iter().copied(), &chain);
                let sample = || sorted(&values(curve, variable));
                let shapes = match layer.kind {
                    PlotKind::Trace => {
                        chains.iter().map(|rows| Glyph::Line(trace(frame, rows, variable))).collect()
                    }
                    PlotKind::Acf => {
                        vec![Glyph::Line(mean_autocorrelation(&chains, variable, layer.max_lag))]
                    }
                    PlotKind::Rank => {
                        let ranks: Vec<f64> =
                            values(curve, variable).iter().map(|value| ranks[&value.to_bits()]).collect();
                        vec![Glyph::Line(rank_outline(&ranks))]
                    }
                    PlotKind::Density if all.first() != all.last() => {
                        vec![Glyph::Line(kernel_density(&sample(), range))]
                    }
                    _ => {
                        let (tops, width) = histogram(&sample(), range);
                        vec![Glyph::Bars { tops, width }]
                    }
                };
                style.faint = matches!(layer.kind, PlotKind::Trace | PlotKind::Histogram);
                figure.panels[panel].marks.extend(shapes.into_iter().map(|shape| Mark { shape, style, key }));
            }
            if !is_by_chain {
                add_truths(figure, panel, &curves, (frame, variable), truths);
            }
        }
    }
    Ok(())
}

fn add_truths(
    figure: &mut Figure<'_>,
    panel: usize,
    curves: &[Vec<&Row>],
    (frame, variable): (&Frame, usize),
    truths: &HashMap<String, Vec<TrueDensity>>,
) {
    let Some(job) = frame.position("job") else { return };
    // Methods that share a target share its truth.
    for rows in group_by(curves.iter().map(|rows| rows[0]), &frame.target_columns) {
        let of_jobs = rows.iter().filter_map(|row| truths.get(&row.get(job).to_string())).flatten();
        let width = |truth: &&TrueDensity| {
            truth.curve.last().zip(truth.curve.first()).map_or(0.0, |(last, first)| last.0 - first.0)
        };
        let widest = of_jobs
            .filter(|truth| truth.variable == frame.columns[variable])
            .max_by(|a, b| width(a).total_cmp(&width(b)));
        if let Some(truth) = widest {
            // Beside a named curve, the draws' own needs a name too.
            for mark in 0..figure.panels[panel].marks.len() {
                if figure.panels[panel].marks[mark].key.is_none() {
                    figure.panels[panel].marks[mark].key = figure.legend_entry("draws".to_owned());
                }
            }
            let key = figure.legend_entry("true density".to_owned());
            let style = Style { colour: None, dashed: true, faint: false };
            figure.panels[panel].marks.push(Mark { shape: Glyph::Line(truth.curve.clone()), style, key });
        }
    }
}

/// Scatter plots of each pair below the diagonal, and a histogram of each variable on it.
pub fn add_pairs(figure: &mut Figure<'_>, layer: &LayerSpec, frame: &Frame) -> Result<()> {
    let heading = &figure.spec.heading;
    let variables = variables(layer, frame, DEFAULT_PAIRED_VARIABLES)?;
    let (rows, colour) = (first_iterations(layer, frame), frame.find_all(&layer.colour)?);
    let curves = group_by(rows, &colour);
    let side = variables.len();
    if side > MAX_PAIRED_VARIABLES || figure.spec.layers.len() > 1 {
        return Err(layer
            .place
            .error(format!("a pairs plot takes one layer and at most {MAX_PAIRED_VARIABLES} variables")));
    }
    for curve in &curves {
        let jobs = group_by(curve.iter().copied(), frame.position("job").as_slice());
        if jobs.len() > 1 {
            return Err(layer
                .place
                .error(frame.ambiguity(&jobs.iter().map(|rows| rows[0]).collect::<Vec<_>>())));
        }
    }
    figure.pairs = Some(side);
    figure.axes.iter_mut().for_each(|axis| axis.free = true);
    let per_curve =
        (PAIRS_POINTS / (side * side.saturating_sub(1) / 2).max(1) / curves.len().max(1)).clamp(60, 1000);
    for (row, column) in (0..side).flat_map(|row| (0..side).map(move |column| (row, column))) {
        let (x, y, mut panel) = (variables[column], variables[row], Panel::default());
        let name = |variable: usize, is_shown: bool| {
            if is_shown { heading.title_of(&frame.columns[variable]) } else { String::new() }
        };
        for curve in curves.iter().filter(|_| column <= row) {
            let (style, key) = figure.style(layer, &group_title(heading, frame, curve[0], &colour));
            let shape = if row == column {
                let sample = sorted(&values(curve, x));
                let (tops, width) = histogram(&sample, bulk(&sample));
                Glyph::Bars { tops, width }
            } else {
                let thinned = curve.iter().step_by(curve.len().div_ceil(per_curve));
                Glyph::Points(
                    thinned.filter_map(|draw| draw.get(x).number().zip(draw.get(y).number())).collect(),
                )
            };
            panel.marks.push(Mark { shape, style: Style { faint: true, ..style }, key });
            panel.labels = [
                name(x, row + 1 == side),
                if row == 0 { "density".to_owned() } else { name(y, column == 0) },
            ];
        }
        figure.panels.push(panel);
    }
    Ok(())
}

fn variables(layer: &LayerSpec, frame: &Frame, default_count: usize) -> Result<Vec<usize>> {
    if !layer.variables.is_empty() {
        return frame.find_all(&layer.variables);
    }
    let is_own = |column: &usize| {
        !["job", "replicate", "chain", "iteration"].contains(&frame.columns[*column].as_str())
    };
    let has_numbers = |column: &usize| frame.rows.iter().any(|row| row.get(*column).number().is_some());
    Ok((frame.grid_width()..frame.columns.len())
        .filter(is_own)
        .filter(has_numbers)
        .take(default_count)
        .collect())
}

fn first_iterations<'a>(layer: &LayerSpec, frame: &'a Frame) -> Vec<&'a Row> {
    let limit = layer.iterations.zip(frame.position("iteration"));
    let is_early = |row: &&Row| {
        limit.is_none_or(|(most, column)| row.get(column).number().is_none_or(|n| n <= most as f64))
    };
    frame.rows.iter().filter(is_early).collect()
}

fn values(rows: &[&Row], variable: usize) -> Vec<f64> {
    rows.iter().filter_map(|row| row.get(variable).number()).filter(|value| value.is_finite()).collect()
}

fn trace(frame: &Frame, rows: &[&Row], variable: usize) -> Vec<Point> {
    let iteration = frame.position("iteration");
    let point = |(index, row): (usize, &&Row)| {
        let x = iteration.and_then(|column| row.get(column).number()).unwrap_or(index as f64 + 1.0);
        (x, row.get(variable).number().unwrap_or(f64::NAN))
    };
    rows.iter().enumerate().map(point).collect()
}

fn mean_autocorrelation(chains: &[Vec<&Row>], variable: usize, max_lag: usize) -> Vec<Point> {
    let samples = chains.iter().map(|rows| values(rows, variable)).filter(|sample| sample.len() > 1);
    let functions: Vec<Vec<f64>> = samples.map(|sample| autocorrelation(&sample, max_lag)).collect();
    let lags = functions.iter().map(Vec::len).min().unwrap_or(0);
    (0..lags)
        .map(|lag| (lag as f64, mean(&functions.iter().map(|function| function[lag]).collect::<Vec<_>>())))
        .collect()
}

/// Each value's rank in the pooled sample, scaled to (0, 1), by the value's bits.
fn scaled_ranks(rows: &[&Row], variable: usize) -> HashMap<u64, f64> {
    let pooled = values(rows, variable);
    let scaled = average_ranks(&pooled).into_iter().map(|rank| (rank - 0.5) / pooled.len() as f64);
    pooled.iter().map(|value| value.to_bits()).zip(scaled).collect()
}

fn rank_outline(ranks: &[f64]) -> Vec<Point> {
    let mut heights = [0.0; RANK_BINS + 1];
    for rank in ranks {
        heights[(rank * RANK_BINS as f64) as usize] += RANK_BINS as f64 / ranks.len() as f64;
    }
    heights[RANK_BINS] = heights[RANK_BINS - 1];
    let edges: Vec<Point> = heights
        .into_iter()
        .enumerate()
        .map(|(bin, height)| (bin as f64 / RANK_BINS as f64, height))
        .collect();
    staircase(&edges, |a, b| (b.0, a.1))
}
