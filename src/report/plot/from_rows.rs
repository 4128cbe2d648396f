//! The kinds of plot that draw each chosen row.

use super::figure::{Figure, Glyph, Mark, Point, Span, Tile};
use super::shapes::{least_gap, staircase};
use crate::error::Result;
use crate::experiment::{Heading, LayerSpec, PlotKind, Written};
use crate::report::number::format_estimate;
use crate::report::rows::{Cell, Frame, Row, group_by};
use crate::report::table::group_title;

/// A curve with more points than this gets a band in place of markers and error bars.
const MAX_MARKED_POINTS: usize = 30;
const MAX_CATEGORIES: usize = 300;
/// The share of the gap between two x that their bars, or dodged points, take up.
const BAR_SHARE: f64 = 0.8;
const DODGE_SHARE: f64 = 0.6;

/// A layer's columns.
struct Mapping<'a> {
    layer: &'a LayerSpec,
    frame: &'a Frame,
    x: usize,
    y: usize,
    interval: Option<Vec<usize>>,
}

pub fn add(figure: &mut Figure<'_>, layer: &LayerSpec, mut frame: Frame) -> Result<()> {
    let heading = &figure.spec.heading;
    let x = match frame.find_all(&layer.x)?.as_slice() {
        [only] => *only,
        several => {
            let names: Vec<String> =
                frame.rows.iter().map(|row| group_title(heading, &frame, row, several)).collect();
            let titles: Vec<String> = layer.x.iter().map(|column| heading.title_of(&column.name)).collect();
            let joined = frame.ensure(&titles.join(", "));
            frame.rows.iter_mut().zip(names).for_each(|(row, name)| row.set(joined, name.as_str()));
            joined
        }
    };
    let frame = &frame;
    frame.find_all(layer.grey.as_slice())?;
    let (colour, facet) = (frame.find_all(&layer.colour)?, frame.find_all(&layer.facet)?);
    let group = [&colour[..], &frame.find_all(&layer.group)?].concat();
    let mappings =
        layer.y.iter().map(|y| Mapping::new(figure, layer, frame, x, y)).collect::<Result<Vec<_>>>()?;
    let colours: Vec<Vec<String>> =
        group_by(&frame.rows, &colour).iter().map(|rows| rows[0].key(&colour)).collect();
    let slots = colours.len() * mappings.len();

    for panel_rows in group_by(&frame.rows, &facet) {
        // A layer without facets of its own goes on every panel.
        let panels = match (facet.is_empty(), figure.panels.len()) {
            (true, count @ 1..) => (0..count).collect(),
            _ => vec![figure.panel(group_title(heading, frame, panel_rows[0], &facet))?],
        };
        for (index, mapping) in mappings.iter().enumerate() {
            let places: Vec<f64> = panel_rows.iter().map(|row| mapping.point(figure, row).0).collect();
            let gap = if figure.axes[0].categories.is_empty() { least_gap(&places) } else { 1.0 };
            for curve in
                group_by(panel_rows.iter().copied(), &group).into_iter().flat_map(|rows| mapping.curves(rows))
            {
                let mut name = group_title(heading, frame, curve[0], &colour);
                if mappings.len() > 1 {
                    let own = heading.title_of(&layer.y[index].name);
                    name = if name.is_empty() { own } else { format!("{name}, {own}") };
                }
                let (style, mut key) = figure.style(layer, &name);
                if let Some(grey) = &layer.grey {
                    key = figure.legend_entry(heading.title_of(&grey.name));
                }
                let slot = colours.iter().position(|key| *key == curve[0].key(&colour)).unwrap_or(0)
                    * mappings.len()
                    + index;
                for shape in mapping.shapes(figure, &curve, gap, (slot, slots))? {
                    panels.iter().for_each(|&panel| {
                        figure.panels[panel].marks.push(Mark { shape: shape.clone(), style, key })
                    });
                }
            }
        }
    }
    if figure.axes.iter().any(|axis| axis.categories.len() > MAX_CATEGORIES) {
        return Err(layer.place.error(format!("an axis would have over {MAX_CATEGORIES} categories")));
    }
    Ok(())
}

