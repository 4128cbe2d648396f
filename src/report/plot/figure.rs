//! A figure as marks in the data's own coordinates, before any layout.

use crate::error::Result;
use crate::experiment::{LayerSpec, PlotSpec};

const MAX_PANELS: usize = 64;

pub type Point = (f64, f64);
/// An x with a low and a high y.
pub type Span = (f64, f64, f64);

#[derive(Debug, Clone)]
pub enum Glyph {
    /// Broken wherever a point is not finite.
    Line(Vec<Point>),
    Points(Vec<Point>),
    Intervals(Vec<Span>),
    Band(Vec<Span>),
    Bars {
        tops: Vec<Point>,
        width: f64,
    },
    Segments(Vec<[Point; 2]>),
    Words(Vec<(Point, String)>),
    Tiles {
        cells: Vec<Tile>,
        size: Point,
    },
}

/// A cell of a heatmap.
#[derive(Debug, Clone)]
pub struct Tile {
    pub centre: Point,
    /// `None` for a cell that is greyed out.
    pub fill: Option<f64>,
    pub text: String,
}

impl Glyph {
    /// The points that the axes must reach.
    pub fn extent(&self) -> Vec<Point> {
        match self {
            Self::Line(points) | Self::Points(points) => points.clone(),
            Self::Intervals(spans) | Self::Band(spans) => {
                spans.iter().flat_map(|&(x, low, high)| [(x, low), (x, high)]).collect()
            }
            Self::Bars { tops, width } => {
                tops.iter().flat_map(|&(x, y)| [(x - width / 2.0, y), (x + width / 2.0, 0.0)]).collect()
            }
            Self::Segments(segments) => segments.concat(),
            Self::Words(words) => words.iter().map(|(point, _)| *point).collect(),
            Self::Tiles { cells, size: (width, height) } => {
                let corners = |&Tile { centre: (x, y), .. }: &Tile| {
                    [-0.5, 0.5].map(|side| (x + side * width, y + side * height))
                };
                cells.iter().flat_map(corners).collect()
            }
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Style {
    /// A place in the palette; black if absent.
    pub colour: Option<usize>,
    pub dashed: bool,
    /// Thin and see-through, for many overlapping marks.
    pub faint: bool,
}

#[derive(Debug, Clone)]
pub struct Mark {
    pub shape: Glyph,
    pub style: Style,
    /// Its entry in the legend.
    pub key: Option<usize>,
}

#[derive(Debug, Clone, Default)]
pub struct Panel {
    pub title: String,
    pub marks: Vec<Mark>,
    /// The panel's own labels, in place of the figure's.
    pub labels: [String; 2],
}

#[derive(Debug, Clone, Default)]
pub struct Axis {
    pub label: String,
    /// The names at 0, 1, 2, ..., if the axis is not numeric.
    pub categories: Vec<String>,
    /// Whether panels have their own ranges, unless the plot says otherwise.
    pub free: bool,
    /// Whether ticks should fall on whole numbers.
    pub whole: bool,
}

impl Axis {
    pub fn category(&mut self, name: String) -> f64 {
        position_or_push(&mut self.categories, name) as f64
    }
}

pub struct Figure<'a> {
    pub spec: &'a PlotSpec,
    /// In reading order. A panel without a title or marks is a gap, in a grid of pairs.
    pub panels: Vec<Panel>,
    pub axes: [Axis; 2],
    /// Whether x runs down the page and y across it.
    pub transposed: bool,
    /// The side of a square grid of pairs.
    pub pairs: Option<usize>,
    pub legend: Vec<String>,
    pub fill_label: String,
    colours: Vec<String>,
}

impl<'a> Figure<'a> {
    pub fn new(spec: &'a PlotSpec) -> Self {
        let (panels, axes, legend, colours) = (Vec::new(), Default::default(), Vec::new(), Vec::new());
        Self {
            spec,
            panels,
            axes,
            transposed: false,
            pairs: None,
            legend,
            fill_label: String::new(),
            colours,
        }
    }

    /// The panel with this title, added if it is new.
    pub fn panel(&mut self, title: String) -> Result<usize> {
        if let Some(position) = self.panels.iter().position(|panel| panel.title == title) {
            return Ok(position);
        }
        if self.panels.len() == MAX_PANELS {
            return Err(self
                .spec
                .heading
                .place
                .error(format!("the plot would have over {MAX_PANELS} panels")));
        }
        self.panels.push(Panel { title, ..Panel::default() });
        Ok(self.panels.len() - 1)
    }

    /// The style and legend entry of a layer's marks, given the name of their colour, if any.
    /// Layers share a colour wherever they share its name.
    pub fn style(&mut self, layer: &LayerSpec, colour_name: &str) -> (Style, Option<usize>) {
        let name = if colour_name.is_empty() { &layer.label } else { colour_name };
        let colour = match name {
            "" if self.spec.layers.len() == 1 => Some(0),
            "" if self
                .spec
                .layers
                .iter()
                .any(|other| !other.colour.is_empty() || !other.label.is_empty()) =>
            {
                None
            }
            _ => Some(position_or_push(&mut self.colours, name.to_owned())),
        };
        let parts: Vec<&str> =
            [colour_name, &layer.label].into_iter().filter(|part| !part.is_empty()).collect();
        (Style { colour, dashed: layer.dashed, faint: false }, self.legend_entry(parts.join(", ")))
    }

    pub fn legend_entry(&mut self, text: String) -> Option<usize> {
        (!text.is_empty()).then(|| position_or_push(&mut self.legend, text))
    }

    /// Labels the axes that have no label yet.
    pub fn label(&mut self, labels: [String; 2]) {
        for (axis, label) in self.axes.iter_mut().zip(labels).filter(|(axis, _)| axis.label.is_empty()) {
            axis.label = label;
        }
    }
}

fn position_or_push(names: &mut Vec<String>, name: String) -> usize {
    names.iter().position(|known| *known == name).unwrap_or_else(|| {
        names.push(name);
        names.len() - 1
    })
}
