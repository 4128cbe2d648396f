//! How a check becomes a status.

use crate::output::Status;

/// `Unreliable` for the given reason if `doubtful`, and otherwise `Ok`.
pub fn doubt(doubtful: bool, reason: impl FnOnce() -> String) -> Status {
    if doubtful { Status::Unreliable(reason()) } else { Status::Ok }
}
