//! Every partition of a few observations. A block is a set of bits.

use super::Conjugate;

/// Visits each partition of 0..`size` once, its blocks in the order of their least members.
pub fn each_partition(size: usize, mut visit: impl FnMut(&[usize])) {
    fn seat(next: usize, size: usize, blocks: &mut Vec<usize>, visit: &mut impl FnMut(&[usize])) {
        if next == size {
            return visit(blocks);
        }
        for block in 0..blocks.len() {
            blocks[block] ^= 1 << next;
            seat(next + 1, size, blocks, visit);
            blocks[block] ^= 1 << next;
        }
        blocks.push(1 << next);
        seat(next + 1, size, blocks, visit);
        blocks.pop();
    }
    seat(0, size, &mut Vec::new(), &mut visit);
}

/// The log marginal likelihood of each possible block.
pub fn log_marginals_of_subsets<C: Conjugate>(model: &C, size: usize) -> Vec<f64> {
    let summary = |block: usize| {
        (0..size).filter(|i| block >> i & 1 == 1).fold(C::Summary::default(), |sum, i| model.with(&sum, i))
    };
    (0..1 << size).map(|block| model.log_marginal(&summary(block))).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    #[test]
    fn there_are_as_many_partitions_as_bell_counted() {
        for (size, bell) in [(1, 1), (4, 15), (8, 4140)] {
            let mut seen = BTreeSet::new();
            super::each_partition(size, |blocks| assert!(seen.insert(blocks.to_vec())));
            assert_eq!(seen.len(), bell);
        }
    }
}
