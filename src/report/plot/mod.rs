//! Plots: from chosen rows to a figure of marks, and from the figure to SVG, PDF or PNG.

mod axis;
mod canvas;
mod figure;
mod font;
mod formats;
mod from_draws;
mod from_rows;
mod geometry;
mod layout;
mod legend;
mod overlap;
mod paint;
mod shapes;

use std::path::Path;

use self::canvas::Canvas;
use self::figure::Figure;
use super::rows::{Sources, select};
use crate::error::Result;
use crate::experiment::{FigureFormat, PlotKind, PlotSpec};
use crate::output::Output;
use crate::store::write_file;

pub fn draw(spec: &PlotSpec, sources: &Sources) -> Result<Canvas> {
    Ok(layout::render(&build(spec, sources, false)?))
}

/// Checks the columns that a plot names, as far as they are known before any job has run.
pub fn check(spec: &PlotSpec, sources: &Sources) -> Result<()> {
    build(spec, sources, true).map(drop)
}

/// Plots one output's series or draws, as the body of a `[[plot]]` section describes.
/// The file is SVG unless its name ends as another format's does.
pub fn plot_output(output: &Output, toml: &str, path: &Path) -> Result<()> {
    let canvas = draw(&PlotSpec::parse(toml)?, &Sources::of_output(output))?;
    write_file(path, canvas.encode(FigureFormat::of_file(path).unwrap_or(FigureFormat::Svg))?)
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
