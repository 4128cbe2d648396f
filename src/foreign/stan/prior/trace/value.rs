//! Containers of nodes, and the ways in which Stan picks them apart.

use std::rc::Rc;

use crate::foreign::stan::prior::graph::Id;

#[derive(Debug, Clone)]
pub struct Value {
    /// `None` if they are unknown. One vague node then stands for all the elements.
    pub sizes: Option<Vec<usize>>,
    /// With the last index varying fastest.
    pub nodes: Rc<Vec<Id>>,
}

/// The places, from 1, that one index picks.
pub enum Pick {
    One(usize),
    Several(Vec<usize>),
}

impl Value {
    pub fn new(sizes: Vec<usize>, nodes: Vec<Id>) -> Self {
        Self { sizes: Some(sizes), nodes: Rc::new(nodes) }
    }

    pub fn scalar(node: Id) -> Self {
        Self::new(Vec::new(), vec![node])
    }

    pub fn shapeless(node: Id) -> Self {
        Self { sizes: None, nodes: Rc::new(vec![node]) }
    }

    pub fn is_scalar(&self) -> bool {
        self.sizes.as_ref().is_some_and(Vec::is_empty)
    }

    /// The sizes, if it is known to be a container.
    pub fn shape(&self) -> Option<&[usize]> {
        self.sizes.as_deref().filter(|sizes| !sizes.is_empty())
    }

    /// An element; anything but a container is the same at every place.
    pub fn at(&self, place: usize) -> Id {
        self.nodes[if self.shape().is_some() { place } else { 0 }]
    }

    /// The sizes and the places in `nodes` of the part that `picks` choose, if they are in range.
    pub fn places(&self, picks: &[Pick]) -> Option<(Vec<usize>, Vec<usize>)> {
        let all = self.shape().filter(|sizes| sizes.len() >= picks.len())?;
        let (mut sizes, mut places) = (Vec::new(), vec![0]);
        for (pick, &size) in picks.iter().zip(all) {
            let chosen = match pick {
                Pick::One(index) => std::slice::from_ref(index),
                Pick::Several(indices) => {
                    sizes.push(indices.len());
                    indices
                }
            };
            if chosen.iter().any(|index| !(1..=size).contains(index)) {
                return None;
            }
            places = places
                .iter()
                .flat_map(|place| chosen.iter().map(move |index| place * size + index - 1))
                .collect();
        }
        sizes.extend(&all[picks.len()..]);
        let each: usize = all[picks.len()..].iter().product();
        Some((sizes, places.iter().flat_map(|place| place * each..(place + 1) * each).collect()))
    }

    pub fn part(&self, picks: &[Pick]) -> Option<Self> {
        let (sizes, places) = self.places(picks)?;
        Some(Self::new(sizes, places.iter().map(|&place| self.nodes[place]).collect()))
    }

    pub fn transposed(&self) -> Option<Self> {
        match *self.shape()? {
            [_] => Some(self.clone()),
            [rows, columns] => {
                let nodes =
                    (0..rows * columns).map(|place| self.nodes[place % rows * columns + place / rows]);
                Some(Self::new(vec![columns, rows], nodes.collect()))
            }
            _ => None,
        }
    }

    /// The value of a function that only rearranges its arguments. `whole` reads an argument as a size.
    pub fn rearranged(
        name: &str,
        arguments: &[Self],
        whole: impl Fn(&Self) -> Option<usize>,
    ) -> Option<Self> {
        let flat = |nodes: Vec<Id>| Some(Self::new(vec![nodes.len()], nodes));
        let run = |from: usize, count: usize| Pick::Several((from..from + count).collect());
        arguments.iter().try_for_each(|argument| argument.sizes.as_ref().map(|_| ()))?;
        match (name, arguments) {
            ("'", [x]) => x.transposed(),
            ("to_array_1d", [x]) if x.shape()?.len() == 1 => Some(x.clone()),
            ("to_vector" | "to_row_vector", [x]) => flat(x.transposed()?.nodes.to_vec()),
            ("to_matrix" | "to_array_2d", [x]) if x.shape()?.len() == 2 => Some(x.clone()),
            ("reverse", [x]) => x.part(&[Pick::Several((1..=x.shape()?[0]).rev().collect())]),
            ("head", [x, count]) => x.part(&[run(1, whole(count)?)]),
            ("tail", [x, count]) => {
                x.part(&[run((x.shape()?[0] + 1).checked_sub(whole(count)?)?, whole(count)?)])
            }
            ("segment", [x, from, count]) => x.part(&[run(whole(from)?, whole(count)?)]),
            ("row", [x, row]) => x.part(&[Pick::One(whole(row)?)]),
            ("col", [x, column]) => x.part(&[run(1, x.shape()?[0]), Pick::One(whole(column)?)]),
            ("rep_vector" | "rep_row_vector" | "rep_array" | "rep_matrix", [x, counts @ ..])
                if name != "rep_matrix" || x.is_scalar() =>
            {
                let counts: Vec<usize> = counts.iter().map(whole).collect::<Option<_>>()?;
                Some(Self::new(
                    [&counts[..], x.sizes.as_ref()?].concat(),
                    x.nodes.repeat(counts.iter().product()),
                ))
            }
            // Two vectors of one length might be joined side by side.
            ("append_row" | "append_col" | "append_array", [a, b])
                if [a, b].iter().all(|x| x.shape().is_none_or(|sizes| sizes.len() == 1))
                    && (name == "append_array" || a.is_scalar() || b.is_scalar() || a.sizes != b.sizes) =>
            {
                flat([&a.nodes[..], &b.nodes].concat())
            }
            ("[]" | "{}", [first, ..]) if arguments.iter().all(|x| x.sizes == first.sizes) => {
                let nodes = arguments.iter().flat_map(|x| x.nodes.iter().copied());
                Some(Self::new([&[arguments.len()], &first.sizes.as_ref()?[..]].concat(), nodes.collect()))
            }
            _ => None,
        }
    }
}
