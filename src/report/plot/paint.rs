//! Paints marks into a panel.

use plotters::style::{Color, RGBColor, WHITE};

use super::axis::Scale;
use super::canvas::{Anchor, Canvas, Font, INK};
use super::figure::{Glyph, Mark, Point, Style, Tile};
use super::font::text_width;
use super::geometry::{Rectangle, simplify};

/// Okabe and Ito's colours, safe for colour-blind readers, without the yellow that white hides.
const PALETTE: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xB2),
    RGBColor(0xD5, 0x5E, 0x00),
    RGBColor(0x00, 0x9E, 0x73),
    RGBColor(0xCC, 0x79, 0xA7),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0x56, 0xB4, 0xE9),
    RGBColor(0x55, 0x55, 0x55),
];
/// More points than this in one mark are drawn small and faint; more than the next are thinned.
const CROWD: usize = 120;
const MAX_POINTS: usize = 2500;
const SHADES: f64 = 24.0;
const GREYED_OUT: RGBColor = RGBColor(0xD4, 0xD4, 0xD4);
const LINE_WIDTH: f64 = 1.5;

/// A panel's place on the page, with the scales of x and y.
pub struct Viewport<'a> {
    pub area: Rectangle,
    pub scales: &'a [Scale; 2],
    pub transposed: bool,
    /// The values that a heatmap's lightest and darkest shades stand for.
    pub fill_range: (f64, f64),
}