impl<'a> Mapping<'a> {
    fn new(
        figure: &mut Figure<'_>,
        layer: &'a LayerSpec,
        frame: &'a Frame,
        mut x: usize,
        y: &Written,
    ) -> Result<Self> {
        let interval = layer.interval.as_ref().map(|ends| frame.find_all(ends)).transpose()?;
        let mut y = match (&interval, layer.kind) {
            (Some(ends), PlotKind::Band) => ends[0],
            _ => frame.find(y)?,
        };
        let is_text = |column: usize| {
            frame.rows.iter().any(|row| !row.get(column).is_blank() && row.get(column).number().is_none())
        };
        let text = [is_text(x), is_text(y)];
        let is_heatmap = layer.kind == PlotKind::Heatmap;
        if text == [false, true] && !is_heatmap {
            (x, y, figure.transposed) = (y, x, true);
        }
        let heading = &figure.spec.heading;
        // A plain `value` says little; the one quantity that it holds says more.
        let quantities = frame.position("stem").map(|stem| {
            group_by(&frame.rows, &[stem])
                .iter()
                .map(|rows| rows[0].get(stem).to_string())
                .collect::<Vec<_>>()
        });
        let title = |column: usize| match (frame.columns[column].as_str(), quantities.as_deref()) {
            ("value", Some([stem])) if heading.renamed("value").is_none() => heading.title_of(stem),
            (name, _) => heading.title_of(name),
        };
        figure.label([title(x), if layer.y.len() > 1 { String::new() } else { title(y) }]);
        for (axis, column) in figure.axes.iter_mut().zip([x, y]) {
            axis.whole = frame
                .rows
                .iter()
                .all(|row| row.get(column).number().is_none_or(|number| number.fract() == 0.0));
            if is_text(column) {
                for row in &frame.rows {
                    if axis.categories.len() <= MAX_CATEGORIES {
                        axis.category(category_name(heading, row.get(column)));
                    }
                }
            }
        }
        figure.axes[1].whole &= is_heatmap;
        if is_heatmap {
            figure.fill_label = title(frame.find(&layer.fill)?);
        }
        Ok(Self { layer, frame, x, y, interval })
    }

    fn place(figure: &Figure<'_>, axis: usize, cell: &Cell) -> f64 {
        match figure.axes[axis].categories.as_slice() {
            [] => cell.number(),
            names => {
                let name = category_name(&figure.spec.heading, cell);
                names.iter().position(|known| *known == name).map(|position| position as f64)
            }
        }
        .unwrap_or(f64::NAN)
    }

    fn point(&self, figure: &Figure<'_>, row: &Row) -> Point {
        (Self::place(figure, 0, row.get(self.x)), Self::place(figure, 1, row.get(self.y)))
    }

    /// The stated interval, or else two standard errors either side.
    fn span(&self, row: &Row, (x, y): Point) -> Option<Span> {
        if let Some(ends) = &self.interval {
            return Some((x, row.get(ends[0]).number()?, row.get(ends[1]).number()?));
        }
        let error = row.get(self.frame.error_column(self.y)?).number().filter(|&error| error > 0.0)?;
        Some((x, y - 2.0 * error, y + 2.0 * error)).filter(|_| y.is_finite())
    }

