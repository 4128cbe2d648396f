//! Log-linear targets, their samplers and model choice.

mod approximations;
mod borel;
mod constants;
mod family;
mod fitted;
mod samplers;
mod select;

use super::{Catalog, Job};
use crate::error::Result;
use crate::models::Target;
use crate::models::loglinear::LogLinear;

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_family(&family::LOG_LINEAR)
        .add_family(&borel::BOREL_PARADOX)
        .add_sampler(&samplers::GIBBS_ARS)
        .add_sampler(&samplers::BAYESIAN_IPF)
        .add_sampler(&samplers::BLOCK_INDEPENDENCE)
        .add_method(&samplers::BLOCK_REJECTIONS)
        .add_method(&constants::FACTORISED)
        .add_method(&constants::CONCENTRATION_PATH)
        .add_method(&approximations::SCHWARZ)
        .add_method(&approximations::CORRECTED_SCHWARZ)
        .add_method(&approximations::LAPLACE_INFORMATION)
        .add_method(&approximations::POSTERIOR_LAPLACE)
        .add_method(&approximations::RAFTERY)
        .add_method(&fitted::FITTED_COUNTS)
        .add_method(&select::SELECT);
}

const THESIS: &str = "Grigsby (2001), Bayesian Inference for Log-Linear Models";

fn log_linear(target: &dyn Target) -> Result<&LogLinear> {
    target.downcast("a log-linear target")
}

fn target_of<'a>(job: &Job<'a>) -> Result<&'a LogLinear> {
    log_linear(job.target())
}
