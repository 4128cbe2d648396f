//! Sizes and places the panels.

mod render;

pub use render::render;

use super::axis::Scale;
use super::figure::{Figure, Glyph, Point};
use super::font::text_width;
use super::geometry::Rectangle;
use crate::experiment::AxisSpec;

const TICK_SIZE: f64 = 11.0;
const TITLE_SIZE: f64 = 12.0;
const LINE_HEIGHT: f64 = 15.0;
const LABEL_ROOM: f64 = 22.0;
const EDGE: f64 = 10.0;

struct Layout<'a> {
    figure: &'a Figure<'a>,
    /// The plot's word on x and on y, in the figure's own order of the two.
    specs: [&'a AxisSpec; 2],
    /// Which of x and y runs across the page, and which up it.
    across: usize,
    up: usize,
    columns: usize,
    size: (f64, f64),
    scales: Vec<[Scale; 2]>,
}

impl<'a> Layout<'a> {
    fn new(figure: &'a Figure<'a>) -> Self {
        let (spec, count) = (figure.spec, figure.panels.len().max(1));
        let columns =
            figure.pairs.or(spec.facet_columns.map(|columns| columns.min(count))).unwrap_or(match count {
                4 => 2,
                ..=12 => count.min(3),
                _ => 4,
            });
        let columns = columns.max(1);
        let (width, mut height) = match (figure.pairs, columns) {
            (Some(_), _) => (
                (640.0 / columns as f64 - 34.0).clamp(76.0, 240.0),
                (640.0 / columns as f64 - 34.0).clamp(76.0, 240.0),
            ),
            (None, 1) => (520.0, if count == 1 { 300.0 } else { 150.0 }),
            (None, 2) => (310.0, 210.0),
            (None, 3) => (210.0, 160.0),
            (None, _) => (160.0, 125.0),
        };
        // Names that do not fit side by side read better down the page than turned on end.
        let names = &figure.axes[0].categories;
        let is_crowded =
            names.iter().any(|name| text_width(name, TICK_SIZE) + 6.0 > width / names.len() as f64);
        let is_transposed = figure.transposed || (is_crowded && figure.axes[1].categories.is_empty());
        let (across, up) = if is_transposed { (1, 0) } else { (0, 1) };
        let row_height = (4.5 * figure.legend.len() as f64 + 6.0).clamp(15.0, 34.0);
        height = f64::max(height, figure.axes[up].categories.len() as f64 * row_height);

        let specs = if figure.transposed { [&spec.y, &spec.x] } else { [&spec.x, &spec.y] };
        let mut layout =
            Self { figure, specs, across, up, columns, size: (width, height), scales: Vec::new() };
        let extents: Vec<Vec<Point>> = figure
            .panels
            .iter()
            .map(|panel| panel.marks.iter().flat_map(|mark| mark.shape.extent()).collect())
            .collect();
        layout.scales =
            (0..count).map(|panel| [0, 1].map(|axis| layout.scale(&extents, panel, axis))).collect();
        layout
    }

    fn is_free(&self, axis: usize) -> bool {
        self.figure.axes[axis].categories.is_empty()
            && self.specs[axis].free.unwrap_or(self.figure.axes[axis].free)
    }

    fn scale(&self, extents: &[Vec<Point>], panel: usize, axis: usize) -> Scale {
        let is_shared = |other: usize| match self.figure.pairs {
            // A variable has one range wherever it appears; a histogram's height has its own.
            Some(side) if axis == 0 => other % side == panel % side,
            Some(side) => {
                other == panel
                    || (other / side == panel / side
                        && [other, panel].iter().all(|at| at % side != at / side))
            }
            None => other == panel || !self.is_free(axis),
        };
        let points =
            extents.iter().enumerate().filter(|(other, _)| is_shared(*other)).flat_map(|(_, points)| points);
        let values =
            points.filter(|(x, y)| !(x + y).is_nan()).map(|point| if axis == 0 { point.0 } else { point.1 });
        let tick_count = if axis == self.across { self.size.0 / 62.0 } else { self.size.1 / 40.0 };
        let is_tight = self
            .figure
            .panels
            .iter()
            .flat_map(|panel| &panel.marks)
            .any(|mark| matches!(mark.shape, Glyph::Tiles { .. }));
        Scale::fit(&self.figure.axes[axis], self.specs[axis], values, tick_count, is_tight)
    }

