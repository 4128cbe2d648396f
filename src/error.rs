//! The one error type. Its variant decides what the harness and the exit status make of it.

use std::fmt::Display;
use std::path::Path;

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something could not be done.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The user's file or arguments are wrong. A command exits with status 2.
    #[error("{0}")]
    Input(String),
    /// One setting is wrong. In an experiment, the harness adds the file and the line of `key`.
    #[error("`{key}`: {message}")]
    Setting {
        /// The key, as written in TOML.
        key: String,
        /// What is wrong with its value.
        message: String,
    },
    /// The method does not apply to the target. The job is skipped, which is no failure.
    #[error("{0}")]
    NotApplicable(String),
    /// A computation or a write failed. A command exits with status 1.
    #[error("{0}")]
    Failed(String),
    /// The caller's [`Monitor`](crate::Monitor) cancelled the work.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// An [`Error::Input`].
    pub fn input(message: impl Display) -> Self {
        Self::Input(message.to_string())
    }

    /// An [`Error::Setting`].
    pub fn setting(key: &str, message: impl Display) -> Self {
        Self::Setting { key: key.to_owned(), message: message.to_string() }
    }

    /// An [`Error::NotApplicable`].
    pub fn not_applicable(reason: impl Display) -> Self {
        Self::NotApplicable(reason.to_string())
    }

    /// An [`Error::Failed`].
    pub fn failed(message: impl Display) -> Self {
        Self::Failed(message.to_string())
    }

    pub(crate) fn reading(path: &Path, cause: impl Display) -> Self {
        Self::Input(format!("cannot read {}: {cause}", path.display()))
    }

    pub(crate) fn writing(path: &Path, cause: impl Display) -> Self {
        Self::Failed(format!("cannot write {}: {cause}", path.display()))
    }
}

/// "unknown WHAT `name`", with the nearest known name, or else all of them.
pub(crate) fn unknown_name<S: AsRef<str>>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = S>,
) -> String {
    const MOST_LISTED: usize = 40;
    let known: Vec<String> = known.into_iter().map(|k| k.as_ref().to_owned()).collect();
    let likeness =
        |other: &str| strsim::normalized_damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest {
        None => format!("unknown {what} `{name}`; there are none to choose from"),
        Some(nearest) if likeness(nearest) >= 0.55 => {
            format!("unknown {what} `{name}`; did you mean `{nearest}`?")
        }
        Some(_) => {
            let more = if known.len() > MOST_LISTED { ", ..." } else { "" };
            let listed = known[..known.len().min(MOST_LISTED)].join(", ");
            format!("unknown {what} `{name}`; the choices are {listed}{more}")
        }
    }
}

/// Runs `work`, and turns a panic in it into an [`Error::Failed`].
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message =
            panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
        Err(Error::failed(format!("panicked: {}", message.unwrap_or("no message"))))
    })
}
