//! What one run of the model block computes, as a graph with a node for each number.

use super::families::Support;
use super::range::{self, REALS, Range};
use crate::foreign::stan::syntax::{Declaration, Span};

pub type Id = usize;
/// A set of variables, by their numbers. The last bit stands for all that have no bit of their own.
pub type Set = u128;

pub fn single(variable: usize) -> Set {
    1 << variable.min(127)
}

// The kinds of log density that a node may hold.
/// Of data.
pub const OBSERVED: u8 = 1;
/// Of something that depends on the parameters, or of a real constant.
pub const LATENT: u8 = 2;
/// A cumulative probability at a constant.
pub const TAIL: u8 = 4;
/// The probability of a whole number that is written in the program.
pub const EVENT: u8 = 8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Operation<'a> {
    Number,
    /// An element of the data or the transformed data.
    Datum(usize),
    Parameter(usize),
    /// A function of exactly these inputs, in order.
    Apply(&'a str),
    /// Some function of the inputs, which lists only those that vary.
    Opaque,
    Factor(usize),
    /// A constant in a density that the user defined for a parameter.
    Normaliser,
}

/// The parameters on which a node depends.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reach {
    None,
    One(usize),
    Many,
}

#[derive(Debug, Clone)]
pub struct Node<'a> {
    pub operation: Operation<'a>,
    pub inputs: Vec<Id>,
    pub range: Range,
    pub reach: Reach,
    /// The variables of the parameters, and of the data, on which it depends.
    pub parameters: Set,
    pub data: Set,
    /// The data that decided that it was computed, through conditions, loops and indices.
    pub context: Set,
    pub holds: u8,
    pub is_integer: bool,
    /// Whether it may stand for several different numbers.
    pub is_vague: bool,
    /// Whether it may be NaN, as the log of a number that may be negative is.
    pub may_fail: bool,
}

impl Node<'_> {
    pub fn value(&self) -> Option<f64> {
        (self.range.0 == self.range.1 && !self.varies()).then_some(self.range.0)
    }

    pub fn varies(&self) -> bool {
        self.reach != Reach::None
    }
}

/// One log density or cumulative probability: of an element, or of a whole vector or matrix.
#[derive(Debug, Clone)]
pub struct Factor<'a> {
    pub site: usize,
    pub family: &'a str,
    /// `None` if it is not known to have a mass of 1.
    pub support: Option<Support>,
    pub variate: Vec<Id>,
    pub arguments: Vec<Id>,
    pub domains: Vec<u8>,
    /// The limits of `T[, ]`.
    pub limits: [Option<Id>; 2],
    /// For a cumulative probability, the limit that it would normalise: 0 for `_lccdf`, 1 for `_lcdf`.
    pub tail: Option<usize>,
}

/// A `~` statement or a call of a density, in the text.
#[derive(Debug)]
pub struct Site {
    pub span: Span,
    pub is_statement: bool,
    /// The kinds and the number of the factors that it made.
    pub holds: u8,
    pub factors: usize,
}

/// One number of the parameters block.
#[derive(Debug)]
pub struct Parameter {
    pub variable: usize,
    pub node: Id,
    pub bounds: [Option<Id>; 2],
}

#[derive(Debug)]
pub struct Variable<'a> {
    pub declared: &'a Declaration,
    pub sizes: Vec<usize>,
    pub parameters: std::ops::Range<usize>,
    /// The data that set its sizes.
    pub sized_by: Set,
}

/// Something added to the target by a statement of the model or the transformed parameters.
#[derive(Debug, Clone)]
pub struct Term {
    pub node: Id,
    pub statement: Span,
    pub context: Set,
}

/// A declared bound, which rejects the points at which `node` lies outside `range`.
#[derive(Debug)]
pub struct Check<'a> {
    pub variable: &'a str,
    pub node: Id,
    pub range: Range,
}

