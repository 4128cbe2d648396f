//! The priors that can be named, and their spelling.

use std::str::FromStr;

use crate::error::{Error, Result, unknown_name};

/// The range of a Dirichlet alpha and of a log-normal K within which doubles keep enough digits.
pub const PARAMETER_RANGE: (f64, f64) = (1e-8, 1e8);

/// A prior for the parameters of every log-linear model of a table.
#[derive(Debug, Clone, PartialEq)]
pub enum Prior {
    /// Conditional Dirichlet, prod p(i)^alpha(i), with one alpha for all cells or one for each.
    Dirichlet(Vec<f64>),
    /// Conditional Dirichlet with alpha = 1 / cells.
    Perks,
    /// The square root of the determinant of the unit information.
    Jeffreys,
    /// Normal with variance K x cells on orthonormal contrasts (Dellaportas and Forster, 1999).
    LogNormal(f64),
}

impl Prior {
    /// Refuses a list of alphas that does not fit a table of `cells` cells.
    pub fn check(&self, cells: usize) -> Result<()> {
        match self {
            Self::Dirichlet(alpha) if alpha.len() != 1 && alpha.len() != cells => Err(Error::input(format!(
                "the prior lists {} values of alpha; give one, or one for each of the {cells} cells",
                alpha.len()
            ))),
            _ => Ok(()),
        }
    }

    /// Each cell's alpha, if the prior is conditional Dirichlet.
    pub fn alpha(&self, cells: usize) -> Option<Vec<f64>> {
        match self {
            Self::Dirichlet(alpha) => Some(alpha.iter().copied().cycle().take(cells).collect()),
            Self::Perks => Some(vec![1.0 / cells as f64; cells]),
            Self::Jeffreys | Self::LogNormal(_) => None,
        }
    }
}

impl FromStr for Prior {
    type Err = Error;

    /// Reads `dirichlet:ALPHA`, `dirichlet:ALPHA,ALPHA,...`, `perks`, `jeffreys` or `log-normal[:K]`.
    fn from_str(text: &str) -> Result<Self> {
        let (name, argument) = text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)));
        match (name.trim().to_lowercase().as_str(), argument) {
            ("perks", None) => Ok(Self::Perks),
            ("jeffreys", None) => Ok(Self::Jeffreys),
            ("log-normal", None) => Ok(Self::LogNormal(2.0)),
            ("log-normal", Some(scale)) => parameter(scale).map(Self::LogNormal),
            ("dirichlet", Some(list)) => {
                list.split(',').map(parameter).collect::<Result<_>>().map(Self::Dirichlet)
            }
            ("dirichlet", None) => Err(Error::input("`dirichlet` needs its alpha, as in `dirichlet:1/2`")),
            (name @ ("perks" | "jeffreys"), Some(_)) => {
                Err(Error::input(format!("the prior `{name}` takes no parameter")))
            }
            _ => Err(Error::input(unknown_name(
                "prior",
                name,
                ["dirichlet", "perks", "jeffreys", "log-normal"],
            ))),
        }
    }
}

fn parameter(text: &str) -> Result<f64> {
    let (least, most) = PARAMETER_RANGE;
    let positive = |part: &str| part.trim().parse::<f64>().ok().filter(|&value| value > 0.0);
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    let value = positive(top).zip(positive(bottom)).map(|(top, bottom)| top / bottom);
    value.filter(|value| (least..=most).contains(value)).ok_or_else(|| {
        let text = text.trim();
        Error::input(format!(
            "a prior's parameter is a number or fraction from {least:e} to {most:e}, not `{text}`"
        ))
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::fixed_cases;
    use super::*;

    #[test]
    fn reads_each_spelling() {
        assert_eq!("dirichlet:1/64".parse(), Ok(Prior::Dirichlet(vec![0.015625])));
        assert_eq!("dirichlet: 1, 2.5".parse(), Ok(Prior::Dirichlet(vec![1.0, 2.5])));
        assert_eq!(" Perks".parse(), Ok(Prior::Perks));
        assert_eq!("log-normal".parse(), Ok(Prior::LogNormal(2.0)));
    }

    #[test]
    fn refuses_what_is_no_proper_prior() {
        for tail in
            ["", ":", ":0", ":-1", ":1/0", ":-1/-2", ":nan", ":inf", ":inf/inf", ":1e-300", ":0,5", ":1,"]
        {
            assert!(format!("dirichlet{tail}").parse::<Prior>().is_err(), "{tail}");
        }
        assert!("perks:2".parse::<Prior>().is_err());
        assert!("jefreys".parse::<Prior>().unwrap_err().to_string().contains("did you mean `jeffreys`"));
        assert!(Prior::Dirichlet(vec![1.0, 2.0]).check(4).is_err());
    }

    proptest! {
        #![proptest_config(fixed_cases(2000))]

        #[test]
        fn whatever_is_accepted_is_positive_and_finite(
            text in "(dirichlet|log-normal|perks):?([0-9eE.,/ +-]|inf|nan){0,6}|\\PC{0,12}"
        ) {
            let values = match text.parse() {
                Ok(Prior::Dirichlet(alpha)) => alpha,
                Ok(Prior::LogNormal(scale)) => vec![scale],
                _ => vec![],
            };
            prop_assert!(values.iter().all(|value| value.is_normal() && *value > 0.0));
        }
    }
}
