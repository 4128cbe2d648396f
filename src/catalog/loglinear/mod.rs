//! Log-linear targets, their samplers and model choice.

mod approximations;
mod borel;
mod common;
mod constants;
mod family;
mod fitted;
mod samplers;
mod select;
mod terms;

use super::{Catalog, Family, Method, Sampler};

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_family(Family::of::<family::LogLinearSettings>())
        .add_family(Family::of::<borel::BorelParadox>())
        .add_sampler(Sampler::of::<samplers::GibbsArsSettings>())
        .add_sampler(&samplers::BAYESIAN_IPF)
        .add_sampler(&samplers::BLOCK_INDEPENDENCE)
        .add_method(Method::of::<samplers::BlockRejections>())
        .add_method(Method::of::<constants::Factorised>())
        .add_method(Method::of::<constants::ConcentrationPath>())
        .add_method(&approximations::SCHWARZ)
        .add_method(Method::of::<approximations::CorrectedSchwarz>())
        .add_method(Method::of::<approximations::LaplaceInformation>())
        .add_method(Method::of::<approximations::PosteriorLaplace>())
        .add_method(Method::of::<approximations::Raftery>())
        .add_method(&fitted::FITTED_COUNTS)
        .add_method(Method::of::<select::Select>())
        .add_method(Method::of::<terms::SelectTerms>())
        .add_method(Method::of::<terms::JumpTerms>())
        .add_method(Method::of::<terms::CarlinChib>())
        .add_method(Method::of::<terms::SelectDirected>());
}