    fn label(&self, axis: usize) -> String {
        let label = self.specs[axis].label.as_ref().unwrap_or(&self.figure.axes[axis].label);
        if self.figure.spec.show_axes { label.trim().to_owned() } else { String::new() }
    }

    /// Whether a panel has its own tick labels on its left.
    fn has_left_ticks(&self, panel: usize) -> bool {
        let is_own = self.is_free(self.up) && self.figure.pairs.is_none();
        self.figure.spec.show_axes && (panel.is_multiple_of(self.columns) || is_own)
    }

    fn has_bottom_ticks(&self, panel: usize) -> bool {
        self.figure.spec.show_axes && self.figure.pairs.is_none_or(|side| panel / side + 1 == side)
    }

    fn widest_tick(&self, panel: usize, axis: usize) -> f64 {
        self.scales[panel][axis]
            .ticks
            .iter()
            .map(|(_, label)| text_width(label, TICK_SIZE))
            .fold(0.0, f64::max)
    }

    fn turns_ticks(&self, panel: usize) -> bool {
        let scale = &self.scales[panel][self.across];
        scale.is_categorical
            && self.widest_tick(panel, self.across) + 6.0 > self.size.0 / scale.ticks.len() as f64
    }

    fn title_lines(&self, panel: usize) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in self.figure.panels.get(panel).map_or("", |panel| &panel.title).split_whitespace() {
            match lines.last_mut() {
                Some(line) if text_width(line, TITLE_SIZE) + text_width(word, TITLE_SIZE) < self.size.0 => {
                    line.extend([" ", word])
                }
                _ => lines.push(word.to_owned()),
            }
        }
        lines
    }

    /// Each panel's plotting area, and the far corner of them all.
    fn areas(&self) -> (Vec<Rectangle>, Point) {
        let (count, (width, height)) = (self.scales.len(), self.size);
        let own_label = |panel: usize, axis: usize| {
            self.figure.panels.get(panel).is_some_and(|panel| !panel.labels[axis].is_empty())
        };
        let room = |is_needed: bool, room: f64| if is_needed { room } else { 0.0 };
        let gap = if self.figure.pairs.is_some() { 8.0 } else { 16.0 };
        let mut right = EDGE + room(!self.label(self.up).is_empty(), LABEL_ROOM - 2.0) - gap;
        let mut lefts = Vec::new();
        for column in 0..self.columns {
            let margin = |panel| {
                room(self.has_left_ticks(panel), self.widest_tick(panel, self.up) + 6.0)
                    + room(own_label(panel, 1), LABEL_ROOM)
            };
            lefts.push(right + gap + (column..count).step_by(self.columns).map(margin).fold(0.0, f64::max));
            right = lefts[column] + width;
        }
        let (mut areas, mut bottom) = (Vec::new(), 2.0);
        for first in (0..count).step_by(self.columns) {
            let row = first..count.min(first + self.columns);
            let top = bottom
                + 8.0
                + LINE_HEIGHT
                    * row.clone().map(|panel| self.title_lines(panel).len()).max().unwrap_or(0) as f64;
            areas.extend(row.map(|panel| Rectangle { left: lefts[panel - first], top, width, height }));
            let ticks =
                if self.turns_ticks(first) { self.widest_tick(first, self.across) + 10.0 } else { 20.0 };
            bottom = top
                + height
                + room(self.has_bottom_ticks(first), ticks)
                + room(own_label(first, 0), LABEL_ROOM);
        }
        (areas, (right, bottom))
    }
}
