//! Drawing in page coordinates, through plotters' SVG backend.
//!
//! plotters' own charts are not used: they can hang or panic on a degenerate range.

use plotters::prelude::{DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, FontTransform, IntoFont, RGBAColor, RGBColor, WHITE};

use super::figure::Point;
use crate::error::{Error, Result};

/// plotters has whole coordinates only, so the page is drawn this much larger and shown smaller.
const OVERSAMPLING: f64 = 4.0;
const FONT: &str = "Helvetica, Arial, sans-serif";
/// plotters divides the size of SVG text by this.
const FONT_CORRECTION: f64 = 1.24;
pub const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);

#[derive(Debug, Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Debug, Clone, Copy)]
pub struct Font {
    pub size: f64,
    pub anchor: Anchor,
    /// Reads upwards.
    pub rotated: bool,
    pub colour: RGBColor,
}

impl Font {
    pub fn new(size: f64, anchor: Anchor) -> Self {
        Self { size, anchor, rotated: false, colour: INK }
    }

    pub fn rotated(self) -> Self {
        Self { rotated: true, ..self }
    }
}

/// About how wide text will be in Helvetica.
pub fn text_width(text: &str, size: f64) -> f64 {
    let width = |character: char| match character {
        _ if " .,:;'|![]()/ijlftrI".contains(character) => 0.31,
        _ if "mwMW".contains(character) => 0.86,
        _ if character.is_uppercase() => 0.7,
        _ if character > '\u{2e7f}' => 1.0,
        _ => 0.565,
    };
    size * text.chars().map(width).sum::<f64>()
}

/// Drawing into a string cannot fail, so the backend's results are dropped.
pub struct Canvas<'a> {
    backend: SVGBackend<'a>,
}

/// The backend has no dashes, so such lines get this opacity, which `svg` turns into a pattern.
const DASH_STAND_IN: f64 = 0.999;

/// An SVG document of the given size, on which `paint` has drawn.
pub fn svg((width, height): (f64, f64), paint: impl FnOnce(&mut Canvas<'_>)) -> Result<String> {
    let (width, height) = (width.ceil(), height.ceil());
    let size = scaled((width, height));
    let mut text = String::new();
    let mut canvas = Canvas { backend: SVGBackend::with_string(&mut text, (size.0 as u32, size.1 as u32)) };
    canvas.polygon(&[(0.0, 0.0), (width, 0.0), (width, height), (0.0, height)], WHITE.into());
    paint(&mut canvas);
    canvas.backend.present().map_err(Error::failed)?;
    drop(canvas);
    // Shared attributes move to the root, which halves the file. Users' text has its quotes
    // escaped, so none of these patterns can occur in it.
    let root =
        format!("width=\"{width}\" height=\"{height}\" font-family=\"{FONT}\" stroke-linejoin=\"round\"");
    let edits = [
        (format!("<svg width=\"{}\" height=\"{}\"", size.0, size.1), format!("<svg {root}")),
        (" font-family=\"sans-serif\"".to_owned(), String::new()),
        (format!(" opacity=\"{DASH_STAND_IN}\""), " stroke-dasharray=\"22 14\"".to_owned()),
        (" opacity=\"1\"".to_owned(), String::new()),
        (" stroke=\"none\" stroke-width=\"1\"".to_owned(), String::new()),
    ];
    Ok(edits.iter().fold(text, |text, (from, to)| text.replace(from, to)))
}

fn scaled((x, y): Point) -> (i32, i32) {
    ((x * OVERSAMPLING).round() as i32, (y * OVERSAMPLING).round() as i32)
}

impl Canvas<'_> {
    pub fn line(&mut self, points: &[Point], colour: RGBAColor, width: f64) {
        let style = colour.stroke_width((width * OVERSAMPLING).round() as u32);
        let _ = self.backend.draw_path(points.iter().copied().map(scaled), &style);
    }

    pub fn dashed_line(&mut self, points: &[Point], colour: RGBColor, width: f64) {
        self.line(points, colour.mix(DASH_STAND_IN), width);
    }

    pub fn polygon(&mut self, corners: &[Point], colour: RGBAColor) {
        let _ = self.backend.fill_polygon(corners.iter().copied().map(scaled), &colour.filled());
    }

    pub fn rectangle(&mut self, (left, top): Point, (right, bottom): Point, colour: RGBAColor) {
        self.polygon(&[(left, top), (right, top), (right, bottom), (left, bottom)], colour);
    }

    pub fn disc(&mut self, centre: Point, radius: f64, colour: RGBAColor) {
        let _ = self.backend.draw_circle(
            scaled(centre),
            (radius * OVERSAMPLING).round() as u32,
            &colour.filled(),
            true,
        );
    }

    /// Text, centred on `at` from top to bottom.
    pub fn text(&mut self, text: &str, at: Point, font: Font) {
        let horizontal = match font.anchor {
            Anchor::Start => HPos::Left,
            Anchor::Middle => HPos::Center,
            Anchor::End => HPos::Right,
        };
        let face = ("sans-serif", (font.size * OVERSAMPLING).round() * FONT_CORRECTION).into_font();
        let face = if font.rotated { face.transform(FontTransform::Rotate270) } else { face };
        // XML cannot hold control characters, even escaped.
        let text = text.replace(|c: char| c.is_control() || ['\u{fffe}', '\u{ffff}'].contains(&c), " ");
        if !text.is_empty() {
            let _ = self.backend.draw_text(
                &text,
                &face.color(&font.colour).pos(Pos::new(horizontal, VPos::Center)),
                scaled(at),
            );
        }
    }
}
