//! Output that looks like a sampler's, but is not of the posterior.

use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Approximation {
    Variational,
    Pathfinder,
    Laplace,
    Optimiser,
    /// CmdStanR gives the first three the same columns.
    Unnamed,
}

impl Approximation {
    /// From the `method` in the header of a Stan CSV file.
    pub(super) fn of_method(method: &str) -> Option<Self> {
        match method {
            "variational" | "meanfield" | "fullrank" => Some(Self::Variational),
            "pathfinder" => Some(Self::Pathfinder),
            "laplace" => Some(Self::Laplace),
            "optimize" | "optim" => Some(Self::Optimiser),
            _ => None,
        }
    }

    /// From the columns that only these methods write.
    pub(super) fn of_columns(names: &[String]) -> Option<Self> {
        let signs = [
            ("log_g__", Self::Variational),
            ("path__", Self::Pathfinder),
            ("log_q__", Self::Laplace),
            ("converged__", Self::Optimiser),
            ("lp_approx__", Self::Unnamed),
            ("log_p__", Self::Unnamed),
        ];
        signs.into_iter().find(|(sign, _)| names.iter().any(|name| name == sign)).map(|(_, method)| method)
    }

    /// From `lp__`, where one run has no other column of Stan's. Variational output leaves it at 0,
    /// and an optimiser writes its last point, or a path that only climbs.
    pub(super) fn of_log_density(values: &[f64]) -> Option<Self> {
        /// A chain's log density is in order by chance once in 40,320 runs of this length.
        const SHORTEST_PATH: usize = 8;
        let rises = values.windows(2).filter(|pair| pair[0] < pair[1]).count();
        if values.len() == 1 || (values.is_sorted() && rises + 1 >= SHORTEST_PATH) {
            Some(Self::Optimiser)
        } else {
            values.iter().all(|&value| value == 0.0).then_some(Self::Variational)
        }
    }
}

impl fmt::Display for Approximation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Variational => "the output of a variational approximation",
            Self::Pathfinder => "the output of Pathfinder's variational approximation",
            Self::Laplace => "the output of a Laplace approximation",
            Self::Optimiser => "the output of an optimiser (Stan's `optimize`)",
            Self::Unnamed => "the output of a variational, Pathfinder or Laplace approximation",
        })
    }
}
