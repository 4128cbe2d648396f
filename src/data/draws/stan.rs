//! What Stan's comments and step sizes say about its draws.

use std::collections::HashMap;

use super::approximation::Approximation;
use super::recording::Recording;
use crate::data::DataFile;
use crate::error::Result;

pub const LOG_DENSITY: &str = "lp__";
const HEADER_BYTES: u64 = 1 << 16;
/// Adaptation never holds a step size for this many draws, and sampling always does.
const SHORTEST_SAMPLE: usize = 10;

/// The `key = value` comments that CmdStan and RStan write above the columns' names.
pub struct Header(HashMap<String, String>);

impl Header {
    pub fn read(file: &DataFile) -> Result<Self> {
        // Dropping all but ASCII reads UTF-16 too.
        let text: String = file
            .head(HEADER_BYTES)?
            .into_iter()
            .filter(|byte| (1..128).contains(byte))
            .map(char::from)
            .collect();
        let mut settings = HashMap::new();
        for line in text.split(['\n', '\r']) {
            // A spreadsheet may have quoted the comment, and padded it with separators.
            let Some(comment) = line.trim_start_matches(['"', ' ']).strip_prefix('#') else { continue };
            let Some((key, rest)) = comment.split_once('=') else { continue };
            let value = rest.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next();
            settings.entry(key.trim().to_owned()).or_insert(value.unwrap_or("").to_lowercase());
        }
        Ok(Self(settings))
    }

    fn text(&self, keys: &[&str]) -> &str {
        keys.iter().find_map(|key| self.0.get(*key)).map_or("", String::as_str)
    }

    fn count(&self, keys: &[&str]) -> Option<usize> {
        self.text(keys).parse().ok()
    }

    /// Marks an approximation, and drops the warm-up that the header says was saved.
    pub fn apply(&self, recording: &mut Recording, file: &DataFile) {
        let (method, algorithm) = (self.text(&["method"]), self.text(&["algorithm", "sampler_t"]));
        recording.approximation = Approximation::of_method(method).or(Approximation::of_method(algorithm));
        if recording.knows_its_chains {
            return;
        }
        recording.knows_its_chains = !method.is_empty() || !algorithm.is_empty();
        if algorithm == "fixed_param" {
            // It has no warm-up, whatever the other settings say.
            return file.note([
                "Stan's `fixed_param` moves no parameter, so only generated quantities vary".to_owned()
            ]);
        }
        let thin = self.count(&["thin"]).unwrap_or(1).max(1);
        let warmup = self.count(&["num_warmup", "warmup"]).unwrap_or(0);
        let samples =
            self.count(&["num_samples"]).or(self.count(&["iter"]).map(|all| all.saturating_sub(warmup)));
        let adapts = step_sizes(recording, 0).is_some_and(|sizes| sizes.iter().any(|size| *size != sizes[0]));
        let is_gone =
            samples.map(|samples| samples.div_ceil(thin)) == Some(recording.chains[0].len()) && !adapts;
        if matches!(self.text(&["save_warmup"]), "1" | "true") && warmup > 0 && !is_gone {
            recording.chains.iter_mut().for_each(|chain| chain.skip(warmup.div_ceil(thin)));
            file.note([format!("left out {} draws of warm-up", warmup.div_ceil(thin))]);
        }
    }
}

fn step_sizes(recording: &Recording, chain: usize) -> Option<&[f64]> {
    Some(&recording.chains[chain].columns[recording.position("stepsize__")?])
}

/// Stan's step size changes at each draw of warm-up, and then stays at a value of the chain's own.
/// So it shows both where comments or a chain's number have been lost.
pub fn follow_step_sizes(recording: &mut Recording, file: &DataFile) {
    let Some(sizes) = step_sizes(recording, 0) else { return };
    let (runs, total) = (held_runs(sizes), sizes.len());
    let period = total / runs.len().max(1);
    let is_regular = runs.iter().zip(1..).all(|(run, number)| run.end == number * period);
    if recording.chains.len() == 1 && runs.len() > 1 && is_regular && total == period * runs.len() {
        let whole = recording.chains.remove(0);
        for number in 1..=runs.len() {
            let mut chain = whole.part((number - 1) * period..number * period);
            chain.origin.chain += &format!(", chain {number}");
            recording.chains.push(chain);
        }
        file.note([format!("took the rows for {} chains, as `stepsize__` shows", runs.len())]);
    }
    let warmup = |chain: usize| {
        let sizes = step_sizes(recording, chain)?;
        let last = held_runs(sizes).pop().filter(|run| run.end == sizes.len())?;
        let changes = sizes[..last.start].windows(2).filter(|pair| pair[0] != pair[1]).count();
        (2 * changes > last.start).then_some(last.start)
    };
    let warmups: Option<Vec<usize>> = (0..recording.chains.len()).map(warmup).collect();
    if let Some(warmup) = warmups.and_then(|each| each.into_iter().max()) {
        recording.chains.iter_mut().for_each(|chain| chain.skip(warmup));
        file.note([format!("left out {warmup} draws of warm-up, in which `stepsize__` still changes")]);
    }
}

/// The stretches in which the step size is held.
fn held_runs(sizes: &[f64]) -> Vec<std::ops::Range<usize>> {
    let runs = sizes.chunk_by(|a, b| a == b).scan(0, |end, run| {
        *end += run.len();
        Some(*end - run.len()..*end)
    });
    runs.filter(|run| run.len() >= SHORTEST_SAMPLE).collect()
}
