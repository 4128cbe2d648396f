//! PNG, from the coverage of each shape as zeno finds it.

use plotters::style::RGBAColor;
use zeno::{Command, Fill, Join, Mask, PathBuilder, Stroke, Style};

use super::super::canvas::{Canvas, DASHES, Shape};
use super::super::figure::Point;
use super::super::font::{FACE, glyph};
use super::deflate::deflate;
use crate::error::Result;

/// Three pixels for each of the canvas's make 288 to the inch.
const SCALE: f64 = 3.0;
/// A figure that would have more pixels than this is drawn less finely.
const MOST_PIXELS: f64 = 4e7;
const INCHES_PER_METRE: f64 = 39.370_079;

/// A path in pixels, and the affine map that takes further points there.
struct Path {
    commands: Vec<Command>,
    map: [f64; 6],
}

struct Image {
    width: usize,
    height: usize,
    /// Each row is the byte that names its filter, 0, and then red, green and blue for each pixel.
    rows: Vec<u8>,
}

pub fn write(canvas: &Canvas) -> Result<Vec<u8>> {
    let scale = SCALE.min((MOST_PIXELS / (canvas.size.0 * canvas.size.1)).sqrt());
    let (width, height) = ((canvas.size.0 * scale) as usize, (canvas.size.1 * scale) as usize);
    let mut image = Image { width, height, rows: vec![0; height * (1 + 3 * width)] };
    let dashes = DASHES.map(|length| (length * scale) as f32);
    for (shape, colour) in canvas.drawable() {
        let mut path = Path { commands: Vec::new(), map: [scale, 0.0, 0.0, scale, 0.0, 0.0] };
        let mut style = Style::Fill(Fill::NonZero);
        match shape {
            Shape::Line { points, width, dashed } => {
                path.join(points);
                let pattern = if *dashed { &dashes[..] } else { &[] };
                style =
                    Style::Stroke(*Stroke::new((width * scale) as f32).join(Join::Round).dash(pattern, 0.0));
            }
            Shape::Polygon(corners) => {
                path.join(corners);
                path.commands.close();
            }
            Shape::Disc { centre, radius } => {
                let centre = path.place(*centre);
                path.commands.add_circle(centre, (radius * scale) as f32);
            }
            Shape::Text { text, at, font } => {
                let [a, b, c, d, mut x, mut y] = font.placement(text, *at).map(|entry| entry * scale);
                let em = f64::from(FACE.units_per_em());
                for (glyph, advance) in text.chars().map(glyph) {
                    path.map = [a / em, b / em, c / em, d / em, x, y];
                    FACE.outline_glyph(glyph, &mut path);
                    (x, y) = (x + advance * a, y + advance * b);
                }
            }
        }
        image.paint(&path.commands, style, *colour);
    }
    let size = [width as u32, height as u32].map(u32::to_be_bytes).concat();
    let per_metre = ((96.0 * scale * INCHES_PER_METRE).round() as u32).to_be_bytes();
    let chunks = [
        chunk(b"IHDR", &[&size[..], &[8, 2, 0, 0, 0]].concat()),
        chunk(b"pHYs", &[&per_metre[..], &per_metre, &[1]].concat()),
        chunk(b"IDAT", &deflate(&image.rows)?),
        chunk(b"IEND", &[]),
    ];
    Ok([b"\x89PNG\r\n\x1a\n".to_vec(), chunks.concat()].concat())
}

fn chunk(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let body = [kind, data].concat();
    [&(data.len() as u32).to_be_bytes()[..], &body, &crc32fast::hash(&body).to_be_bytes()].concat()
}

impl Image {
    fn paint(&mut self, path: &[Command], style: Style<'_>, RGBAColor(red, green, blue, opacity): RGBAColor) {
        if path.is_empty() {
            return;
        }
        let (mask, area) = Mask::new(path).style(style).render();
        for (row, y) in mask.chunks_exact((area.width as usize).max(1)).zip(area.top..) {
            for (&coverage, x) in row.iter().zip(area.left..).filter(|(coverage, _)| **coverage > 0) {
                if (0..self.width as i32).contains(&x) && (0..self.height as i32).contains(&y) {
                    let share = opacity * f64::from(coverage) / 255.0;
                    let pixel = &mut self.rows[y as usize * (1 + 3 * self.width) + 1 + 3 * x as usize..];
                    for (old, new) in pixel.iter_mut().zip([red, green, blue]) {
                        *old = (f64::from(*old) * (1.0 - share) + f64::from(new) * share + 0.5) as u8;
                    }
                }
            }
        }
    }
}

impl Path {
    fn place(&self, (x, y): (impl Into<f64>, impl Into<f64>)) -> zeno::Point {
        let ([a, b, c, d, left, top], x, y) = (self.map, x.into(), y.into());
        zeno::Point::new((a * x + c * y + left) as f32, (b * x + d * y + top) as f32)
    }

    fn join(&mut self, points: &[Point]) {
        for (index, &point) in points.iter().enumerate() {
            let command = if index == 0 { Command::MoveTo } else { Command::LineTo };
            self.commands.push(command(self.place(point)));
        }
    }
}

impl ttf_parser::OutlineBuilder for Path {
    fn move_to(&mut self, x: f32, y: f32) {
        self.commands.push(Command::MoveTo(self.place((x, y))));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.commands.push(Command::LineTo(self.place((x, y))));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.commands.push(Command::QuadTo(self.place((x1, y1)), self.place((x, y))));
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.commands.push(Command::CurveTo(self.place((x1, y1)), self.place((x2, y2)), self.place((x, y))));
    }

    fn close(&mut self) {
        self.commands.push(Command::Close);
    }
}
