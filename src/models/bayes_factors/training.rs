//! Minimal training samples: all of them, or a seeded random subset.

use super::marginals::{Marginals, Statistic};
use crate::error::{Error, Result};
use crate::numerics::{Stream, checkpoint};

/// Left to choose, the engine takes about so many marginals, from a number of samples in this range.
const USUAL_MARGINALS: usize = 1 << 23;
const USUAL_SAMPLES: (usize, usize) = (1000, 50_000);
/// Left to choose, it also stops after this many tries, once it has the least usual number.
const USUAL_TRIES: usize = 200_000;
const MAX_MARGINALS: usize = 1 << 32;
const MAX_STORED_VALUES: usize = 1 << 26;
/// With more improper draws than this for each proper one, a random walk replaces rejection.
const MOST_REJECTIONS: usize = 200;
const TRIES_PER_SWAP: usize = 32;
const WARMUP_SWEEPS: usize = 20;

/// Proper minimal training samples.
pub struct Training {
    /// The number of observations in each.
    pub size: usize,
    /// How many subsets of that size were tried, and skipped as improper.
    pub improper: usize,
    /// Whether these are all that there are, so that averages have no Monte Carlo error.
    pub is_complete: bool,
    pub(super) statistics: Vec<Statistic>,
    /// The observations in each sample, end to end.
    rows: Vec<usize>,
}

impl Training {
    /// Every minimal sample from `rows` if there are at most `wanted`, or else that many, drawn
    /// uniformly with replacement. Without `wanted`, the number suits the number of models.
    pub(super) fn gather(
        family: &dyn Marginals,
        rows: &[usize],
        wanted: Option<usize>,
        stream: &mut Stream,
    ) -> Result<Self> {
        let first = minimal_sample(family, rows)?;
        let stored = family.data().values.len() + first.len();
        let usual =
            (USUAL_MARGINALS / family.models().max(4 * stored)).clamp(USUAL_SAMPLES.0, USUAL_SAMPLES.1);
        let all = choose(rows.len(), first.len());
        let count = wanted.unwrap_or(usual).min(all);
        let most = (MAX_MARGINALS / family.models()).min(MAX_STORED_VALUES / stored);
        if count > most {
            return Err(Error::input(format!(
                "{count} training samples are too many for {} models of this size; the limit is {most}",
                family.models()
            )));
        }
        let mut training = Self {
            size: first.len(),
            improper: 0,
            is_complete: count == all,
            statistics: Vec::new(),
            rows: Vec::new(),
        };
        if training.is_complete {
            training.enumerate(family, rows)?;
        } else {
            let least = if wanted.is_some() { count } else { USUAL_SAMPLES.0 };
            training.draw(family, rows, (least, count), stream)?;
            training.walk(family, rows, first, least, stream)?;
        }
        Ok(training)
    }

    /// The number of samples.
    pub fn count(&self) -> usize {
        self.statistics.len()
    }

    pub(super) fn rows(&self, sample: usize) -> &[usize] {
        &self.rows[sample * self.size..][..self.size]
    }

    fn offer(&mut self, family: &dyn Marginals, sample: &[usize]) -> Result<()> {
        match family.statistic(sample) {
            Some(statistic) => {
                self.statistics.push(statistic);
                self.rows.extend(sample);
            }
            None => self.improper += 1,
        }
        if (self.count() + self.improper).is_multiple_of(512) { checkpoint() } else { Ok(()) }
    }

    fn enumerate(&mut self, family: &dyn Marginals, rows: &[usize]) -> Result<()> {
        let mut positions: Vec<usize> = (0..self.size).collect();
        let mut sample = vec![0; self.size];
        loop {
            sample.iter_mut().zip(&positions).for_each(|(row, &position)| *row = rows[position]);
            self.offer(family, &sample)?;
            let Some(moved) = (0..self.size).rfind(|&i| positions[i] < rows.len() - self.size + i) else {
                return Ok(());
            };
            let start = positions[moved] + 1;
            positions[moved..].iter_mut().zip(start..).for_each(|(position, next)| *position = next);
        }
    }

    /// Draws subsets and rejects the improper ones, for as long as that makes headway.
    fn draw(
        &mut self,
        family: &dyn Marginals,
        rows: &[usize],
        (least, most): (usize, usize),
        stream: &mut Stream,
    ) -> Result<()> {
        let mut rows = rows.to_vec();
        while self.count() < most
            && (self.count() < least || self.count() + self.improper < USUAL_TRIES)
            && self.improper < MOST_REJECTIONS * (self.count() + 10)
        {
            for position in 0..self.size {
                let other = position + stream.index(rows.len() - position);
                rows.swap(position, other);
            }
            self.offer(family, &rows[..self.size])?;
        }
        Ok(())
    }

    /// Where a factor has many or rare levels, nearly every subset is singular. Swapping one
    /// observation at a time is symmetric, so it too samples the proper subsets uniformly.
    fn walk(
        &mut self,
        family: &dyn Marginals,
        rows: &[usize],
        mut sample: Vec<usize>,
        count: usize,
        stream: &mut Stream,
    ) -> Result<()> {
        let mut sweeps = 0;
        while self.count() < count {
            checkpoint()?;
            for position in 0..self.size {
                let old = sample[position];
                let swapped = (0..TRIES_PER_SWAP).any(|_| {
                    let new = rows[stream.index(rows.len())];
                    sample[position] = new;
                    new == old
                        || (sample.iter().filter(|&&row| row == new).count() == 1
                            && family.statistic(&sample).is_some())
                });
                if !swapped {
                    sample[position] = old;
                }
            }
            sweeps += 1;
            if sweeps > WARMUP_SWEEPS {
                self.offer(family, &sample)?;
            }
        }
        Ok(())
    }
}

/// A proper sample of which no subset is proper, found by dropping ever smaller runs of `rows`.
///
/// In every family here the minimal samples are the bases of a matroid, so all have one size.
pub(super) fn minimal_sample(family: &dyn Marginals, rows: &[usize]) -> Result<Vec<usize>> {
    let (mut kept, mut run) = (rows.to_vec(), rows.len() / 2);
    while run > 0 {
        let mut start = 0;
        while start < kept.len() {
            let rest = [&kept[..start], &kept[kept.len().min(start + run)..]].concat();
            if !rest.is_empty() && family.statistic(&rest).is_some() {
                kept = rest;
            } else {
                start += run;
            }
        }
        run /= 2;
    }
    match family.statistic(&kept) {
        Some(_) => Ok(kept),
        None => Err(Error::not_applicable("the data cannot be split into training samples")),
    }
}

/// The binomial coefficient, saturating.
fn choose(n: usize, k: usize) -> usize {
    let exact = (0..k.min(n - k)).try_fold(1usize, |count, i| Some(count.checked_mul(n - i)? / (i + 1)));
    exact.unwrap_or(usize::MAX)
}
