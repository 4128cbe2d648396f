//! A page of lines, fills and text, from which each format is written.
//!
//! plotters' own charts are not used: they can hang or panic on a degenerate range.

use plotters::style::{RGBAColor, RGBColor, WHITE};
use unicode_normalization::UnicodeNormalization;

use super::figure::Point;
use super::font::glyph;

pub const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
/// The lengths of a broken line's dashes and gaps.
pub const DASHES: [f64; 2] = [5.5, 3.5];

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

    /// The affine map from the text's own ems, with y upwards, to the page: the images of the two
    /// unit vectors, and the start of the baseline.
    pub fn placement(self, text: &str, (x, y): Point) -> [f64; 6] {
        const HALF_X_HEIGHT: f64 = 0.27;
        let width: f64 = text.chars().map(|character| glyph(character).1).sum();
        let back = match self.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => width / 2.0,
            Anchor::End => width,
        };
        let size = self.size;
        let [a, b, c, d] = if self.rotated { [0.0, -size, -size, 0.0] } else { [size, 0.0, 0.0, -size] };
        [a, b, c, d, x - back * a - HALF_X_HEIGHT * c, y - back * b - HALF_X_HEIGHT * d]
    }
}

pub enum Shape {
    Line { points: Vec<Point>, width: f64, dashed: bool },
    Polygon(Vec<Point>),
    Disc { centre: Point, radius: f64 },
    Text { text: String, at: Point, font: Font },
}

/// Lengths are in pixels of 1/96 inch, from the top left corner. Later shapes cover earlier ones.
pub struct Canvas {
    pub size: Point,
    shapes: Vec<(Shape, RGBAColor)>,
}

impl Canvas {
    pub fn new((width, height): Point) -> Self {
        let mut canvas = Self { size: (width.ceil(), height.ceil()), shapes: Vec::new() };
        canvas.rectangle((0.0, 0.0), canvas.size, WHITE.into());
        canvas
    }

    pub fn line(&mut self, points: &[Point], colour: RGBAColor, width: f64) {
        self.shapes.push((Shape::Line { points: points.to_vec(), width, dashed: false }, colour));
    }

    pub fn dashed_line(&mut self, points: &[Point], colour: RGBColor, width: f64) {
        self.shapes.push((Shape::Line { points: points.to_vec(), width, dashed: true }, colour.into()));
    }

    pub fn polygon(&mut self, corners: &[Point], colour: RGBAColor) {
        self.shapes.push((Shape::Polygon(corners.to_vec()), colour));
    }

    pub fn rectangle(&mut self, (left, top): Point, (right, bottom): Point, colour: RGBAColor) {
        self.polygon(&[(left, top), (right, top), (right, bottom), (left, bottom)], colour);
    }

    pub fn disc(&mut self, centre: Point, radius: f64, colour: RGBAColor) {
        self.shapes.push((Shape::Disc { centre, radius }, colour));
    }

    /// Text, centred on `at` from top to bottom.
    pub fn text(&mut self, text: &str, at: Point, font: Font) {
        // XML cannot hold control characters, even escaped.
        let text = text.replace(|c: char| c.is_control() || ['\u{fffe}', '\u{ffff}'].contains(&c), " ");
        if !text.is_empty() {
            self.shapes.push((Shape::Text { text: text.nfc().collect(), at, font }, font.colour.into()));
        }
    }

    /// The shapes, but for any with no points or with one that is nowhere, which no format can hold.
    pub fn drawable(&self) -> impl Iterator<Item = &(Shape, RGBAColor)> {
        self.shapes.iter().filter(|(shape, _)| {
            let points = match shape {
                Shape::Line { points, .. } | Shape::Polygon(points) => points.as_slice(),
                Shape::Disc { centre: point, .. } | Shape::Text { at: point, .. } => {
                    std::slice::from_ref(point)
                }
            };
            !points.is_empty() && points.iter().all(|(x, y)| (x + y).is_finite())
        })
    }
}