#[derive(Debug, Default)]
pub struct Graph<'a> {
    pub nodes: Vec<Node<'a>>,
    pub factors: Vec<Factor<'a>>,
    pub sites: Vec<Site>,
    pub parameters: Vec<Parameter>,
    pub variables: Vec<Variable<'a>>,
    pub terms: Vec<Term>,
    pub checks: Vec<Check<'a>>,
    /// Words that mark the engine's message if a condition fails that ranges cannot prove.
    pub unproved: Vec<&'a str>,
    /// The data and transformed data, each with the set of itself and those that it is computed from.
    pub data: Vec<(&'a Declaration, Set)>,
    /// The context of new nodes.
    pub context: Set,
    /// The nodes made and the inputs read so far.
    pub work: usize,
}

impl<'a> std::ops::Index<Id> for Graph<'a> {
    type Output = Node<'a>;

    fn index(&self, id: Id) -> &Node<'a> {
        &self.nodes[id]
    }
}

impl<'a> Graph<'a> {
    /// A node that depends on all that its inputs do.
    pub fn add(&mut self, operation: Operation<'a>, inputs: &[Id], range: Range) -> Id {
        let mut node = Node {
            operation,
            inputs: Vec::new(),
            range,
            reach: Reach::None,
            parameters: 0,
            data: 0,
            context: self.context,
            holds: 0,
            is_integer: false,
            is_vague: operation == Operation::Opaque,
            may_fail: false,
        };
        for &id in inputs {
            let input = &self[id];
            node.reach = match (node.reach, input.reach) {
                (Reach::None, reach) | (reach, Reach::None) => reach,
                (a, b) if a == b => a,
                _ => Reach::Many,
            };
            node.parameters |= input.parameters;
            node.data |= input.data;
            node.context |= input.context;
            node.holds |= input.holds;
            node.is_vague |= input.is_vague;
            node.may_fail |= input.may_fail;
            if operation != Operation::Opaque || input.varies() {
                node.inputs.push(id);
            }
        }
        self.work += 1 + inputs.len();
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// A known number, computed from `inputs`.
    pub fn number(&mut self, value: f64, is_integer: bool, inputs: &[Id]) -> Id {
        let id = self.add(Operation::Number, inputs, if value.is_nan() { REALS } else { (value, value) });
        let node = &mut self.nodes[id];
        (node.is_integer, node.inputs) = (is_integer, Vec::new());
        id
    }

    pub fn opaque(&mut self, name: &str, inputs: &[Id]) -> Id {
        let range = range::otherwise(name, range::hull(inputs.iter().map(|&id| self[id].range)));
        let id = self.add(Operation::Opaque, inputs, range);
        self.nodes[id].is_integer = !inputs.is_empty() && inputs.iter().all(|&id| self[id].is_integer);
        id
    }

    /// A function for which [`range::elementwise`] has a rule.
    pub fn apply(&mut self, name: &'a str, inputs: &[Id]) -> Id {
        let of_integers = inputs.iter().all(|&id| self[id].is_integer);
        let (name, inputs) = match name {
            "/" if of_integers => ("%/%", inputs),
            "*" | ".*" if inputs[0] == inputs[1] && !self[inputs[0]].is_vague && !of_integers => {
                ("square", &inputs[..1])
            }
            _ => (name, inputs),
        };
        let ranges: Vec<Range> = inputs.iter().map(|&id| self[id].range).collect();
        let range = range::elementwise(name, &ranges).unwrap_or(Some(REALS));
        let id = self.add(Operation::Apply(name), inputs, range.unwrap_or(REALS));
        let node = &mut self.nodes[id];
        node.may_fail |= range.is_none() && node.varies();
        node.is_integer = ["<", "<=", ">", ">=", "==", "!=", "!", "to_int"].contains(&name)
            || (of_integers && ["+", "-", "*", "%/%", "%", "abs", "min", "max", "?"].contains(&name));
        id
    }

    pub fn sum(&mut self, inputs: &[Id]) -> Id {
        let add =
            |a: Range, &id: &Id| range::elementwise("+", &[a, self[id].range]).flatten().unwrap_or(REALS);
        let id = self.add(Operation::Apply("sum"), inputs, inputs.iter().fold((0.0, 0.0), add));
        self.nodes[id].is_integer = inputs.iter().all(|&id| self[id].is_integer);
        id
    }

    /// Whether two nodes are surely equal.
    pub fn same(&self, a: Id, b: Id) -> bool {
        self.same_within(a, b, 8)
    }

    fn same_within(&self, a: Id, b: Id, depth: usize) -> bool {
        let (x, y) = (&self[a], &self[b]);
        if let Some((x, y)) = x.value().zip(y.value()) {
            return x == y;
        }
        let alike = || {
            matches!(x.operation, Operation::Apply(_))
                && (x.operation, x.inputs.len()) == (y.operation, y.inputs.len())
                && x.inputs.iter().zip(&y.inputs).all(|(&a, &b)| self.same_within(a, b, depth - 1))
        };
        !x.is_vague && !y.is_vague && (a == b || (depth > 0 && alike()))
    }

    pub fn all_same(&self, a: &[Id], b: &[Id]) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| self.same(a, b))
    }

    /// A node as a sum of others with constant coefficients.
    pub fn addends(&self, node: Id) -> Vec<(f64, Id)> {
        // Inputs come before their nodes, so taking the latest first meets each node once.
        let (mut open, mut addends) = (std::collections::BTreeMap::from([(node, 1.0)]), Vec::new());
        while let Some((id, weight)) = open.pop_last() {
            let mut push = |input: Id, by: f64| *open.entry(input).or_insert(0.0) += weight * by;
            let known = |input: Id| self[input].value().filter(|_| self[input].holds == 0);
            match (self[id].operation, &self[id].inputs[..]) {
                _ if weight == 0.0 || known(id) == Some(0.0) => {}
                _ if self[id].holds == 0 && !self[id].varies() => addends.push((weight, id)),
                (Operation::Apply("+" | "sum" | "="), inputs) => {
                    inputs.iter().for_each(|&input| push(input, 1.0))
                }
                (Operation::Apply("-"), [first @ .., last]) => {
                    first.iter().for_each(|&input| push(input, 1.0));
                    push(*last, -1.0);
                }
                // A coefficient from the data stays with a hand-written term, to show that it has data.
                (Operation::Apply("*" | ".*"), &[a, b] | &[b, a])
                    if known(a).is_some() && (self[b].holds != 0 || self[a].data == 0) =>
                {
                    push(b, self[a].range.0);
                }
                _ => addends.push((weight, id)),
            }
        }
        addends.reverse();
        addends
    }

    pub fn factor(&self, node: Id) -> Option<&Factor<'a>> {
        if let Operation::Factor(factor) = self[node].operation { Some(&self.factors[factor]) } else { None }
    }

    /// A parameter as the user would write it, such as `beta[2]`.
    pub fn name_of(&self, parameter: usize) -> String {
        let variable = &self.variables[self.parameters[parameter].variable];
        let (mut place, mut indices) = (parameter - variable.parameters.start, Vec::new());
        for size in variable.sizes.iter().rev() {
            indices.insert(0, (place % size + 1).to_string());
            place /= size;
        }
        let indices = if indices.is_empty() { String::new() } else { format!("[{}]", indices.join(",")) };
        format!("`{}{indices}`", variable.declared.name)
    }

    /// The names of a set of the parameters' variables.
    pub fn names(&self, set: Set) -> String {
        let chosen = self.variables.iter().enumerate().filter(|(number, _)| set & single(*number) != 0);
        chosen.map(|(_, variable)| format!("`{}`", variable.declared.name)).collect::<Vec<_>>().join(", ")
    }

    /// The data and transformed data that are not single numbers.
    pub fn containers(&self) -> Set {
        self.data_where(|declared| !declared.sizes.is_empty())
    }

    /// All but single integers, which are mostly sizes.
    pub fn measurements(&self) -> Set {
        self.containers() | self.data_where(|declared| declared.kind != "int")
    }

    fn data_where(&self, test: impl Fn(&Declaration) -> bool) -> Set {
        self.data
            .iter()
            .enumerate()
            .filter(|(_, (declared, _))| test(declared))
            .fold(0, |set, (i, _)| set | single(i))
    }
}
