//! What a job returns: estimates (scalars and vectors), series to plot, and draws.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::numerics::Draws;

/// How far an estimate can be trusted.
// Stored by position: add variants at the end only.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Status {
    /// The method's own checks passed.
    Ok,
    /// A value that the method's own checks doubt. Summaries include it and count it as flagged.
    Unreliable(String),
    /// An iteration did not finish. Summaries leave it out and count it as a failure.
    NotConverged(String),
    /// There is no such value. Summaries leave it out and count it as a failure.
    Undefined(String),
}

impl Status {
    /// Whether the value may enter summaries and Bayes factors.
    pub fn is_usable(&self) -> bool {
        matches!(self, Self::Ok | Self::Unreliable(_))
    }

    /// The status of something computed from two estimates.
    #[must_use]
    pub fn worse(self, other: Self) -> Self {
        let rank = |status: &Self| u8::from(*status != Self::Ok) + u8::from(!status.is_usable());
        if rank(&other) > rank(&self) { other } else { self }
    }
}

impl Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ok => f.write_str("ok"),
            Self::Unreliable(why) => write!(f, "unreliable: {why}"),
            Self::NotConverged(why) => write!(f, "not converged: {why}"),
            Self::Undefined(why) => write!(f, "undefined: {why}"),
        }
    }
}

/// A number with its Monte Carlo error and status.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate itself.
    pub value: f64,
    /// Its standard error: 0 when exact, `None` when unknown.
    pub std_error: Option<f64>,
    /// How far it can be trusted.
    pub status: Status,
}

impl Estimate {
    /// A value without error.
    pub fn exact(value: f64) -> Self {
        Self::simulated(value, 0.0)
    }

    /// A Monte Carlo estimate.
    pub fn simulated(value: f64, std_error: f64) -> Self {
        Self { value, std_error: Some(std_error), status: Status::Ok }
    }

    /// An approximation or a diagnostic, whose error is unknown.
    pub fn approximate(value: f64) -> Self {
        Self { value, std_error: None, status: Status::Ok }
    }

    /// No value, for the given reason.
    pub fn undefined(reason: impl Display) -> Self {
        Self::approximate(f64::NAN).with_status(Status::Undefined(reason.to_string()))
    }

    /// The same estimate with the worse of its status and `status`.
    #[must_use]
    pub fn with_status(mut self, status: Status) -> Self {
        self.status = self.status.worse(status);
        self
    }

    /// The sum of two independent estimates.
    #[must_use]
    pub fn plus(&self, other: &Self) -> Self {
        Self {
            value: self.value + other.value,
            std_error: self.std_error.zip(other.std_error).map(|(a, b)| a.hypot(b)),
            status: self.status.clone().worse(other.status.clone()),
        }
    }

    /// The difference of two independent estimates.
    #[must_use]
    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&Self { value: -other.value, ..other.clone() })
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Column {
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

impl Column {
    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(values) => values.len(),
            Self::Texts(values) => values.len(),
        }
    }
}

/// Named columns of equal length, such as a curve, for plots and tables to draw on.
/// A series is not compared with a truth and is no part of `estimates.csv`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Series {
    pub(crate) name: String,
    pub(crate) columns: Vec<(String, Column)>,
}

impl Series {
    /// An empty series, which experiments select with `from = "NAME"`.
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), columns: Vec::new() }
    }

    /// Adds a column of numbers.
    #[must_use]
    pub fn numbers(mut self, name: &str, values: impl IntoIterator<Item = f64>) -> Self {
        self.columns.push((name.to_owned(), Column::Numbers(values.into_iter().collect())));
        self
    }

    /// Adds a column of text.
    #[must_use]
    pub fn texts(mut self, name: &str, values: impl IntoIterator<Item = impl Display>) -> Self {
        let texts = values.into_iter().map(|value| value.to_string()).collect();
        self.columns.push((name.to_owned(), Column::Texts(texts)));
        self
    }

    pub(crate) fn text_column(&self, name: &str) -> Option<&[String]> {
        self.columns.iter().find_map(|(key, column)| match column {
            Column::Texts(values) if key == name => Some(values.as_slice()),
            _ => None,
        })
    }

    /// The column of numbers with this name.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        self.columns.iter().find_map(|(key, column)| match column {
            Column::Numbers(values) if key == name => Some(values.as_slice()),
            _ => None,
        })
    }
}

/// Everything that one job found.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Output {
    pub(crate) estimates: Vec<(String, Estimate)>,
    pub(crate) series: Vec<Series>,
    pub(crate) draws: Option<Draws>,
}

impl Output {
    /// Adds a scalar.
    pub fn push(&mut self, quantity: &str, estimate: Estimate) {
        self.estimates.push((quantity.to_owned(), estimate));
    }

    /// Adds one element of a vector, as the quantity `name[index]`.
    pub fn push_element(&mut self, name: &str, index: impl Display, estimate: Estimate) {
        self.estimates.push((format!("{name}[{index}]"), estimate));
    }

    /// Adds a series. Several may share a name, and are then stacked.
    pub fn push_series(&mut self, series: Series) {
        self.series.push(series);
    }

    /// Attaches draws. The harness keeps them only if the experiment plots or saves them.
    pub fn set_draws(&mut self, draws: Draws) {
        self.draws = Some(draws);
    }

    /// The estimate of a quantity, such as `log_evidence` or `mean[mu]`.
    pub fn get(&self, quantity: &str) -> Option<&Estimate> {
        self.estimates().find(|(name, _)| *name == quantity).map(|(_, estimate)| estimate)
    }

    /// Every quantity with its estimate, in the order in which they were added.
    pub fn estimates(&self) -> impl Iterator<Item = (&str, &Estimate)> + Clone {
        self.estimates.iter().map(|(name, estimate)| (name.as_str(), estimate))
    }

    /// The first series with this name.
    pub fn series(&self, name: &str) -> Option<&Series> {
        self.series.iter().find(|series| series.name == name)
    }

    /// The draws, if the method made any.
    pub fn draws(&self) -> Option<&Draws> {
        self.draws.as_ref()
    }
}

/// Splits `mean[theta[1]]` into `mean` and `theta[1]`.
pub(crate) fn split_quantity(quantity: &str) -> (&str, Option<&str>) {
    match quantity.strip_suffix(']').and_then(|open| open.split_once('[')) {
        Some((name, index)) => (name, Some(index)),
        None => (quantity, None),
    }
}
