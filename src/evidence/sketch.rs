//! An evenly thinned record of a chain, of bounded size, from which its mixing is judged.

use super::doubt::doubt;
use crate::diagnostics::effective_size;
use crate::output::Status;

const MOST_ROWS: usize = 512;
/// Chains have mixed if every coordinate has at least so many effective draws.
const LEAST_EFFECTIVE: f64 = 40.0;

#[derive(Debug, Clone)]
pub struct Sketch {
    dimension: usize,
    pub rows: Vec<f64>,
    seen: usize,
    stride: usize,
}

impl Sketch {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, rows: Vec::new(), seen: 0, stride: 1 }
    }

    pub fn record(&mut self, points: &[f64]) {
        let d = self.dimension;
        for point in points.chunks_exact(d) {
            if self.seen.is_multiple_of(self.stride) {
                self.rows.extend_from_slice(point);
            }
            self.seen += 1;
            if self.rows.len() == MOST_ROWS * d {
                self.rows = self.rows.chunks_exact(d).step_by(2).flatten().copied().collect();
                self.stride *= 2;
            }
        }
    }
}

/// Doubts chains that disagree, or barely move, in some coordinate.
pub fn mixing(chains: &[Sketch]) -> Status {
    let d = chains.first().map_or(0, |chain| chain.dimension);
    let is_slow = |coordinate: usize| {
        let values: Vec<f64> =
            chains.iter().flat_map(|chain| chain.rows.iter().skip(coordinate).step_by(d)).copied().collect();
        effective_size(&values, chains.len()).is_none_or(|size| size < LEAST_EFFECTIVE)
    };
    doubt((0..d).any(is_slow), || "the chains have not mixed".into())
}
