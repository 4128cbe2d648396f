//! Spaces of models, with the moves between them: an edge or a term added or removed.

use super::super::graph::Graph;
use super::super::model::{Model, term_order};
use super::super::shape::{FactorSet, Shape, is_subset, members, subsets};
use crate::error::{Error, Result};
use crate::named::Named;

crate::choices! {
    /// A class of hierarchical models. Each holds the one before.
    #[non_exhaustive]
    pub enum Class {
        /// Graphical models whose graphs have no chordless cycle.
        Decomposable = "decomposable",
        /// Models whose generators are the cliques of a graph.
        Graphical = "graphical",
        /// Models that hold every margin of each of their terms.
        Hierarchical = "hierarchical",
    }
}

impl Class {
    /// The most factors that can be enumerated, and the most that can be searched.
    fn limits(self) -> (u32, u32) {
        match self {
            Self::Decomposable => (7, 16),
            Self::Graphical => (6, 10),
            Self::Hierarchical => (5, 8),
        }
    }
}

impl std::fmt::Display for Class {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

/// A model as the set of its space's moves that it holds. The default is mutual independence.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Code([u64; 4]);

impl Code {
    pub fn has(self, number: usize) -> bool {
        self.0[number / 64] >> (number % 64) & 1 == 1
    }

    #[must_use]
    pub fn flipped(mut self, number: usize) -> Self {
        self.0[number / 64] ^= 1 << (number % 64);
        self
    }

    /// Whether `other` is this model or a submodel of it.
    pub fn holds(self, other: Self) -> bool {
        self.0.iter().zip(other.0).all(|(own, other)| other & !own == 0)
    }

    fn meets(self, other: Self) -> bool {
        self.0.iter().zip(other.0).any(|(own, other)| own & other != 0)
    }
}

/// The models of one class that hold every main effect.
#[derive(Debug, Clone)]
pub struct Space {
    pub class: Class,
    factors: FactorSet,
    /// The factors with at least two levels. No other can interact.
    varying: FactorSet,
    moves: Vec<FactorSet>,
    /// For each move, the other moves that it holds, and those that hold it.
    nesting: Vec<(Code, Code)>,
}

impl Space {
    /// Refuses more factors than can be searched.
    pub fn new(class: Class, shape: &Shape) -> Result<Self> {
        let varying =
            members(shape.all()).filter(|&v| shape.levels()[v] > 1).fold(0, |set: FactorSet, v| set | 1 << v);
        let (count, (_, most)) = (varying.count_ones(), class.limits());
        if count > most {
            let instead = match class {
                Class::Decomposable => "drop factors, or compare chosen models by their evidence".to_owned(),
                _ => format!("the decomposable space takes {}", Class::Decomposable.limits().1),
            };
            return Err(Error::input(format!(
                "the table has {count} factors, past the limit of {most} for the {class} space; {instead}"
            )));
        }
        let is_move = |term: &FactorSet| {
            term.count_ones() == 2 || (class == Class::Hierarchical && term.count_ones() > 2)
        };
        let mut moves: Vec<FactorSet> = subsets(varying).filter(is_move).collect();
        moves.sort_unstable_by_key(term_order);
        let mut space = Self { class, factors: shape.all(), varying, moves, nesting: Vec::new() };
        let nesting = |&term: &FactorSet| {
            let proper = |holds: fn(FactorSet, FactorSet) -> bool| {
                space.choose(|other| other != term && holds(other, term))
            };
            (proper(is_subset), proper(|other, term| is_subset(term, other)))
        };
        space.nesting = space.moves.iter().map(nesting).collect();
        Ok(space)
    }

    /// The edges or, in the hierarchical space, the interactions, lowest order first.
    pub fn moves(&self) -> &[FactorSet] {
        &self.moves
    }

    /// The smallest model that holds `term`.
    pub fn closure(&self, term: FactorSet) -> Code {
        self.choose(|other| is_subset(other, term))
    }

    fn choose(&self, wanted: impl Fn(FactorSet) -> bool) -> Code {
        (0..self.moves.len())
            .filter(|&number| wanted(self.moves[number]))
            .fold(Code::default(), Code::flipped)
    }

