//! The Dirichlet process as a prior, and its constructions.

use crate::catalog::{About, FamilySpec, Job, MethodSpec};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::capabilities::{Construction, needed};
use crate::models::transdimensional::partitions::{PartitionPrior, Process};
use crate::output::Output;
use crate::settings;

settings! {
    pub struct DirichletProcessSettings {
        /// The number of draws, n.
        size: usize => range(1.0, 1e5),
        /// alpha.
        concentration: f64 = 1 => range(1e-9, 1e6),
        /// M, for a multinomial process. Left out, it is infinite.
        components: Option<usize>,
        /// H(A), the base measure of a set A.
        base_probability: f64 = "1/2" => range(0.0, 1.0),
        /// A partition of the first few draws, such as "1 2 | 3 4".
        partition: Option<String>,
    }
}

impl FamilySpec for DirichletProcessSettings {
    const ABOUT: About = About::new(
        "dirichlet-process",
        "Draws from a random measure G: a Dirichlet process, or a multinomial one.",
    )
    .details(
        "K is the number of distinct draws. `exact` and `simulate-process` report `mean[K]`, \
             `probability[K]`, `partition_probability`, and `mean[G]` and `variance[G]` of G(A). For \
             finite M, `exact` adds `distance_to_limit`: the total variation between the laws of K at M \
             and at infinity.",
    )
    .citation("Nicholls, SC7 Bayes Methods, sheet 4, questions 2 and 4 to 6");

    fn build(self) -> Result<Box<dyn Truth>> {
        let Self { size, concentration, components, base_probability, partition } = self;
        let pattern = partition.map(|text| labels(&text, size)).transpose()?;
        let prior = PartitionPrior { concentration, components };
        Ok(Box::new(Process::new(prior, size, base_probability, pattern.as_deref())))
    }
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

settings! {
    pub struct SimulateProcess {
        /// How to draw.
        construction: Construction,
        /// Independent runs of the process.
        draws: usize = 10000 => range(2.0, 1e8).effort(2000),
    }
}

impl MethodSpec for SimulateProcess {
    const ABOUT: About = About::new(
        "simulate-process",
        "Simulates a `dirichlet-process` independently, by one of its constructions.",
    )
    .details(
        "`stick-breaking` and `restaurant` need infinite M; `multinomial` and `urn` a finite one. The \
             first of each pair draws G itself, so reports its moments and the series `atoms` (`x`, \
             `weight`).",
    )
    .citation("Sethuraman (1994); Blackwell and MacQueen (1973)");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let process = needed(job.target().capabilities().process, "the family `dirichlet-process`")?;
        process.simulate_process(self.construction, self.draws, &mut job.key().stream(0))
    }
}
