//! Stan's own functions. One that has no rule here gives a node that depends on all its arguments.

use std::f64::consts::{E, LN_2, LN_10, PI, SQRT_2};

use super::tracer::{Stop, Tracer};
use super::value::Value;
use crate::foreign::stan::prior::graph::Id;
use crate::foreign::stan::prior::range::{UNIT, elementwise};
use crate::numerics::moments::{mean, variance};

/// Functions that make a number from containers.
const REDUCTIONS: &str = "sum prod mean sd variance min max log_sum_exp log_mix dot_product dot_self norm1 norm2 \
    distance squared_distance determinant log_determinant trace rows cols size num_elements";
/// The beginnings of the names of functions that make containers from numbers.
const MAKERS: [&str; 7] =
    ["rep_", "linspaced_", "zeros_", "ones_", "one_hot_", "identity_", "uniform_simplex"];

impl<'a> Tracer<'a> {
    pub fn built_in(&mut self, name: &'a str, arguments: &[Value]) -> Stop<Value> {
        if name.starts_with("rep_") {
            self.spend(
                arguments[1..].iter().filter_map(|count| self.whole(count)).fold(1, usize::saturating_mul),
            )?;
        }
        if let Some(value) = Value::rearranged(name, arguments, |value| self.whole(value)) {
            // Only braces keep integers.
            let is_array = name == "{}"
                || name.ends_with("array")
                || ["head", "tail", "segment", "reverse"].contains(&name);
            return Ok(self.promoted(value, is_array));
        }
        if let Some(node) = self.reduced(name, arguments) {
            return Ok(Value::scalar(node));
        }
        let is_number = |value: &Value| value.is_scalar() && !self.graph[value.at(0)].is_vague;
        let is_algebra = match (name, arguments) {
            ("*", [a, b]) => !(is_number(a) || is_number(b) || (a.is_scalar() && b.is_scalar())),
            ("/", [_, b]) => !b.is_scalar(),
            _ => false,
        };
        let sizes = arguments.iter().find_map(Value::shape);
        let is_even = arguments.iter().all(|argument| argument.shape().is_none_or(|own| Some(own) == sizes));
        if !is_algebra && is_even && elementwise(name, &vec![UNIT; arguments.len()]).is_some() {
            let count = sizes.map_or(1, |sizes| sizes.iter().product());
            self.spend(count)?;
            let element = |i| self.graph.apply(name, &arguments.iter().map(|x| x.at(i)).collect::<Vec<_>>());
            let nodes: Vec<Id> = (0..count).map(element).collect();
            return Ok(match sizes {
                Some(sizes) => Value::new(sizes.to_vec(), nodes),
                None if arguments.iter().all(Value::is_scalar) => Value::scalar(nodes[0]),
                None => Value::shapeless(nodes[0]),
            });
        }
        // An outer product passes for a number too, but a vague one.
        let is_scalar = REDUCTIONS.split_whitespace().any(|known| known == name)
            || (name == "*" && arguments.iter().all(|x| x.shape().is_some_and(|sizes| sizes.len() == 1)))
            || (arguments.iter().all(Value::is_scalar)
                && !MAKERS.iter().any(|maker| name.starts_with(maker)));
        let node = self.opaque(name, arguments);
        self.graph.nodes[node].is_integer &= ["sum", "min", "max", "prod"].contains(&name);
        Ok(if is_scalar { Value::scalar(node) } else { Value::shapeless(node) })
    }

    /// Constants, sizes, sums, and summaries of known numbers.
    fn reduced(&mut self, name: &str, arguments: &[Value]) -> Option<Id> {
        let [x] = arguments else {
            let constants = [
                ("pi", PI),
                ("e", E),
                ("sqrt2", SQRT_2),
                ("log2", LN_2),
                ("log10", LN_10),
                ("positive_infinity", f64::INFINITY),
                ("negative_infinity", f64::NEG_INFINITY),
            ];
            let (_, value) = constants.iter().find(|(known, _)| *known == name && arguments.is_empty())?;
            return Some(self.graph.number(*value, false, &[]));
        };
        let size = match (name, x.shape()?) {
            ("sum", _) => return Some(self.graph.sum(&x.nodes)),
            ("dot_self", _) => {
                let squares: Vec<Id> = x.nodes.iter().map(|&id| self.graph.apply("square", &[id])).collect();
                return Some(self.graph.sum(&squares));
            }
            ("num_elements", _) => x.nodes.len(),

            ("size", &[size]) | ("rows", &[size, _]) | ("cols", &[_, size]) => size,
            ("mean" | "sd" | "variance" | "min" | "max", _) => {
                let known: Vec<f64> =
                    x.nodes.iter().map(|&id| self.graph[id].value()).collect::<Option<_>>()?;
                let value = match name {
                    "mean" => mean(&known),
                    "sd" => variance(&known).sqrt(),
                    "variance" => variance(&known),
                    _ => known.iter().copied().reduce(if name == "min" { f64::min } else { f64::max })?,
                };
                let is_integer = name.len() == 3 && self.graph[*x.nodes.first()?].is_integer;
                return Some(self.graph.number(value, is_integer, &x.nodes));
            }
            _ => return None,
        };
        Some(self.graph.number(size as f64, true, &[]))
    }
}
