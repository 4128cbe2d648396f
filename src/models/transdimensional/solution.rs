//! An exact answer that is costly, so is found once and serves as both a method and the truth.

use std::sync::OnceLock;

use crate::error::{Error, Result};
use crate::output::{Estimate, Output, Status};

#[derive(Debug, Default)]
pub struct Solution(OnceLock<Result<Output>>);

impl Solution {
    /// The true value of a quantity, if `solve` applies and gives it without doubt.
    pub fn truth(
        &self,
        name: &str,
        index: Option<&str>,
        solve: impl FnOnce() -> Result<Output>,
    ) -> Option<f64> {
        let quantity = index.map_or_else(|| name.to_owned(), |index| format!("{name}[{index}]"));
        let estimate = self.0.get_or_init(solve).as_ref().ok()?.get(&quantity)?;
        (estimate.status == Status::Ok).then_some(estimate.value)
    }
}

/// Reports the exact distribution of a count, from the probabilities of 1, 2, and so on.
pub fn push_count(output: &mut Output, variable: &str, probabilities: &[f64]) {
    const NEGLIGIBLE: f64 = 1e-6;
    let counts = || (1..).map(f64::from).zip(probabilities);
    let mean: f64 = counts().map(|(count, probability)| count * probability).sum();
    let variance: f64 = counts().map(|(count, probability)| (count - mean).powi(2) * probability).sum();
    output.push_element("mean", variable, Estimate::exact(mean));
    output.push_element("sd", variable, Estimate::exact(variance.sqrt()));
    for (count, &probability) in counts().filter(|(_, probability)| **probability > NEGLIGIBLE) {
        output.push_element("probability", count, Estimate::exact(probability));
    }
}

/// The reason for skipping an enumeration of too many observations.
pub fn too_many_to_enumerate(count: usize, most: usize) -> Error {
    Error::not_applicable(format!("partitions are enumerated for up to {most} observations, not {count}"))
}
