//! What a density does when it cannot be evaluated.

use std::cell::RefCell;

use crate::error::{Error, Result};

/// Why a density has no value at a point.
///
/// ```
/// use bayesbench::{Density, DensityError};
///
/// struct Root;
///
/// impl Density for Root {
///     fn dimension(&self) -> usize {
///         1
///     }
///
///     fn log_density(&mut self, x: &[f64]) -> f64 {
///         let root = Some(x[0].sqrt()).filter(|root| !root.is_nan());
///         root.map_or_else(|| DensityError::Recoverable("no real root".into()).report(), |root| -root)
///     }
/// }
///
/// assert_eq!(Root.log_density(&[-1.0]), f64::NEG_INFINITY);
/// ```
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DensityError {
    /// The point is rejected, as if its density were zero. The job counts such `rejected_points`.
    #[error("{0}")]
    Recoverable(String),
    /// The job fails with this message.
    #[error("{0}")]
    Fatal(String),
}

/// The points that densities rejected.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Rejections {
    pub count: u64,
    pub first_reason: Option<String>,
}

#[derive(Default)]
struct Reported {
    rejections: Rejections,
    fatal: Option<String>,
}

thread_local! {
    // A job or chain owns its thread, so inner loops can go on passing plain numbers.
    static REPORTED: RefCell<Reported> = RefCell::default();
}

impl DensityError {
    /// Tells the job that is running on this thread, and gives the log density to return: minus
    /// infinity for a recoverable error, and NaN for a fatal one.
    pub fn report(self) -> f64 {
        REPORTED.with_borrow_mut(|reported| match self {
            Self::Recoverable(reason) => {
                reported.rejections.count += 1;
                reported.rejections.first_reason.get_or_insert(reason);
                f64::NEG_INFINITY
            }
            Self::Fatal(reason) => {
                reported.fatal.get_or_insert(reason);
                f64::NAN
            }
        })
    }
}

/// The fatal error that a density has reported on this thread, if any has.
pub(super) fn check_fatal() -> Result<()> {
    REPORTED.with_borrow(|reported| reported.fatal.as_ref().map_or(Ok(()), |why| Err(Error::failed(why))))
}

/// Adds what another thread rejected to this thread's count.
pub(super) fn report_rejections(more: Rejections) {
    REPORTED.with_borrow_mut(|Reported { rejections, .. }| {
        rejections.count += more.count;
        rejections.first_reason = rejections.first_reason.take().or(more.first_reason);
    });
}

/// Runs `work` and counts the points rejected in it. A fatal error replaces whatever it returns.
/// Each thread that evaluates a density needs its own call.
pub fn watch_density<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, Rejections)> {
    let outer = REPORTED.take();
    let result = work();
    let Reported { rejections, fatal } = REPORTED.replace(outer);
    fatal.map_or(result, |why| Err(Error::failed(why))).map(|value| (value, rejections))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::checkpoint;

    #[test]
    fn rejections_are_counted_and_a_fatal_error_outranks_the_result() {
        let reject = |why: &str| DensityError::Recoverable(why.into()).report();
        let (_, rejections) = watch_density(|| Ok([reject("a"), reject("b")])).unwrap();
        assert_eq!(rejections, Rejections { count: 2, first_reason: Some("a".into()) });

        let ignored = watch_density(|| {
            DensityError::Fatal("no licence".into()).report();
            assert!(checkpoint().is_err());
            Ok(1.0)
        });
        assert_eq!(ignored, Err(Error::failed("no licence")));
        assert!(checkpoint().is_ok());
    }
}
