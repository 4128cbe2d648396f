//! Log-linear models as free choices of terms, with or without their margins, under normal priors
//! and their scale mixtures. Albert (1996); Dellaportas and Forster (1999); Grigsby (2001), section 2.4.

mod chains;
mod density;
mod evidence;
mod mixture;
mod space;

pub use space::{TermPrior, TermSpace};