    /// A series gives a curve for each job, in its own order. Other rows are joined in order of x.
    fn curves(&self, mut rows: Vec<&'a Row>) -> Vec<Vec<&'a Row>> {
        let is_joined = matches!(self.layer.kind, PlotKind::Line | PlotKind::Step | PlotKind::Band);
        let by_job = self.frame.position("job").map(|job| group_by(rows.iter().copied(), &[job]));
        match by_job {
            Some(jobs) if is_joined && jobs.len() < rows.len() && self.x >= self.frame.grid_width() => jobs,
            _ => {
                if is_joined && rows.iter().all(|row| row.get(self.x).number().is_some()) {
                    rows.sort_by(|a, b| a.get(self.x).compare(b.get(self.x)));
                }
                vec![rows]
            }
        }
    }

    fn shapes(
        &self,
        figure: &Figure<'_>,
        rows: &[&Row],
        gap: f64,
        (slot, slots): (usize, usize),
    ) -> Result<Vec<Glyph>> {
        let (layer, frame) = (self.layer, self.frame);
        let share = match layer.kind {
            PlotKind::Bar => BAR_SHARE,
            PlotKind::Scatter | PlotKind::Line if !figure.axes[0].categories.is_empty() => DODGE_SHARE,
            _ => 0.0,
        };
        let shift = gap * share * ((slot as f64 + 0.5) / slots as f64 - 0.5);
        let points: Vec<Point> =
            rows.iter().map(|row| self.point(figure, row)).map(|(x, y)| (x + shift, y)).collect();
        let placed = || rows.iter().zip(points.iter().copied());
        let spans: Vec<Span> = placed().filter_map(|(row, point)| self.span(row, point)).collect();
        let is_marked = points.len() <= MAX_MARKED_POINTS && !(layer.dashed && spans.is_empty());
        Ok(match layer.kind {
            PlotKind::Line if is_marked => {
                vec![Glyph::Line(points.clone()), Glyph::Intervals(spans), Glyph::Points(points)]
            }
            PlotKind::Line => vec![Glyph::Band(spans), Glyph::Line(points)],
            PlotKind::Step => vec![
                Glyph::Band(staircase(&spans, |a, b| (b.0, a.1, a.2))),
                Glyph::Line(staircase(&points, |a, b| (b.0, a.1))),
            ],
            PlotKind::Bar => {
                vec![Glyph::Bars { tops: points, width: gap * share / slots as f64 }, Glyph::Intervals(spans)]
            }
            PlotKind::Band => vec![Glyph::Band(spans)],
            PlotKind::Segment => {
                let mut ends = frame.find_all(layer.end.as_ref().map_or(&[][..], |ends| ends))?;
                if figure.transposed {
                    ends.reverse();
                }
                let end = |row: &Row| {
                    (Self::place(figure, 0, row.get(ends[0])), Self::place(figure, 1, row.get(ends[1])))
                };
                vec![Glyph::Segments(placed().map(|(row, start)| [start, end(row)]).collect())]
            }
            PlotKind::Text => {
                let column = frame.find_all(layer.text.as_slice())?;
                let word = |row: &Row| category_name(&figure.spec.heading, row.get(column[0]));
                vec![Glyph::Words(placed().map(|(row, point)| (point, word(row))).collect())]
            }
            PlotKind::Heatmap => {
                let fill = frame.find(&layer.fill)?;
                let (text, grey) =
                    (frame.find_all(layer.text.as_slice())?, frame.find_all(layer.grey.as_slice())?);
                let tile = |(row, centre): (&&Row, Point)| {
                    let is_grey = grey.iter().any(|&column| is_set(row.get(column)));
                    let words =
                        text.iter().map(|&column| category_name(&figure.spec.heading, row.get(column)));
                    let fill = if is_grey { None } else { Some(row.get(fill).number()?) };
                    Some(Tile { centre, fill, text: words.collect() })
                };
                let cells = placed().filter_map(tile).collect();
                vec![Glyph::Tiles {
                    cells,
                    size: (gap, least_gap(&points.iter().map(|point| point.1).collect::<Vec<_>>())),
                }]
            }
            _ => {
                let error_of =
                    |row: &Row| row.get(frame.error_column(self.x)?).number().filter(|&error| error > 0.0);
                let across = placed().filter_map(|(row, (x, y))| {
                    error_of(row).map(|error| [(x - 2.0 * error, y), (x + 2.0 * error, y)])
                });
                vec![Glyph::Segments(across.collect()), Glyph::Intervals(spans), Glyph::Points(points)]
            }
        })
    }
}

/// Whether a cell holds text, or a number other than zero.
fn is_set(cell: &Cell) -> bool {
    !cell.is_blank() && cell.number() != Some(0.0)
}

fn category_name(heading: &Heading, cell: &Cell) -> String {
    let text = match cell {
        Cell::Number(number) => format_estimate(*number, None),
        _ => cell.to_string(),
    };
    heading.renamed(&text).map_or(text.clone(), str::to_owned)
}
