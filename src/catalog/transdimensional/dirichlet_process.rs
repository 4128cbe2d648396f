//! The Dirichlet process as a prior, and its constructions.

use super::common::optional_count;
use crate::catalog::{About, Family, Job, Method, Param, Settings};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::transdimensional::partitions::{Construction, PartitionPrior, Process};
use crate::output::Output;

pub const COMPONENTS: Param =
    Param::count("components", "M, for a multinomial process. Left out, it is infinite.").optional();

pub static DIRICHLET_PROCESS: Family = Family::new(
    About::new("dirichlet-process", "Draws from a random measure G: a Dirichlet process, or a multinomial one.")
        .details(
            "K is the number of distinct draws. `exact` and `simulate-process` report `mean[K]`, \
             `probability[K]`, `partition_probability`, and `mean[G]` and `variance[G]` of G(A). For finite M, \
             `exact` adds `distance_to_limit`: the total variation between the laws of K at M and at infinity.",
        )
        .citation("Nicholls, SC7 Bayes Methods, sheet 4, questions 2 and 4 to 6")
        .params(&[
            Param::count("size", "The number of draws, n.").range(1.0, 1e5),
            Param::real("concentration", "alpha.").default("1").range(1e-9, 1e6),
            COMPONENTS,
            Param::real("base_probability", "H(A), the base measure of a set A.").default("1/2").range(0.0, 1.0),
            Param::text("partition", "A partition of the first few draws, such as \"1 2 | 3 4\".").optional(),
        ]),
    build,
);

fn build(settings: &Settings) -> Result<Box<dyn Truth>> {
    let size = settings.count("size");
    let prior = PartitionPrior {
        concentration: settings.real("concentration"),
        components: optional_count(settings, "components"),
    };
    let pattern = settings.has("partition").then(|| labels(settings.text("partition"), size)).transpose()?;
    Ok(Box::new(Process::new(prior, size, settings.real("base_probability"), pattern.as_deref())))
}

/// The block of each of 1, 2, ... in a partition written as "1 2 | 3 4".
fn labels(text: &str, size: usize) -> Result<Vec<usize>> {
    let refuse = |why: String| Error::setting("partition", why);
    let mut members = Vec::new();
    for (block, text) in text.split('|').enumerate() {
        for word in text.split([' ', ',']).filter(|word| !word.is_empty()) {
            members.push((
                word.parse::<usize>().map_err(|_| refuse(format!("`{word}` is not a draw's number")))?,
                block,
            ));
        }
    }
    members.sort_unstable();
    if members.is_empty()
        || members.len() > size
        || !members.iter().map(|member| member.0).eq(1..=members.len())
    {
        return Err(refuse(format!("must hold each of 1, 2, ... once, up to at most the `size`, {size}")));
    }
    Ok(members.into_iter().map(|(_, block)| block).collect())
}

pub static SIMULATE_PROCESS: Method = Method::new(
    About::new("simulate-process", "Simulates a `dirichlet-process` independently, by one of its constructions.")
        .details(
            "`stick-breaking` and `restaurant` need infinite M; `multinomial` and `urn` a finite one. The \
             first of each pair draws G itself, so reports its moments and the series `atoms` (`x`, `weight`).",
        )
        .citation("Sethuraman (1994); Blackwell and MacQueen (1973)")
        .params(&[
            Param::choice("construction", "How to draw.", &["stick-breaking", "restaurant", "multinomial", "urn"]),
            Param::count("draws", "Independent runs of the process.").default("10000").range(2.0, 1e8).effort(2000),
        ]),
    simulate,
);

fn simulate(job: &Job<'_>) -> Result<Output> {
    let process: &Process = job.target().downcast("the family `dirichlet-process`")?;
    let construction = match job.settings().text("construction") {
        "stick-breaking" => Construction::StickBreaking,
        "restaurant" => Construction::Restaurant,
        "multinomial" => Construction::Multinomial,
        _ => Construction::Urn,
    };
    process.simulate(construction, job.settings().count("draws"), &mut job.key().stream(0))
}
