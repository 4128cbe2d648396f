//! The words that the harness's own keys choose among, with their meanings.

use std::path::Path;

use crate::named::Named;

crate::choices! {
    /// A kind of file that a plot can be written as.
    #[non_exhaustive]
    pub enum FigureFormat {
        /// What the pages show. It is always written.
        Svg = "svg",
        /// Vector shapes and an embedded font, for LaTeX and journals.
        Pdf = "pdf",
        /// 288 pixels to the inch, for slides.
        Png = "png",
    }
}

impl FigureFormat {
    /// The format that a file's name ends in.
    pub fn of_file(path: &Path) -> Option<Self> {
        Self::named(&path.extension()?.to_str()?.to_lowercase()).ok()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DrawFormat {
    Csv,
    Parquet,
}

pub const DRAW_FORMATS: &[(&str, DrawFormat)] = &[("csv", DrawFormat::Csv), ("parquet", DrawFormat::Parquet)];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PlotKind {
    Line,
    Step,
    Scatter,
    Bar,
    Band,
    Segment,
    Text,
    Heatmap,
    Density,
    Histogram,
    Trace,
    Acf,
    Rank,
    Pairs,
}

pub const KINDS: &[(&str, PlotKind)] = &[
    ("line", PlotKind::Line),
    ("step", PlotKind::Step),
    ("scatter", PlotKind::Scatter),
    ("bar", PlotKind::Bar),
    ("band", PlotKind::Band),
    ("segment", PlotKind::Segment),
    ("text", PlotKind::Text),
    ("heatmap", PlotKind::Heatmap),
    ("density", PlotKind::Density),
    ("histogram", PlotKind::Histogram),
    ("trace", PlotKind::Trace),
    ("acf", PlotKind::Acf),
    ("rank", PlotKind::Rank),
    ("pairs", PlotKind::Pairs),
];

pub const FREE_AXES: &[(&str, [bool; 2])] =
    &[("none", [false, false]), ("x", [true, false]), ("y", [false, true]), ("both", [true, true])];

impl PlotKind {
    /// Whether it summarises a sample of `variables`, where the others draw each row.
    pub fn shows_draws(self) -> bool {
        matches!(self, Self::Density | Self::Histogram | Self::Trace | Self::Acf | Self::Rank | Self::Pairs)
    }

    pub(super) fn required_keys(self) -> &'static [&'static str] {
        match self {
            Self::Line | Self::Step | Self::Scatter | Self::Bar => &["x"],
            Self::Band => &["x", "low", "high"],
            Self::Segment => &["x", "y", "x_end", "y_end"],
            Self::Text => &["x", "y", "text"],
            Self::Heatmap => &["x", "y"],
            _ => &[],
        }
    }
}
