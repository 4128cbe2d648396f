//! The choices that name a default Bayes factor.

use std::str::FromStr;

use crate::named::Named;

/// A way to fix the constant that improper priors leave in a Bayes factor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    Arithmetic,
    Geometric,
    Median,
    /// The arithmetic factor, always through the encompassing model.
    Encompassing,
    /// The median of each model's trained posterior probability, scaled to add up to one.
    MedianProbability,
    Fractional,
    /// Spiegelhalter and Smith's imaginary training sample.
    Imaginary,
    Bic,
}

impl Named for Variant {
    const NAMES: &[&str] = &[
        "arithmetic",
        "geometric",
        "median",
        "encompassing",
        "median-probability",
        "fractional",
        "imaginary",
        "bic",
    ];
    const ALL: &[Self] = &[
        Self::Arithmetic,
        Self::Geometric,
        Self::Median,
        Self::Encompassing,
        Self::MedianProbability,
        Self::Fractional,
        Self::Imaginary,
        Self::Bic,
    ];
}

impl Variant {
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// Whether it averages over training samples.
    pub fn is_intrinsic(self) -> bool {
        !matches!(self, Self::Fractional | Self::Imaginary | Self::Bic)
    }
}

/// The model against which every other is trained.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Base {
    /// The full model, unless it is no candidate and there is a null model.
    #[default]
    Auto,
    Full,
    Null,
}

impl Named for Base {
    const NAMES: &[&str] = &["auto", "full", "null"];
    const ALL: &[Self] = &[Self::Auto, Self::Full, Self::Null];
}

/// The fraction b of the likelihood that trains the prior, with m the minimal size (O'Hagan, 1995).
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Fraction {
    /// m / n.
    #[default]
    Minimal,
    /// max(m, sqrt n) / n: O'Hagan's choice where robustness matters.
    OHagan,
    /// max(m, log n) / n: his intermediate choice.
    Log,
    Given(f64),
}

impl FromStr for Fraction {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
        match (text, top.trim().parse::<f64>(), bottom.trim().parse::<f64>()) {
            ("minimal", ..) => Ok(Self::Minimal),
            ("ohagan", ..) => Ok(Self::OHagan),
            ("log", ..) => Ok(Self::Log),
            (_, Ok(top), Ok(bottom)) if top > 0.0 && top / bottom > 0.0 && top <= bottom => {
                Ok(Self::Given(top / bottom))
            }
            _ => Err(format!("`{text}` is not minimal, ohagan, log, or a number above 0 and at most 1")),
        }
    }
}
