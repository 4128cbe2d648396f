//! Plots: from chosen rows to a figure of marks, and from the figure to SVG.

mod axis;
mod canvas;
mod figure;
mod from_draws;
mod from_rows;
mod geometry;
mod layout;
mod legend;
mod paint;
mod shapes;

use self::figure::Figure;
use super::rows::{Sources, select};
use crate::error::Result;
use crate::experiment::{PlotKind, PlotSpec};
use crate::output::Output;

/// Draws a plot as SVG.
pub fn draw(spec: &PlotSpec, sources: &Sources) -> Result<String> {
    layout::render(&build(spec, sources, false)?)
}

/// Checks the columns that a plot names, as far as they are known before any job has run.
pub fn check(spec: &PlotSpec, sources: &Sources) -> Result<()> {
    build(spec, sources, true).map(drop)
}

/// Plots one output's series or draws, as the body of a `[[plot]]` section describes.
pub fn plot_output(output: &Output, toml: &str) -> Result<String> {
    draw(&PlotSpec::parse(toml)?, &Sources::of_output(output))
}

fn build<'a>(spec: &'a PlotSpec, sources: &Sources, only_fixed_columns: bool) -> Result<Figure<'a>> {
    let mut figure = Figure::new(spec);
    for layer in &spec.layers {
        if only_fixed_columns && !Sources::has_fixed_columns(&layer.selection.from.name) {
            continue;
        }
        let frame = select(sources, &layer.selection)?;
        match layer.kind {
            PlotKind::Pairs => from_draws::add_pairs(&mut figure, layer, &frame)?,
            kind if kind.shows_draws() => {
                from_draws::add(&mut figure, layer, &frame, &sources.true_densities)?
            }
            _ => from_rows::add(&mut figure, layer, frame)?,
        }
    }
    Ok(figure)
}