    fn held(&self, code: Code) -> impl Iterator<Item = FactorSet> {
        self.moves.iter().enumerate().filter(move |(number, _)| code.has(*number)).map(|(_, &term)| term)
    }

    pub fn graph(&self, code: Code) -> Graph {
        let mut graph = Graph::empty(self.factors);
        self.held(code).for_each(|term| graph.connect(term));
        graph
    }

    pub fn model(&self, code: Code) -> Model {
        match self.class {
            Class::Hierarchical => Model::new(self.held(code), self.factors),
            Class::Decomposable | Class::Graphical => Model::of_graph(&self.graph(code)),
        }
    }

    /// The code of a model, if it is in the space.
    pub fn code(&self, model: &Model) -> Option<Code> {
        let code = self.choose(|term| model.contains(term));
        let belongs =
            self.model(code) == *model && (self.class != Class::Decomposable || model.is_decomposable());
        belongs.then_some(code)
    }

    /// Whether flipping move `number` keeps a model, whose graph is `graph`, inside the space.
    pub fn allows(&self, code: Code, graph: &Graph, number: usize) -> bool {
        let (below, above) = self.nesting[number];
        match self.class {
            Class::Decomposable => graph.stays_triangulated(self.moves[number]),
            Class::Graphical => true,
            Class::Hierarchical => code.holds(below) && !code.meets(above),
        }
    }

    /// At least the number of models, if they are few enough to enumerate.
    pub fn size_bound(&self) -> Result<f64> {
        let (count, (most, _)) = (self.varying.count_ones(), self.class.limits());
        if count > most {
            let class = self.class;
            return Err(Error::input(format!(
                "the table has {count} factors, past the limit of {most} for enumerating the {class} space; use the \
                 search `mc3`"
            )));
        }
        // There are fewer hierarchical models on five factors than graphs on six.
        Ok(2f64.powi(self.moves.len().min(if self.class == Class::Hierarchical { 13 } else { 64 }) as i32))
    }

    /// Every model. Check [`size_bound`](Self::size_bound) first.
    pub fn enumerate(&self) -> Vec<Code> {
        let mut codes = vec![Code::default()];
        for (number, &(below, _)) in self.nesting.iter().enumerate() {
            let larger = codes.iter().filter(|code| code.holds(below)).map(|code| code.flipped(number));
            codes.extend(larger.collect::<Vec<_>>());
        }
        codes.retain(|&code| {
            self.class != Class::Decomposable || self.graph(code).perfect_numbering().is_some()
        });
        codes
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn space(class: Class, factors: usize) -> Space {
        Space::new(class, &Shape::new(vec![2; factors])).unwrap()
    }

    #[test]
    fn spaces_have_their_known_sizes() {
        let sizes = |class| [3, 4, 5].map(|factors| space(class, factors).enumerate().len());
        assert_eq!(sizes(Class::Decomposable), [8, 61, 822]);
        assert_eq!(sizes(Class::Graphical), [8, 64, 1024]);
        assert_eq!(sizes(Class::Hierarchical), [9, 114, 6894]);
        assert_eq!(space(Class::Decomposable, 6).enumerate().len(), 18_154);
    }

    #[test]
    fn a_move_is_allowed_exactly_when_it_stays_in_the_space() {
        for class in [Class::Decomposable, Class::Hierarchical] {
            let space = space(class, 5);
            let codes: BTreeSet<Code> = space.enumerate().into_iter().collect();
            for &code in &codes {
                assert_eq!(space.code(&space.model(code)), Some(code));
                for number in 0..space.moves().len() {
                    assert_eq!(
                        space.allows(code, &space.graph(code), number),
                        codes.contains(&code.flipped(number))
                    );
                }
            }
        }
    }

    #[test]
    fn a_model_is_decomposable_exactly_when_its_components_are_generators() {
        let space = space(Class::Hierarchical, 5);
        for model in space.enumerate().into_iter().map(|code| space.model(code)) {
            let complete = model.decompose().components.iter().all(|&set| model.contains(set));
            assert_eq!(model.is_decomposable(), complete, "{model:?}");
        }
    }
}
