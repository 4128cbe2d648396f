//! Undirected graphs on the factors: cliques, perfect numberings and triangulations.

use super::MAX_FACTORS;
use super::shape::{FactorSet, is_subset, members};

/// An interaction graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Graph {
    vertices: FactorSet,
    neighbours: [FactorSet; MAX_FACTORS],
}

impl Graph {
    /// The graph on `vertices` with no edges.
    pub fn empty(vertices: FactorSet) -> Self {
        Self { vertices, neighbours: [0; MAX_FACTORS] }
    }

    /// Joins every pair of `set`.
    pub fn connect(&mut self, set: FactorSet) {
        members(set).for_each(|vertex| self.neighbours[vertex] |= set & !(1 << vertex));
    }

    /// Adds the edge between the two factors of `pair`, or removes it.
    pub fn toggle(&mut self, pair: FactorSet) {
        members(pair).for_each(|vertex| self.neighbours[vertex] ^= pair & !(1 << vertex));
    }

    pub fn neighbours(&self, vertex: usize) -> FactorSet {
        self.neighbours[vertex]
    }

    /// The vertices joined to all of `set`.
    pub fn common_neighbours(&self, set: FactorSet) -> FactorSet {
        members(set).fold(self.vertices, |common, vertex| common & self.neighbours[vertex])
    }

    /// The vertices outside `set` that are joined to it.
    pub fn boundary(&self, set: FactorSet) -> FactorSet {
        members(set).fold(0, |near, vertex| near | self.neighbours[vertex]) & !set
    }

    pub fn is_complete(&self, set: FactorSet) -> bool {
        members(set).all(|vertex| is_subset(set, self.neighbours[vertex] | 1 << vertex))
    }

    /// What can be reached from `start` without leaving `within`.
    pub fn reach(&self, start: FactorSet, within: FactorSet) -> FactorSet {
        let (mut reached, mut frontier) = (start, start);
        while frontier != 0 {
            frontier = self.boundary(frontier) & within & !reached;
            reached |= frontier;
        }
        reached
    }

    /// The connected components of the subgraph on `within`.
    pub fn components(&self, mut within: FactorSet) -> impl Iterator<Item = FactorSet> {
        std::iter::from_fn(move || {
            let component = self.reach(1 << members(within).next()?, within);
            within &= !component;
            Some(component)
        })
    }

    /// The maximal cliques, by Bron and Kerbosch's algorithm with a pivot.
    pub fn cliques(&self) -> Vec<FactorSet> {
        let mut cliques = Vec::new();
        self.extend_clique(0, self.vertices, 0, &mut cliques);
        cliques
    }

    fn extend_clique(
        &self,
        clique: FactorSet,
        mut open: FactorSet,
        mut done: FactorSet,
        out: &mut Vec<FactorSet>,
    ) {
        let Some(pivot) = members(open | done).next() else { return out.push(clique) };
        for vertex in members(open & !self.neighbours[pivot]) {
            let near = self.neighbours[vertex];
            self.extend_clique(clique | 1 << vertex, open & near, done & near, out);
            open &= !(1 << vertex);
            done |= 1 << vertex;
        }
    }

    /// A numbering in which each vertex's earlier neighbours are all joined, if the graph is
    /// triangulated, by maximum cardinality search (Tarjan and Yannakakis, 1984).
    ///
    /// Ties go to the highest degree. Where some numbering makes every grandparent a parent too,
    /// this one therefore does.
    pub fn perfect_numbering(&self) -> Option<Vec<usize>> {
        let (mut order, mut numbered) = (Vec::new(), 0);
        while let Some(next) = members(self.vertices & !numbered).min_by_key(|&vertex| {
            let near = self.neighbours[vertex];
            std::cmp::Reverse(((near & numbered).count_ones(), near.count_ones()))
        }) {
            if !self.is_complete(self.neighbours[next] & numbered) {
                return None;
            }
            order.push(next);
            numbered |= 1 << next;
        }
        Some(order)
    }

    /// Whether a triangulated graph stays so when the edge `pair` is added or removed
    /// (Giudici and Green, 1999).
    pub fn stays_triangulated(&self, pair: FactorSet) -> bool {
        let common = self.common_neighbours(pair);
        if self.is_complete(pair) {
            return self.is_complete(common);
        }
        let first = pair & pair.wrapping_neg();
        !is_subset(pair, self.reach(first, self.vertices & !common))
    }

    /// A triangulated graph that holds this one, made by always eliminating the vertex whose
    /// family has the least `cost`.
    pub fn triangulated(mut self, cost: impl Fn(FactorSet) -> usize) -> Self {
        let mut left = self.vertices;
        while let Some(next) = members(left).min_by_key(|&vertex| {
            let near = self.neighbours[vertex] & left;
            (!self.is_complete(near), cost(near | 1 << vertex), cost(near))
        }) {
            left &= !(1 << next);
            self.connect(self.neighbours[next] & left);
        }
        self
    }
}
