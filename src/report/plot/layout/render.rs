//! Draws a figure as it is laid out: its labels, and each panel's title, axes and marks.

use plotters::style::RGBColor;

use super::super::canvas::{Anchor, Canvas, Font};
use super::super::figure::{Figure, Glyph, Mark, Panel};
use super::super::font::text_width;
use super::super::geometry::Rectangle;
use super::super::legend::Legend;
use super::super::overlap::depths;
use super::super::paint::Viewport;
use super::{EDGE, LABEL_ROOM, LINE_HEIGHT, Layout, TICK_SIZE, TITLE_SIZE};

const LABEL_SIZE: f64 = 13.0;
const GRID: RGBColor = RGBColor(0xEB, 0xEB, 0xEB);
const BORDER: RGBColor = RGBColor(0x99, 0x99, 0x99);
const REFERENCE: RGBColor = RGBColor(0x66, 0x66, 0x66);

pub fn render(figure: &Figure<'_>) -> Canvas {
    let layout = Layout::new(figure);
    let (areas, (right, bottom)) = layout.areas();
    let left = areas.first().map_or(EDGE, |area| area.left);
    let legend_left = left.min(70.0);
    let legend = Legend::arrange(figure, right - legend_left);
    let labels = [0, 1].map(|axis| layout.label(axis));
    let height =
        legend.height + bottom + if labels[layout.across].is_empty() { 0.0 } else { LABEL_ROOM } + 4.0;
    let mut page = Canvas::new((right.max(legend_left + legend.width) + 2.0 * EDGE, height));
    let canvas = &mut page;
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
    let span =
        areas.first().zip(areas.last()).map_or(0.0, |(first, last)| f64::midpoint(first.top, last.bottom()));
    canvas.text(vertical, (EDGE + 4.0, legend.height + span), font(vertical, bottom).rotated());
    page
}

impl Layout<'_> {
    fn paint_panel(&self, canvas: &mut Canvas, index: usize, view: &Viewport<'_>) {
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
        let is_on_bars = panel.marks.iter().any(|mark| matches!(mark.shape, Glyph::Bars { .. }));
        let (words, others): (Vec<&Mark>, Vec<&Mark>) =
            panel.marks.iter().partition(|mark| matches!(mark.shape, Glyph::Words(_)));
        let marks = [others, words].concat();
        for (mark, depth) in marks.iter().zip(depths(&marks, |point| view.place_exactly(point))) {
            view.paint(canvas, mark, is_on_bars, depth.into());
        }
    }

    fn paint_axes(&self, canvas: &mut Canvas, index: usize, view: &Viewport<'_>) {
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
