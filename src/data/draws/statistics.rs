//! What samplers record of their own steps: no part of the posterior, and never diagnosed.

use std::hash::{DefaultHasher, Hasher};

use super::approximation::Approximation;
use super::recording::{Chain, Recording, listed};
use super::stan::{self, LOG_DENSITY};
use crate::data::DataFile;
use crate::error::Result;

/// Stan allows no variable's name to end so. Other formats give it to what they know is a statistic.
pub const SUFFIX: &str = "__";
const DIVERGENCE: &str = "divergent diverging n_divergent numerical_error is_divergent";
const WARMUP: &str = "tune tuning warmup is_warmup";
/// The endings of PyMC's transformed variables, which are no statistics.
const TRANSFORMS: [&str; 6] =
    ["_log__", "_logodds__", "_interval__", "_simplex__", "_ordered__", "_zerosum__"];

/// For each tool, the names that only a sampler would use, and those that are its statistics if one of
/// the first is there too. A model may well have an `energy` or a `depth` of its own.
const TOOLS: [(&str, &str); 4] = [
    // ArviZ and PyMC
    (
        "diverging tree_depth max_energy_error step_size_bar perf_counter_diff perf_counter_start \
         process_time_diff reached_max_treedepth index_in_trajectory mean_tree_accept",
        "lp energy energy_error acceptance_rate step_size n_steps tree_size divergences largest_eigval \
         smallest_eigval model_logp step_size_nom",
    ),
    // NumPyro and BlackJAX
    (
        "potential_energy mean_accept_prob accept_prob adapt_state.step_size is_divergent num_integration_steps",
        "num_steps energy acceptance_rate is_turning num_trajectory_expansions logdensity",
    ),
    // nutpie
    ("maxdepth_reached mean_tree_accept_sym", "depth logp energy energy_error n_steps step_size"),
    // Turing
    (
        "numerical_error hamiltonian_energy hamiltonian_energy_error max_hamiltonian_energy_error is_accept \
         nom_step_size logjoint",
        "lp n_steps acceptance_rate log_density step_size logprior loglikelihood",
    ),
];

pub fn is_among(name: &str, words: &str) -> bool {
    words.split(' ').any(|word| word.eq_ignore_ascii_case(name))
}

/// Whether a column of this name says, if it is true or false, that a draw is warm-up.
pub fn may_flag_warmup(name: &str) -> bool {
    is_among(name.trim_end_matches(SUFFIX), WARMUP)
}

/// Leaves only the variables and their draws after warm-up, and counts the divergences among those.
pub fn set_aside(recording: &mut Recording, file: &DataFile) -> Result<()> {
    // Stan writes its own names in lower case, which a spreadsheet's user may have changed.
    if recording.names.iter().any(|name| is_among(name, LOG_DENSITY)) {
        recording
            .names
            .iter_mut()
            .filter(|name| name.ends_with(SUFFIX))
            .for_each(|name| name.make_ascii_lowercase());
    }
    recording.approximation = recording.approximation.or(Approximation::of_columns(&recording.names));
    if let Some(weights) = recording.names.iter().find(|name| is_among(name, ".log_weight")) {
        return Err(file.error(format!("`{weights}` makes these weighted draws; resample them first")));
    }
    let mut is_statistic = find_statistics(&recording.names, recording.has_plain_statistics);
    let is_alone = !is_statistic.contains(&true) && !recording.knows_its_chains;
    if let Some(column) = recording.position(LOG_DENSITY).filter(|_| is_alone) {
        let values = &recording.chains[0].columns[column];
        recording.approximation = recording.approximation.or(Approximation::of_log_density(values));
    }
    let flags = |recording: &Recording, is_named: fn(&str) -> bool| -> Vec<usize> {
        let is_flag =
            |column| recording.values(column).all(|value| value == 0.0 || value == 1.0 || value.is_nan());
        (0..recording.names.len())
            .filter(|&column| is_named(&recording.names[column]) && is_flag(column))
            .collect()
    };
    for column in flags(recording, may_flag_warmup) {
        is_statistic[column] |= drop_flagged_warmup(recording, column, file);
    }
    stan::follow_step_sizes(recording, file);
    // Several columns may flag the same transitions.
    for column in flags(recording, |name| is_among(name.trim_end_matches(SUFFIX), DIVERGENCE)) {
        is_statistic[column] = true;
        recording.divergences =
            recording.divergences.max(recording.values(column).filter(|&flag| flag > 0.0).count());
    }
    drop_variational_mean(recording);

    let guessed =
        recording.names.iter().zip(&is_statistic).filter(|(name, is)| **is && !name.ends_with(SUFFIX));
    let guessed: Vec<&String> = guessed.map(|(name, _)| name).collect();
    if !guessed.is_empty() {
        file.note([format!("took {} for the sampler's own statistics", listed(&guessed))]);
    }
    recording.keep_columns(&is_statistic.iter().map(|is| !is).collect::<Vec<_>>());
    if recording.names.is_empty() {
        return Err(
            file.error("there are no variables beside the chain, the iteration and the sampler's statistics")
        );
    }
    if recording.chains.iter().any(|chain| chain.len() == 0) {
        return Err(file.error("every draw is warm-up"));
    }
    let mut seen = std::collections::HashSet::new();
    let bits = |chain: &Chain| {
        chain.columns.iter().flatten().fold(DefaultHasher::new(), |mut hasher, value| {
            hasher.write_u64(value.to_bits());
            hasher
        })
    };
    if let Some(copy) = recording.chains.iter().find(|chain| !seen.insert(bits(chain).finish())) {
        file.note([format!(
            "{} repeats an earlier chain, which inflates the effective sizes",
            copy.origin.chain
        )]);
    }
    Ok(())
}

fn find_statistics(names: &[String], may_be_plain: bool) -> Vec<bool> {
    let tools: Vec<_> =
        TOOLS.iter().filter(|(own, _)| names.iter().any(|name| is_among(name, own))).collect();
    let is_statistic = |name: &String| match name.ends_with(SUFFIX) {
        true => name != LOG_DENSITY && !TRANSFORMS.iter().any(|ending| name.contains(ending)),
        false if !may_be_plain => false,
        // Turing's samplers without gradients add the log density alone, after the variables.
        false if name == "lp" && names.len() > 1 && names.last() == Some(name) => true,
        false => tools.iter().any(|(own, shared)| is_among(name, own) || is_among(name, shared)),
    };
    names.iter().map(is_statistic).collect()
}

/// Whether the column flags warm-up, which comes before all other draws.
fn drop_flagged_warmup(recording: &mut Recording, column: usize, file: &DataFile) -> bool {
    let leading = |flags: &[f64]| flags.iter().take_while(|&&flag| flag == 1.0).count();
    let comes_first = |flags: &[f64]| !flags[leading(flags)..].contains(&1.0);
    if !recording.chains.iter().all(|chain| comes_first(&chain.columns[column])) {
        return false;
    }
    for chain in &mut recording.chains {
        let warmup = leading(&chain.columns[column]);
        chain.skip(warmup);
        file.note((warmup > 0).then(|| format!("left out {warmup} draws of warm-up")));
    }
    true
}

/// Stan writes the mean of a variational approximation above its draws, with densities of 0.
fn drop_variational_mean(recording: &mut Recording) {
    let Some((p, g)) = recording.position("log_p__").zip(recording.position("log_g__")) else { return };
    for chain in recording.chains.iter_mut().filter(|chain| chain.len() > 1) {
        chain.skip(usize::from(chain.columns[p][0] == 0.0 && chain.columns[g][0] == 0.0));
    }
}
