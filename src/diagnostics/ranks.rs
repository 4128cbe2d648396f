//! Ranks, with ties averaged, and the normal scores that replace them.

use crate::numerics::special::normal_quantile;

/// Values in ascending order, each with the place that it came from.
pub(super) struct Order {
    pub sorted: Vec<f64>,
    places: Vec<u32>,
}

impl Order {
    /// A radix sort on each value's position within their range, which leaves only near neighbours
    /// to be compared. It is several times faster than comparing throughout.
    pub fn new(values: &[f64]) -> Self {
        const DIGIT: u32 = 11;
        let (low, high) = extremes(values);
        // Zero if the range is too wide or too narrow to divide by; all is then left to comparison.
        let scale = Some(f64::from((1 << (2 * DIGIT)) - 1) / (high - low))
            .filter(|scale| scale.is_finite())
            .unwrap_or(0.0);
        let keyed = |(value, place): (&f64, u32)| (((value - low) * scale) as u32, place);
        let mut entries: Vec<(u32, u32)> = values.iter().zip(0..).map(keyed).collect();
        let mut spare = entries.clone();
        for shift in [0, DIGIT] {
            let digit = |key: u32| (key >> shift) as usize % (1 << DIGIT);
            let mut next = [0u32; 1 << DIGIT];
            entries.iter().for_each(|entry| next[digit(entry.0)] += 1);
            next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
            for entry in &entries {
                let slot = &mut next[digit(entry.0)];
                spare[*slot as usize] = *entry;
                *slot += 1;
            }
            std::mem::swap(&mut entries, &mut spare);
        }
        let value = |entry: &(u32, u32)| values[entry.1 as usize];
        for run in entries.chunk_by_mut(|a, b| a.0 == b.0).filter(|run| run.len() > 1) {
            run.sort_unstable_by(|a, b| value(a).total_cmp(&value(b)));
        }
        Self {
            sorted: entries.iter().map(value).collect(),
            places: entries.iter().map(|entry| entry.1).collect(),
        }
    }

    /// The order of the distances from `centre`, by merging the two sides.
    pub fn folded(&self, centre: f64) -> Self {
        let count = self.sorted.len();
        let mut folded = Self { sorted: vec![0.0; count], places: vec![0; count] };
        let (mut low, mut high) = (0, count.saturating_sub(1));
        for slot in (0..count).rev() {
            let lower = centre - self.sorted[low] > self.sorted[high] - centre;
            let farthest = if lower { low } else { high };
            folded.sorted[slot] = (self.sorted[farthest] - centre).abs();
            folded.places[slot] = self.places[farthest];
            low += usize::from(lower);
            high = high.saturating_sub(usize::from(!lower));
        }
        folded
    }

    /// In each value's place, `score` of the first and last positions of the values equal to it.
    fn scatter(&self, score: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let (mut scores, mut first) = (vec![0.0; self.places.len()], 0);
        for (last, value) in self.sorted.iter().enumerate() {
            if self.sorted.get(last + 1) == Some(value) {
                continue;
            }
            let shared = score(first, last);
            scores[self.places[last] as usize] = shared;
            while first < last {
                scores[self.places[first] as usize] = shared;
                first += 1;
            }
            first = last + 1;
        }
        scores
    }
}

/// The least and the greatest value.
pub(super) fn extremes(values: &[f64]) -> (f64, f64) {
    values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| {
        (if value < low { value } else { low }, if value > high { value } else { high })
    })
}

/// Ranks from 1. Equal values share the average of their ranks.
pub fn average_ranks(values: &[f64]) -> Vec<f64> {
    Order::new(values).scatter(|first, last| (first + last) as f64 / 2.0 + 1.0)
}

/// Blom's scores for a sample of one size: the normal quantile at (rank - 3/8) / (size + 1/4).
pub(super) struct NormalScores(Vec<f64>);

impl NormalScores {
    pub fn new(size: usize) -> Self {
        let mut scores = vec![0.0; size];
        for position in 0..size / 2 {
            scores[position] = blom(position as f64, size);
            scores[size - 1 - position] = -scores[position];
        }
        Self(scores)
    }

    /// The score of each value's average rank, in the values' own order.
    pub fn of(&self, order: &Order) -> Vec<f64> {
        order.scatter(|first, last| match first + last {
            twice if twice.is_multiple_of(2) => self.0[twice / 2],
            twice => blom(twice as f64 / 2.0, self.0.len()),
        })
    }
}

fn blom(position: f64, size: usize) -> f64 {
    normal_quantile((position + 0.625) / (size as f64 + 0.25))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn ranks_count_the_smaller_and_half_of_the_equal(
            parts in prop::collection::vec((-3..3, 0..4), 0..60),
            centre in -4.0..4.0,
        ) {
            // Neighbours differ in their last bits only, which the radix sort cannot see.
            let values: Vec<f64> =
                parts.iter().map(|&(whole, bits)| f64::from(whole) + f64::from(bits) * 1e-15).collect();
            for (value, rank) in values.iter().zip(average_ranks(&values)) {
                let smaller = values.iter().filter(|other| *other < value).count();
                let equal = values.iter().filter(|other| *other == value).count();
                prop_assert_eq!(rank, smaller as f64 + (equal + 1) as f64 / 2.0);
            }
            let distances: Vec<f64> = values.iter().map(|value| f64::abs(value - centre)).collect();
            prop_assert_eq!(Order::new(&values).folded(centre).sorted, Order::new(&distances).sorted);
        }
    }
}
