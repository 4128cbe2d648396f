//! The choices that name a default Bayes factor.

use std::fmt;
use std::str::FromStr;

use crate::choices;
use crate::named::Named;

choices! {
    /// A way to fix the constant that improper priors leave in a Bayes factor.
    #[non_exhaustive]
    pub enum Variant {
        /// The intrinsic factor that takes the arithmetic mean over training samples.
        Arithmetic = "arithmetic",
        /// The one that takes their geometric mean.
        Geometric = "geometric",
        /// The one that takes their median.
        Median = "median",
        /// The arithmetic factor, always through the encompassing model.
        Encompassing = "encompassing",
        /// The median of each model's trained posterior probability, scaled to add up to one.
        MedianProbability = "median-probability",
        /// O'Hagan's, which trains on a fraction of the likelihood.
        Fractional = "fractional",
        /// Spiegelhalter and Smith's imaginary training sample.
        Imaginary = "imaginary",
        /// Schwarz's approximation.
        Bic = "bic",
    }

    /// The model against which every other is trained.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Base {
        /// The full model, unless it is no candidate and there is a null model.
        #[default]
        Auto = "auto",
        /// The model that holds all the others.
        Full = "full",
        /// The model that all the others hold.
        Null = "null",
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Variant {
    /// Whether it averages over training samples.
    pub fn is_intrinsic(self) -> bool {
        !matches!(self, Self::Fractional | Self::Imaginary | Self::Bic)
    }
}

/// The fraction b of the likelihood that trains the prior, with m the minimal size (O'Hagan, 1995).
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Fraction {
    /// m / n.
    #[default]
    Minimal,
    /// max(m, sqrt n) / n: O'Hagan's choice where robustness matters.
    OHagan,
    /// max(m, log n) / n: his intermediate choice.
    Log,
    /// A number above 0 and at most 1.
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
