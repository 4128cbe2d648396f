//! Hierarchical models, as their generators, and how they fall apart over separators.

use super::graph::Graph;
use super::shape::{FactorSet, Shape, is_subset, members, subsets};

/// A hierarchical log-linear model. Equal models have equal generators.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Model {
    generators: Vec<FactorSet>,
}

/// A model's irreducible components, and the separators that join them.
#[derive(Debug, Default)]
pub struct Decomposition {
    pub components: Vec<FactorSet>,
    /// Each lies inside a generator. Empty separators are left out.
    pub separators: Vec<FactorSet>,
}

/// Sorts terms by their order, then alphabetically: B, AB, AC.
pub(super) fn term_order(term: &FactorSet) -> (u32, u32) {
    (term.count_ones(), !term.reverse_bits())
}

/// Orders sets as words are ordered: AB, AC, B.
fn alphabetical(a: &FactorSet, b: &FactorSet) -> std::cmp::Ordering {
    members(*a).cmp(members(*b))
}

impl Model {
    /// The smallest model that holds `terms` and the main effects of `factors`.
    pub fn new(terms: impl IntoIterator<Item = FactorSet>, factors: FactorSet) -> Self {
        let mut terms: Vec<_> = terms.into_iter().chain(members(factors).map(|factor| 1 << factor)).collect();
        // A set is never larger, as a number, than one that holds it.
        terms.sort_unstable_by(|a, b| b.cmp(a));
        let mut generators: Vec<FactorSet> = Vec::with_capacity(terms.len());
        for term in terms {
            if !generators.iter().any(|&generator| is_subset(term, generator)) {
                generators.push(term);
            }
        }
        generators.sort_unstable_by(alphabetical);
        Self { generators }
    }

    /// The graphical model of a graph.
    pub fn of_graph(graph: &Graph) -> Self {
        Self::new(graph.cliques(), 0)
    }

    /// The maximal terms.
    pub fn generators(&self) -> &[FactorSet] {
        &self.generators
    }

    pub fn factors(&self) -> FactorSet {
        self.generators.iter().fold(0, |all, generator| all | generator)
    }

    pub fn contains(&self, term: FactorSet) -> bool {
        self.generators.iter().any(|&generator| is_subset(term, generator))
    }

    /// Every term but the intercept: main effects first, then by order of interaction.
    pub fn terms(&self) -> Vec<FactorSet> {
        let mut terms: Vec<_> = self.generators.iter().flat_map(|&generator| subsets(generator)).collect();
        terms.sort_unstable_by_key(term_order);
        terms.dedup();
        terms.retain(|&term| term != 0);
        terms
    }

    /// The number of free parameters.
    pub fn dimension(&self, shape: &Shape) -> usize {
        self.terms().iter().map(|&term| shape.term_dimension(term)).sum()
    }

    pub fn graph(&self) -> Graph {
        let mut graph = Graph::empty(self.factors());
        self.generators.iter().for_each(|&generator| graph.connect(generator));
        graph
    }

    /// Whether the generators are the cliques of the interaction graph.
    pub fn is_graphical(&self) -> bool {
        self.graph().cliques().iter().all(|&clique| self.contains(clique))
    }

    /// Whether the model is graphical and its graph triangulated.
    pub fn is_decomposable(&self) -> bool {
        self.graph().perfect_numbering().is_some() && self.is_graphical()
    }

    /// The terms that lie within `set`.
    pub fn within(&self, set: FactorSet) -> Self {
        Self::new(self.generators.iter().map(|generator| generator & set), 0)
    }

    /// The model on the table of `factors`, which are numbered afresh in that order.
    pub fn on(&self, factors: impl Iterator<Item = usize> + Clone) -> Self {
        let renumber = |generator: &FactorSet| {
            factors.clone().enumerate().fold(0, |set, (new, old)| set | (generator >> old & 1) << new)
        };
        Self::new(self.generators.iter().map(renumber), 0)
    }

