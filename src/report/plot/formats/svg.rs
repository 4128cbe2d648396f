//! SVG, through plotters' backend.

use plotters::prelude::{DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, FontTransform, IntoFont};

use super::super::canvas::{Anchor, Canvas, DASHES, Shape};
use super::super::figure::Point;
use crate::error::{Error, Result};

/// plotters has whole coordinates only, so the page is drawn this much larger and shown smaller.
const OVERSAMPLING: f64 = 4.0;
const FONT: &str = "Helvetica, Arial, sans-serif";
/// plotters divides the size of SVG text by this.
const FONT_CORRECTION: f64 = 1.24;
/// The backend has no dashes, so such lines get this opacity, which then turns into a pattern.
const DASH_STAND_IN: f64 = 0.999;

pub fn write(canvas: &Canvas) -> Result<String> {
    let ((width, height), size, mut text) = (canvas.size, scaled(&canvas.size), String::new());
    let mut backend = SVGBackend::with_string(&mut text, (size.0 as u32, size.1 as u32));
    let whole = |length: f64| (length * OVERSAMPLING).round();
    for (shape, colour) in canvas.drawable() {
        match shape {
            Shape::Line { points, width, dashed } => {
                let colour = if *dashed { colour.mix(DASH_STAND_IN) } else { *colour };
                backend.draw_path(points.iter().map(scaled), &colour.stroke_width(whole(*width) as u32))
            }
            Shape::Polygon(corners) => backend.fill_polygon(corners.iter().map(scaled), &colour.filled()),
            Shape::Disc { centre, radius } => {
                backend.draw_circle(scaled(centre), whole(*radius) as u32, &colour.filled(), true)
            }
            Shape::Text { text, at, font } => {
                let horizontal = match font.anchor {
                    Anchor::Start => HPos::Left,
                    Anchor::Middle => HPos::Center,
                    Anchor::End => HPos::Right,
                };
                let face = ("sans-serif", whole(font.size) * FONT_CORRECTION).into_font();
                let face = if font.rotated { face.transform(FontTransform::Rotate270) } else { face };
                backend.draw_text(
                    text,
                    &face.color(colour).pos(Pos::new(horizontal, VPos::Center)),
                    scaled(at),
                )
            }
        }
        .map_err(Error::failed)?;
    }
    backend.present().map_err(Error::failed)?;
    drop(backend);
    // Shared attributes move to the root, which halves the file. Users' text has its quotes
    // escaped, so none of these patterns can occur in it.
    let root =
        format!("width=\"{width}\" height=\"{height}\" font-family=\"{FONT}\" stroke-linejoin=\"round\"");
    let [dash, gap] = DASHES.map(whole);
    let edits = [
        (format!("<svg width=\"{}\" height=\"{}\"", size.0, size.1), format!("<svg {root}")),
        (" font-family=\"sans-serif\"".to_owned(), String::new()),
        (format!(" opacity=\"{DASH_STAND_IN}\""), format!(" stroke-dasharray=\"{dash} {gap}\"")),
        (" opacity=\"1\"".to_owned(), String::new()),
        (" stroke=\"none\" stroke-width=\"1\"".to_owned(), String::new()),
    ];
    Ok(edits.iter().fold(text, |text, (from, to)| text.replace(from, to)))
}

fn scaled((x, y): &Point) -> (i32, i32) {
    ((x * OVERSAMPLING).round() as i32, (y * OVERSAMPLING).round() as i32)
}
