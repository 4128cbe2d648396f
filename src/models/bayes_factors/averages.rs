//! Averages over training samples, in log space, with their delete-a-group jackknife.

use std::f64::consts::LN_2;

use crate::numerics::logspace::log_add_exp;

/// The jackknife leaves out each of so many runs of consecutive samples.
pub const GROUPS: usize = 20;
/// A mean whose terms weigh as much as fewer equal ones than this has no trustworthy error.
const LEAST_EFFECTIVE_SAMPLES: f64 = 20.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Average {
    Arithmetic,
    Geometric,
    /// Of an even number, the arithmetic mean of the middle two.
    Median,
}

/// The log of an average.
#[derive(Debug, Clone, Copy, Default)]
pub struct Averaged {
    pub log: f64,
    /// How `log` moves when each group is left out. Single precision halves a million models' share.
    pub shifts: [f32; GROUPS],
    /// Whether a few random terms dominate it.
    pub is_thin: bool,
}

impl Averaged {
    pub fn exact(log: f64) -> Self {
        Self { log, ..Self::default() }
    }

    /// `offset` + `sign` x this.
    pub fn affine(self, offset: f64, sign: f32) -> Self {
        Self {
            log: offset + f64::from(sign) * self.log,
            shifts: self.shifts.map(|shift| sign * shift),
            ..self
        }
    }
}

impl Average {
    /// The average of exp(`logs`). A random sample must have at least [`GROUPS`] terms.
    pub fn of(self, logs: &[f64], is_complete: bool) -> Averaged {
        let count = logs.len();
        let group =
            |group: usize| &logs[(group * count).div_ceil(GROUPS)..((group + 1) * count).div_ceil(GROUPS)];
        let mut is_thin = false;
        let sizes: [usize; GROUPS] = std::array::from_fn(|g| group(g).len());
        let (log, left_out): (f64, [f64; GROUPS]) = match self {
            Self::Geometric => means(std::array::from_fn(|g| group(g).iter().sum()), sizes),
            Self::Arithmetic => {
                let high = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                let mut squares = 0.0;
                let sums = std::array::from_fn(|g| {
                    group(g).iter().map(|log| (log - high).exp()).inspect(|term| squares += term * term).sum()
                });
                is_thin = sums.iter().sum::<f64>().powi(2) < LEAST_EFFECTIVE_SAMPLES * squares;
                let (mean, left_out) = means(sums, sizes);
                let log = |mean: f64| high + mean.max(f64::MIN_POSITIVE).ln();
                (log(mean), left_out.map(log))
            }
            Self::Median if is_complete => (median(&mut logs.to_vec()), [0.0; GROUPS]),
            Self::Median => medians(logs, sizes),
        };
        if is_complete {
            return Averaged::exact(log);
        }
        Averaged { log, shifts: left_out.map(|other| (other - log) as f32), is_thin }
    }
}

/// The mean of all the groups, and of all but each.
fn means(sums: [f64; GROUPS], sizes: [usize; GROUPS]) -> (f64, [f64; GROUPS]) {
    let count: usize = sizes.iter().sum();
    // Subtracting a group from the total would cancel where that group dominates.
    let others = |g: usize| sums[..g].iter().chain(&sums[g + 1..]).sum::<f64>();
    (sums.iter().sum::<f64>() / count as f64, std::array::from_fn(|g| others(g) / (count - sizes[g]) as f64))
}

fn median(logs: &mut [f64]) -> f64 {
    let count = logs.len();
    let (below, &mut upper, _) = logs.select_nth_unstable_by(count / 2, f64::total_cmp);
    let lower = if count % 2 == 1 { upper } else { below.iter().copied().fold(f64::NEG_INFINITY, f64::max) };
    log_add_exp(lower, upper) - LN_2
}

/// The median of all the groups, and of all but each. Leaving out a group moves the middle by
/// less than the group's size, so only that window needs sorting.
fn medians(logs: &[f64], sizes: [usize; GROUPS]) -> (f64, [f64; GROUPS]) {
    let count = logs.len();
    let groups = sizes.iter().enumerate().flat_map(|(group, &size)| std::iter::repeat_n(group, size));
    let mut terms: Vec<(f64, usize)> = logs.iter().copied().zip(groups).collect();
    let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0);
    let reach = count / GROUPS / 2 + 3;
    let start = count / 2 - reach;
    terms.select_nth_unstable_by(start, order);
    let (below, rest) = terms.split_at_mut(start);
    let (window, ..) = rest.select_nth_unstable_by(2 * reach, order);
    window.sort_unstable_by(order);
    let mut below_by_group = [0; GROUPS];
    below.iter().for_each(|&(_, group)| below_by_group[group] += 1);
    let without = |group: Option<usize>| {
        let (kept, skipped) = group.map_or((count, start), |g| (count - sizes[g], start - below_by_group[g]));
        let mut middle = window.iter().filter(|term| Some(term.1) != group).skip((kept - 1) / 2 - skipped);
        let lower = middle.next().map_or(f64::NAN, |term| term.0);
        if kept % 2 == 1 {
            lower
        } else {
            log_add_exp(lower, middle.next().map_or(f64::NAN, |term| term.0)) - LN_2
        }
    };
    (without(None), std::array::from_fn(|group| without(Some(group))))
}

/// The jackknife standard error, from how an estimate moves when each group is left out.
pub fn jackknife_error(shifts: &[f64]) -> f64 {
    let groups = shifts.len() as f64;
    (crate::numerics::moments::variance(shifts) / groups).sqrt() * (groups - 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::StreamKey;

    #[test]
    fn each_shift_is_that_of_averaging_afresh_without_the_group() {
        let mut stream = StreamKey::from_seed(1).stream(0);
        for count in (GROUPS..130).chain([999, 1000]) {
            let random: Vec<f64> = (0..count).map(|_| 700.0 + 3.0 * stream.normal()).collect();
            for logs in [crate::numerics::moments::sorted(&random), random] {
                for average in [Average::Arithmetic, Average::Geometric, Average::Median] {
                    let found = average.of(&logs, false);
                    assert!((found.log - average.of(&logs, true).log).abs() < 1e-10);
                    for (group, shift) in found.shifts.into_iter().enumerate() {
                        let rest: Vec<f64> =
                            (0..count).filter(|i| i * GROUPS / count != group).map(|i| logs[i]).collect();
                        let afresh = average.of(&rest, true).log - found.log;
                        assert!((f64::from(shift) - afresh).abs() < 1e-5, "{average:?} of {count}");
                    }
                }
            }
        }
    }
}