impl Viewport<'_> {
    pub fn place(&self, (x, y): Point) -> Point {
        let (x, y) = (self.scales[0].fraction(x), self.scales[1].fraction(y));
        let (across, up, vertical) =
            if self.transposed { (y, x, &self.scales[0]) } else { (x, y, &self.scales[1]) };
        // Categories read downwards.
        let down = if vertical.is_categorical { up } else { 1.0 - up };
        (self.area.left + across * self.area.width, self.area.top + down * self.area.height)
    }

    /// As `place`, but NaN for a point that the axes cannot show.
    pub fn place_exactly(&self, point: Point) -> Point {
        if self.scales[0].can_show(point.0) && self.scales[1].can_show(point.1) {
            self.place(point)
        } else {
            (f64::NAN, f64::NAN)
        }
    }

    fn place_within(&self, point: Point) -> Point {
        self.area.nearest(self.place(point))
    }

    /// A mark that `depth` others will cover is drawn wider, to show on both sides of them.
    pub fn paint(&self, canvas: &mut Canvas, mark: &Mark, is_on_bars: bool, depth: f64) {
        let (style, colour) = (mark.style, colour_of(mark.style));
        let is_finite =
            |&&(x, low, high): &&(f64, f64, f64)| self.scales[0].can_show(x) && !(low + high).is_nan();
        match &mark.shape {
            Glyph::Line(points) => {
                let line: Vec<Point> = points.iter().map(|&point| self.place_exactly(point)).collect();
                self.area.clip(&line).iter().for_each(|piece| stroke(canvas, &simplify(piece), style, depth));
            }
            Glyph::Points(points) => {
                let style = Style { faint: style.faint || points.len() > CROWD, ..style };
                let places = points
                    .iter()
                    .step_by(points.len().div_ceil(MAX_POINTS).max(1))
                    .map(|&point| self.place_exactly(point));
                places
                    .filter(|&place| self.area.contains(place))
                    .for_each(|place| marker(canvas, place, style, depth));
            }
            Glyph::Intervals(spans) => {
                let colour =
                    if is_on_bars { INK } else { colour }.mix(if spans.len() > CROWD { 0.35 } else { 1.0 });
                for &(x, low, high) in
                    spans.iter().filter(is_finite).step_by(spans.len().div_ceil(MAX_POINTS).max(1))
                {
                    let pieces = self.area.clip(&[self.place((x, low)), self.place((x, high))]);
                    // One that its marker would hide is not worth its bytes.
                    let is_visible =
                        |piece: &&Vec<Point>| (piece[0].0 - piece[1].0).hypot(piece[0].1 - piece[1].1) > 1.0;
                    pieces.iter().filter(is_visible).for_each(|piece| canvas.line(piece, colour, 1.25));
                }
            }
            Glyph::Band(spans) if spans.len() > 1 => {
                let edge = |side: fn(&(f64, f64, f64)) -> f64| {
                    simplify(
                        &spans
                            .iter()
                            .filter(is_finite)
                            .map(|span| self.place_within((span.0, side(span))))
                            .collect::<Vec<_>>(),
                    )
                };
                let outline: Vec<Point> =
                    edge(|span| span.1).into_iter().chain(edge(|span| span.2).into_iter().rev()).collect();
                canvas.polygon(&outline, colour.mix(0.2));
            }
            Glyph::Band(_) => {}
            // A histogram is one outline, which has no seams and is a fraction of the bytes.
            Glyph::Bars { tops, width } if style.faint => {
                let edges = || tops.iter().flat_map(|&(x, y)| [(x - width / 2.0, y), (x + width / 2.0, y)]);
                let feet = edges().next_back().into_iter().chain(edges().next()).map(|(x, _)| (x, 0.0));
                let outline: Vec<Point> =
                    edges().chain(feet).map(|corner| self.place_within(corner)).collect();
                canvas.polygon(&outline, colour.mix(0.5));
            }
            Glyph::Bars { tops, width } => {
                for &(x, y) in tops.iter().filter(|(x, y)| (x + y).is_finite() && *y != 0.0) {
                    let corners = [(x - width / 2.0, 0.0), (x + width / 2.0, y)]
                        .map(|corner| self.place_within(corner));
                    canvas.rectangle(corners[0], corners[1], colour.mix(0.85));
                }
            }
            Glyph::Segments(segments) => {
                for segment in segments.iter().step_by(segments.len().div_ceil(MAX_POINTS).max(1)) {
                    self.area
                        .clip(&segment.map(|end| self.place_exactly(end)))
                        .iter()
                        .for_each(|piece| stroke(canvas, piece, style, 0.0));
                }
            }
            Glyph::Words(words) => self.paint_words(canvas, words, colour),
            Glyph::Tiles { cells, size } => self.paint_tiles(canvas, cells, *size),
        }
    }

    /// A white ground keeps a word legible over lines, as at a graph's nodes, but hides no other word.
    fn paint_words(&self, canvas: &mut Canvas, words: &[(Point, String)], colour: RGBColor) {
        let placed = words.iter().map(|(point, word)| (self.place_exactly(*point), word));
        let shown = placed.filter(|(place, _)| self.area.contains(*place));
        for ((x, y), word) in shown.clone() {
            let half = 0.5 * text_width(word, 12.0) + 3.0;
            canvas.rectangle((x - half, y - 8.0), (x + half, y + 8.0), WHITE.into());
        }
        shown.for_each(|(place, word)| {
            canvas.text(word, place, Font { colour, ..Font::new(12.0, Anchor::Middle) })
        });
    }

    /// Neighbours of one shade are joined into one rectangle, which keeps the file small.
    fn paint_tiles(&self, canvas: &mut Canvas, cells: &[Tile], (width, height): Point) {
        let (low, high) = self.fill_range;
        let level = |fill: f64| {
            if high > low { ((fill - low) / (high - low) * SHADES).round() / SHADES } else { 0.5 }
        };
        let shown = cells
            .iter()
            .filter(|tile| (tile.centre.0 + tile.centre.1 + tile.fill.unwrap_or(0.0)).is_finite());
        let mut tiles: Vec<_> = shown.clone().map(|tile| (tile.centre, tile.fill.map(level))).collect();
        tiles.sort_by(|(a, _), (b, _)| a.1.total_cmp(&b.1).then(a.0.total_cmp(&b.0)));
        for run in
            tiles.chunk_by(|(a, first), (b, second)| first == second && a.1 == b.1 && b.0 - a.0 < 1.5 * width)
        {
            let (((left, y), level), ((right, _), _)) = (run[0], run[run.len() - 1]);
            // A little overlap hides the seams that anti-aliasing leaves.
            let corners =
                [(left - 0.52 * width, y - 0.52 * height), (right + 0.52 * width, y + 0.52 * height)];
            canvas.rectangle(
                self.place_within(corners[0]),
                self.place_within(corners[1]),
                level.map_or(GREYED_OUT, shade).into(),
            );
        }
        for tile in shown.filter(|tile| self.area.contains(self.place(tile.centre))) {
            let colour = if tile.fill.map(level).is_some_and(|level| level > 0.6) { WHITE } else { INK };
            canvas.text(
                &tile.text,
                self.place(tile.centre),
                Font { colour, ..Font::new(10.0, Anchor::Middle) },
            );
        }
    }
}

