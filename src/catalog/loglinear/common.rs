//! What the entries for log-linear targets share.

use crate::catalog::Job;
use crate::error::Result;
use crate::models::Target;
use crate::models::capabilities::needed;
use crate::models::loglinear::LogLinear;

pub const THESIS: &str = "Grigsby (2001), Bayesian Inference for Log-Linear Models";

pub fn log_linear(target: &dyn Target) -> Result<&LogLinear> {
    needed(target.capabilities().log_linear, "a log-linear target")
}

pub fn target_of<'a>(job: &Job<'a>) -> Result<&'a LogLinear> {
    log_linear(job.target())
}