    /// Splits the model wherever a subset of a generator separates its graph.
    pub fn decompose(&self) -> Decomposition {
        let (graph, mut found, mut pending) = (self.graph(), Decomposition::default(), vec![self.factors()]);
        while let Some(set) = pending.pop() {
            // A separator inside a generator cuts off some component of what the generator leaves.
            let cut = self.generators.iter().find_map(|generator| {
                let sides = graph.components(set & !generator);
                let mut cuts = sides.map(|side| (side, graph.boundary(side) & set));
                cuts.find(|(side, separator)| side | separator != set)
            });
            match cut {
                Some((side, separator)) => {
                    pending.extend([side | separator, set & !side]);
                    found.separators.extend((separator != 0).then_some(separator));
                }
                None => found.components.push(set),
            }
        }
        // A cut can leave nothing on one side but a separator, which then cancels.
        found.components.retain(|component| {
            let twin = found.separators.iter().position(|separator| separator == component);
            twin.map(|place| found.separators.remove(place)).is_none()
        });
        found
    }

    /// The margins, with their multiplicities, in the inclusion-exclusion sum over generators.
    /// For a decomposable model they are the cliques and, negatively, the separators.
    /// The empty margin is left out.
    pub fn counting_numbers(&self) -> Vec<(FactorSet, i32)> {
        let mut numbers: Vec<(FactorSet, i32)> = Vec::new();
        for &generator in &self.generators {
            let overlaps: Vec<_> = numbers.iter().map(|&(set, number)| (set & generator, -number)).collect();
            for (set, number) in overlaps.into_iter().chain([(generator, 1)]) {
                match numbers.iter_mut().find(|(other, _)| *other == set) {
                    Some((_, total)) => *total += number,
                    None => numbers.push((set, number)),
                }
            }
            numbers.retain(|&(set, number)| set != 0 && number != 0);
        }
        numbers
    }

    /// An order of the factors that depends on the model's structure and levels, not on their
    /// numbering, so that models of one shape share a constant. It refines colours and breaks ties
    /// without backtracking: at worst, two models of one shape are not recognised as such.
    pub fn canonical_order(&self, shape: &Shape) -> Vec<usize> {
        let mix = |x: u64| (x ^ x >> 29).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(31);
        let mut colours: Vec<u64> = shape.levels().iter().map(|&levels| mix(levels as u64)).collect();
        let mut order: Vec<usize> = members(self.factors()).collect();
        for settled in 0..order.len() {
            for _ in 0..2 {
                let old = colours.clone();
                for &generator in &self.generators {
                    let sum =
                        members(generator).fold(0, |sum: u64, factor| sum.wrapping_add(mix(old[factor])));
                    members(generator).for_each(|v| colours[v] = colours[v].wrapping_add(mix(sum)));
                }
            }
            order[settled..].sort_by_key(|&factor| colours[factor]);
            colours[order[settled]] = mix(colours[order[settled]]);
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use super::super::Table;
    use super::*;

    fn model(formula: &str) -> Model {
        Table::empty(&[2; 6]).unwrap().parse_model(formula).unwrap()
    }

    #[test]
    fn tells_hierarchical_graphical_and_decomposable_apart() {
        let kind = |formula| (model(formula).is_graphical(), model(formula).is_decomposable());
        assert_eq!(kind("AB+BC+AC"), (false, false));
        assert_eq!(kind("AB+BC+CD+DA"), (true, false));
        assert_eq!(kind("ABC+BCD+DE"), (true, true));
    }

    #[test]
    fn splits_only_where_a_separator_lies_inside_a_generator() {
        let mut parts = model("AC+BC+AD+AE+CE+DE+F").decompose();
        parts.components.sort_by(alphabetical);
        parts.separators.sort_by(alphabetical);
        assert_eq!(parts.components, [0b010101, 0b011001, 0b000110, 0b100000]);
        assert_eq!(parts.separators, [0b010001, 0b000100]);
        // ABC separates D from E, but is no term.
        assert!(model("ABD+BCD+ACD+ABE+BCE+ACE").decompose().components.contains(&0b11111));
    }

    #[test]
    fn renamed_models_share_a_canonical_form() {
        let shape = Shape::new(vec![2; 6]);
        let form = |formula| model(formula).on(model(formula).canonical_order(&shape).into_iter());
        assert_eq!(form("AB+BC+CD+DE+EA+ABF"), form("FC+CA+AE+EB+BF+AED"));
        assert_ne!(form("AB+BC+CD+DE+EF+FA"), form("AB+BC+CA+DE+EF+FD"));
    }
}