fn colour_of(style: Style) -> RGBColor {
    style.colour.map_or(INK, |index| PALETTE[index % PALETTE.len()])
}

/// From pale yellow through teal to dark blue as `level` goes from 0 to 1. White means no value.
pub fn shade(level: f64) -> RGBColor {
    const STOPS: [[f64; 3]; 3] = [[250.0, 240.0, 170.0], [65.0, 175.0, 190.0], [12.0, 35.0, 105.0]];
    let along = 2.0 * level.clamp(0.0, 1.0);
    let first = usize::from(along > 1.0);
    let blend = |part: usize| {
        let (from, to) = (STOPS[first][part], STOPS[first + 1][part]);
        (from + (along - first as f64) * (to - from)) as u8
    };
    RGBColor(blend(0), blend(1), blend(2))
}

fn stroke(canvas: &mut Canvas, line: &[Point], style: Style, depth: f64) {
    let width = LINE_WIDTH * (1.0 + 1.7 * depth);
    // Past the palette's end, colours repeat with a broken line.
    if style.dashed || style.colour.is_some_and(|index| index / PALETTE.len() % 2 == 1) {
        canvas.dashed_line(line, colour_of(style), width);
    } else if style.faint {
        canvas.line(line, colour_of(style).mix(0.75), 0.75);
    } else {
        canvas.line(line, colour_of(style).into(), width);
    }
}

/// Shapes change with colours, so that a figure survives printing in grey.
fn marker(canvas: &mut Canvas, (x, y): Point, style: Style, depth: f64) {
    let (colour, scale) = (colour_of(style), 1.0 + 0.7 * depth);
    let corners: &[Point] = match style.colour.unwrap_or(0) % 5 {
        _ if style.faint => return canvas.disc((x, y), 1.5, colour.mix(0.5)),
        0 => return canvas.disc((x, y), 3.0 * scale, colour.into()),
        1 => &[(0.0, -3.9), (3.6, 2.6), (-3.6, 2.6)],
        2 => &[(-2.7, -2.7), (2.7, -2.7), (2.7, 2.7), (-2.7, 2.7)],
        3 => &[(0.0, -3.9), (3.9, 0.0), (0.0, 3.9), (-3.9, 0.0)],
        _ => &[(0.0, 3.9), (3.6, -2.6), (-3.6, -2.6)],
    };
    canvas.polygon(
        &corners.iter().map(|(dx, dy)| (x + scale * dx, y + scale * dy)).collect::<Vec<_>>(),
        colour.into(),
    );
}

/// A sample of a mark for the legend, `SWATCH_WIDTH` wide from `(x, y)`.
pub fn swatch(canvas: &mut Canvas, (x, y): Point, mark: &Mark) {
    let (style, colour) = (Style { faint: false, ..mark.style }, colour_of(mark.style));
    let block = |canvas: &mut Canvas, opacity| {
        canvas.rectangle((x + 2.0, y - 5.0), (x + SWATCH_WIDTH - 2.0, y + 5.0), colour.mix(opacity))
    };
    match &mark.shape {
        Glyph::Line(_) => stroke(canvas, &[(x, y), (x + SWATCH_WIDTH, y)], style, 0.0),
        Glyph::Segments(segments) if !segments.is_empty() => {
            stroke(canvas, &[(x, y), (x + SWATCH_WIDTH, y)], style, 0.0)
        }
        Glyph::Points(points) if mark.style.faint || points.len() > CROWD => {
            canvas.disc((x + SWATCH_WIDTH / 2.0, y), 3.0, colour.into())
        }
        Glyph::Points(_) | Glyph::Words(_) => marker(canvas, (x + SWATCH_WIDTH / 2.0, y), style, 0.0),
        Glyph::Bars { .. } => block(canvas, if mark.style.faint { 0.5 } else { 0.85 }),
        Glyph::Band(spans) if spans.len() > 1 => block(canvas, 0.2),
        Glyph::Tiles { .. } => {
            canvas.rectangle((x + 2.0, y - 5.0), (x + SWATCH_WIDTH - 2.0, y + 5.0), GREYED_OUT.into())
        }
        _ => {}
    }
}

pub const SWATCH_WIDTH: f64 = 22.0;
