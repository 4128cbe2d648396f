//! Sizes and places the panels, and draws their axes.

use plotters::style::RGBColor;

use super::axis::Scale;
use super::canvas::{Anchor, Canvas, Font, svg, text_width};
use super::figure::{Figure, Mark, Panel, Point, Shape};
use super::geometry::Rectangle;
use super::legend::Legend;
use super::paint::Viewport;
use crate::error::Result;
use crate::experiment::AxisSpec;

const TICK_SIZE: f64 = 11.0;
const LABEL_SIZE: f64 = 13.0;
const TITLE_SIZE: f64 = 12.0;
const LINE_HEIGHT: f64 = 15.0;
const LABEL_ROOM: f64 = 22.0;
const EDGE: f64 = 10.0;
const GRID: RGBColor = RGBColor(0xEB, 0xEB, 0xEB);
const BORDER: RGBColor = RGBColor(0x99, 0x99, 0x99);
const REFERENCE: RGBColor = RGBColor(0x66, 0x66, 0x66);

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

pub fn render(figure: &Figure<'_>) -> Result<String> {
    let layout = Layout::new(figure);
    let (areas, (right, bottom)) = layout.areas();
    let left = areas.first().map_or(EDGE, |area| area.left);
    let legend_left = left.min(70.0);
    let legend = Legend::arrange(figure, right - legend_left);
    let labels = [0, 1].map(|axis| layout.label(axis));
    let height =
        legend.height + bottom + if labels[layout.across].is_empty() { 0.0 } else { LABEL_ROOM } + 4.0;
    svg((right.max(legend_left + legend.width) + 2.0 * EDGE, height), |canvas| {
        legend.paint(canvas, figure, (legend_left, 6.0));
        for (index, (area, scales)) in areas.iter().zip(&layout.scales).enumerate() {
            let area = Rectangle { top: area.top + legend.height, ..*area };
            let fill_range = legend.fill_range.unwrap_or_default();
            layout.paint_panel(
                canvas,
                index,
                &Viewport { area, scales, transposed: layout.across == 1, fill_range },
            );
        }
        let font = |text: &str, room: f64| {
            Font::new(LABEL_SIZE.min(LABEL_SIZE * room / text_width(text, LABEL_SIZE)), Anchor::Middle)
        };
        let (horizontal, vertical) = (&labels[layout.across], &labels[layout.up]);
        canvas.text(
            horizontal,
            (f64::midpoint(left, right), height - 14.0),
            font(horizontal, right - left + 30.0),
        );
        let span = areas
            .first()
            .zip(areas.last())
            .map_or(0.0, |(first, last)| f64::midpoint(first.top, last.bottom()));
        canvas.text(vertical, (EDGE + 4.0, legend.height + span), font(vertical, bottom).rotated());
    })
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
            .any(|mark| matches!(mark.shape, Shape::Tiles { .. }));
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

    fn paint_panel(&self, canvas: &mut Canvas<'_>, index: usize, view: &Viewport<'_>) {
        let (area, blank) = (view.area, Panel::default());
        let panel = self.figure.panels.get(index).unwrap_or(&blank);
        if self.figure.pairs.is_some() && panel.marks.is_empty() {
            return;
        }
        let centre = (area.left + area.width / 2.0, area.top + area.height / 2.0);
        for (line, text) in self.title_lines(index).iter().rev().enumerate() {
            let size = TITLE_SIZE.min(TITLE_SIZE * (area.width + 12.0) / text_width(text, TITLE_SIZE));
            canvas.text(
                text,
                (centre.0, area.top - 10.0 - LINE_HEIGHT * line as f64),
                Font::new(size, Anchor::Middle),
            );
        }
        if self.figure.spec.show_axes {
            self.paint_axes(canvas, index, view);
        }
        let label_font = Font::new(TITLE_SIZE, Anchor::Middle);
        canvas.text(&panel.labels[0], (centre.0, area.bottom() + 30.0), label_font);
        canvas.text(&panel.labels[1], (EDGE + 6.0, centre.1), label_font.rotated());
        let is_drawn = |mark: &Mark| {
            mark.shape.extent().iter().any(|&(x, y)| view.scales[0].can_show(x) && view.scales[1].can_show(y))
        };
        if !panel.marks.iter().any(is_drawn) {
            canvas.text("no values to show", centre, label_font);
        }
        let is_on_bars = panel.marks.iter().any(|mark| matches!(mark.shape, Shape::Bars { .. }));
        let (words, others): (Vec<&Mark>, Vec<&Mark>) =
            panel.marks.iter().partition(|mark| matches!(mark.shape, Shape::Words(_)));
        others.into_iter().chain(words).for_each(|mark| view.paint(canvas, mark, is_on_bars));
    }

    fn paint_axes(&self, canvas: &mut Canvas<'_>, index: usize, view: &Viewport<'_>) {
        let area = view.area;
        // The line through the panel on which one coordinate has the given value.
        let rule = |axis: usize, value: f64| {
            view.scales[1 - axis]
                .ends()
                .map(|other| view.place(if axis == 0 { (value, other) } else { (other, value) }))
        };
        for axis in [0, 1] {
            let scale = &view.scales[axis];
            let mut last_end = f64::NEG_INFINITY;
            for (value, label) in &scale.ticks {
                let line = rule(axis, *value);
                if self.figure.pairs.is_none() {
                    // A line between two categories keeps each one's dodged marks together.
                    canvas.line(
                        &rule(axis, value + if scale.is_categorical { 0.5 } else { 0.0 }),
                        GRID.into(),
                        0.75,
                    );
                }
                let (x, y) = line[0];
                if axis == self.up && self.has_left_ticks(index) {
                    canvas.text(label, (area.left - 5.0, y), Font::new(TICK_SIZE, Anchor::End));
                } else if axis == self.across && self.has_bottom_ticks(index) {
                    canvas.line(&[(x, area.bottom()), (x, area.bottom() + 3.5)], BORDER.into(), 0.75);
                    let half = text_width(label, TICK_SIZE) / 2.0;
                    let overhangs = self.figure.pairs.is_some()
                        && (x - half < area.left - 3.0 || x + half > area.right() + 3.0);
                    if self.turns_ticks(index) {
                        canvas.text(
                            label,
                            (x, area.bottom() + 6.0),
                            Font::new(TICK_SIZE, Anchor::End).rotated(),
                        );
                    } else if !overhangs && (x - half > last_end + 3.0 || x < last_end - 2.0 * half) {
                        canvas.text(label, (x, area.bottom() + 12.0), Font::new(TICK_SIZE, Anchor::Middle));
                        last_end = x + half;
                    }
                }
            }
        }
        let rules = [0, 1]
            .into_iter()
            .flat_map(|axis| self.specs[axis].lines.iter().map(move |&value| rule(axis, value)));
        let diagonal =
            self.figure.spec.diagonal.then(|| view.scales[0].ends().map(|end| view.place((end, end))));
        for piece in rules.chain(diagonal).flat_map(|line| area.clip(&line)) {
            canvas.dashed_line(&piece, REFERENCE, 0.75);
        }
        let corners = [
            (area.left, area.top),
            (area.right(), area.top),
            (area.right(), area.bottom()),
            (area.left, area.bottom()),
        ];
        canvas.line(&[&corners[..], &corners[..1]].concat(), BORDER.into(), 0.75);
    }
}
