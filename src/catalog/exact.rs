//! The method that reports a target's closed forms.

use super::{About, Method};

pub(super) static EXACT: Method = Method::new(
    About::new(
        "exact",
        "The closed forms of a target, or what quadrature or enumeration gives in their place.",
    ),
    |job| job.target().exact(),
);
