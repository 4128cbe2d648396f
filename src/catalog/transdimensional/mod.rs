//! Reversible jump and Dirichlet processes.

mod bivariate_mixture;
mod change_points;
mod common;
mod dirichlet_mixture;
mod dirichlet_process;
mod reversible_jump;
mod skew_normal;
mod toy;

pub(super) use common::{LARGEST, Observations, column};

pub(super) use common::PlanSettings;

use super::{Catalog, Family, Method};

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_family(Family::of::<toy::ToySettings>())
        .add_family(Family::of::<skew_normal::SkewNormalSettings>())
        .add_family(Family::of::<change_points::ChangePointSettings>())
        .add_family(Family::of::<bivariate_mixture::BivariateMixtureSettings>())
        .add_family(Family::of::<dirichlet_process::DirichletProcessSettings>())
        .add_family(Family::of::<dirichlet_mixture::DirichletMixtureSettings>())
        .add_method(Method::of::<reversible_jump::ReversibleJumpSettings>())
        .add_method(Method::of::<skew_normal::BridgeEachModel>())
        .add_method(Method::of::<dirichlet_process::SimulateProcess>())
        .add_method(Method::of::<dirichlet_mixture::PartitionMcmc>());
}
