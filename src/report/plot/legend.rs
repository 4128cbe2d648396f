//! The legend and a heatmap's colour bar, which stand above the panels and clear of the data.

use std::mem::discriminant;

use super::axis::linear_ticks;
use super::canvas::{Anchor, Canvas, Font};
use super::figure::{Figure, Glyph, Mark, Point};
use super::font::text_width;
use super::paint::{SWATCH_WIDTH, shade, swatch};

const SIZE: f64 = 12.0;
const ROW_HEIGHT: f64 = 18.0;
const MAX_ENTRIES: usize = 30;
const BAR_WIDTH: f64 = 180.0;

pub struct Legend {
    /// Where each entry starts, from the legend's top left corner.
    places: Vec<Point>,
    pub fill_range: Option<(f64, f64)>,
    pub width: f64,
    pub height: f64,
}

fn marks<'a>(figure: &'a Figure<'_>) -> impl Iterator<Item = &'a Mark> {
    figure.panels.iter().flat_map(|panel| &panel.marks)
}

impl Legend {
    /// Flows the entries into rows of at most `width`.
    pub fn arrange(figure: &Figure<'_>, width: f64) -> Self {
        let fills = marks(figure).flat_map(|mark| {
            if let Glyph::Tiles { cells, .. } = &mark.shape { cells.as_slice() } else { &[] }
        });
        let fills = fills.filter_map(|tile| tile.fill).filter(|fill| fill.is_finite());
        let fill_range =
            fills.map(|fill| (fill, fill)).reduce(|(low, high), (fill, _)| (low.min(fill), high.max(fill)));
        let (mut x, mut y) = (0.0, if fill_range.is_some() { 2.0 * ROW_HEIGHT } else { 0.0 });
        let bar = fill_range.map_or(0.0, |_| text_width(&figure.fill_label, SIZE) + 14.0 + BAR_WIDTH);
        let (mut places, mut widest) = (Vec::new(), bar);
        for entry in figure.legend.iter().take(MAX_ENTRIES + 1) {
            let own = SWATCH_WIDTH + 5.0 + text_width(entry, SIZE);
            if x > 0.0 && x + own > width {
                (x, y) = (0.0, y + ROW_HEIGHT);
            }
            places.push((x, y + ROW_HEIGHT / 2.0));
            widest = widest.max(x + own);
            x += own + 16.0;
        }
        let height = if places.is_empty() { y } else { y + ROW_HEIGHT + 4.0 };
        Self { places, fill_range, width: widest, height }
    }

    pub fn paint(&self, canvas: &mut Canvas, figure: &Figure<'_>, (left, top): Point) {
        let font = Font::new(SIZE, Anchor::Start);
        for (key, (entry, (x, y))) in figure.legend.iter().zip(&self.places).enumerate() {
            let place = (left + x, top + y);
            if key == MAX_ENTRIES {
                canvas.text(&format!("and {} more", figure.legend.len() - key), place, font);
                break;
            }
            let mut shown = Vec::new();
            for mark in marks(figure).filter(|mark| mark.key == Some(key) && !mark.shape.extent().is_empty())
            {
                if !shown.contains(&discriminant(&mark.shape)) {
                    shown.push(discriminant(&mark.shape));
                    swatch(canvas, place, mark);
                }
            }
            canvas.text(entry, (place.0 + SWATCH_WIDTH + 5.0, place.1), font);
        }
        if let Some((low, high)) = self.fill_range {
            let start = left + text_width(&figure.fill_label, SIZE) + 14.0;
            canvas.text(&figure.fill_label, (left, top + 7.0), font);
            for level in (0..24).map(|step| f64::from(step) / 24.0) {
                canvas.rectangle(
                    (start + level * BAR_WIDTH, top + 1.0),
                    (start + BAR_WIDTH, top + 13.0),
                    shade(level * 24.0 / 23.0).into(),
                );
            }
            let ticks =
                if high > low { linear_ticks(low, high, 4.0, false) } else { vec![(low, low.to_string())] };
            for (value, label) in ticks {
                let along = if high > low { (value - low) / (high - low) } else { 0.5 };
                canvas.text(&label, (start + along * BAR_WIDTH, top + 22.0), Font::new(11.0, Anchor::Middle));
            }
        }
    }
}
