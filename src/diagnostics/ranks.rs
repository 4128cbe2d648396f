//! Ranks, with ties averaged, and the normal scores that replace them.

use crate::numerics::special::normal_quantile;

/// Values in ascending order, each with the place that it came from.
pub(super) struct Order {
    pub sorted: Vec<f64>,
    places: Vec<u32>,
}

impl Order {
    /// Sorts single words that hold a value's leading bits above its place, which is several times
    /// faster than sorting pairs, and then orders the few runs that those bits leave tied.
    pub fn new(values: &[f64]) -> Self {
        let mask = (values.len() as u64).next_power_of_two() - 1;
        let word = |(value, place): (&f64, u64)| {
            let bits = value.to_bits();
            let ascending = if value.is_sign_negative() { !bits } else { bits | 1 << 63 };
            ascending & !mask | place
        };
        let mut words: Vec<u64> = values.iter().zip(0..).map(word).collect();
        words.sort_unstable();
        let value = |word: &u64| values[(word & mask) as usize];
        for run in words.chunk_by_mut(|a, b| a ^ b <= mask).filter(|run| run.len() > 1) {
            run.sort_unstable_by(|a, b| value(a).total_cmp(&value(b)));
        }
        let places = words.iter().map(|word| (word & mask) as u32).collect();
        Self { sorted: words.iter().map(value).collect(), places }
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
        for ties in self.sorted.chunk_by(|a, b| a == b) {
            let shared = score(first, first + ties.len() - 1);
            self.places[first..][..ties.len()].iter().for_each(|&place| scores[place as usize] = shared);
            first += ties.len();
        }
        scores
    }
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
            // Neighbours differ in their last bits only, which the packed sort cannot see.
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
