//! Turns `~` statements and calls of densities into factors.

use super::tracer::{Stop, Tracer};
use super::value::Value;
use crate::foreign::stan::constants::density_name;
use crate::foreign::stan::prior::families::{Family, Support};
use crate::foreign::stan::prior::graph::{EVENT, Factor, Graph, Id, LATENT, OBSERVED, Operation, Site, TAIL};
use crate::foreign::stan::prior::range::REALS;
use crate::foreign::stan::syntax::{Span, Tilde};

/// Stands for an upper bound on a log density that is finite, but not worked out.
const BOUNDED: f64 = 1e100;

impl<'a> Tracer<'a> {
    pub fn tilde(&mut self, tilde: &'a Tilde, span: &Span) -> Stop<Id> {
        let mut values = vec![self.evaluate(&tilde.variate)?];
        values.extend(self.evaluate_all(&tilde.arguments)?);
        let mut blank = self.blank(&tilde.family, span, true);
        for (limit, written) in blank.limits.iter_mut().zip([&tilde.lower, &tilde.upper]) {
            *limit = written.as_ref().map(|limit| self.evaluate(limit)).transpose()?.map(|limit| limit.at(0));
        }
        self.density(&density_name(self.program, &tilde.family), blank, &values)
    }

    /// `None` if the function is no density.
    pub fn density_call(&mut self, name: &'a str, values: &[Value], span: &Span) -> Stop<Option<Id>> {
        let (family, tail) = match name.rsplit_once('_') {
            Some((family, "lpdf" | "lpmf")) => (family, None),
            Some((family, "lccdf")) => (family, Some(0)),
            Some((family, "lcdf")) => (family, Some(1)),
            _ => return Ok(if name == "log_mix" { self.mixture(values, span) } else { None }),
        };
        let blank = Factor { tail, ..self.blank(family, span, false) };
        self.density(name, blank, values).map(Some)
    }

    fn blank(&mut self, family: &'a str, span: &Span, is_statement: bool) -> Factor<'a> {
        let sites = &mut self.graph.sites;
        let site = *self.sites.entry(span.clone()).or_insert_with(|| {
            sites.push(Site { span: span.clone(), is_statement, holds: 0, factors: 0 });
            sites.len() - 1
        });
        let (variate, arguments, domains) = Default::default();
        Factor { site, family, support: None, variate, arguments, domains, limits: [None; 2], tail: None }
    }

    fn density(&mut self, function: &str, mut blank: Factor<'a>, values: &[Value]) -> Stop<Id> {
        let (variate, arguments) = (&values[0], &values[1..]);
        let is_defined = self.program.functions.iter().any(|defined| defined.name == function);
        if is_defined && let Some(node) = self.defined_density(function, &blank, values) {
            return Ok(node);
        }
        let family = Family::named(blank.family).filter(|_| !is_defined);
        blank.domains = family.map_or(Vec::new(), |family| family.domains.into());
        blank.support = family.map(|family| family.support);
        // How the variate is cut up: the number of factors, and the elements in each.
        let cut = match (family, variate.sizes.as_deref()) {
            (Some(family), Some(sizes)) if family.is_univariate() => {
                let longest = values.iter().filter(|x| x.shape().is_some()).map(|x| x.nodes.len()).min();
                let is_known = !sizes.is_empty() || arguments.iter().all(|x| x.sizes.is_some());
                is_known.then_some((longest.unwrap_or(1), 1))
            }
            (
                Some(Family { support: Support::Vector(_) | Support::Whole("simplex"), .. }),
                Some(&[count, each]),
            ) => Some((count, each)),
            (Some(Family { support: Support::Vector(_) | Support::Whole(_), .. }), Some(_)) => {
                Some((1, variate.nodes.len()))
            }
            _ => None,
        };
        let Some((count, each)) = cut else {
            blank.arguments = arguments.iter().map(|argument| self.summary(argument)).collect();
            return Ok(self.factor(Factor { support: None, variate: variate.nodes.to_vec(), ..blank }));
        };
        self.spend(count)?;
        let summaries: Vec<Id> = arguments.iter().map(|argument| self.summary(argument)).collect();
        let mut nodes = Vec::new();
        for i in 0..count {
            let mut factor = Factor {
                variate: (i * each..(i + 1) * each).map(|j| variate.at(j)).collect(),
                ..blank.clone()
            };
            for (position, argument) in arguments.iter().enumerate() {
                let is_location =
                    [Support::Vector(position), Support::Whole("simplex")].map(Some).contains(&blank.support);
                factor.arguments.push(match argument.shape() {
                    Some(_) if family.is_some_and(Family::is_univariate) => argument.at(i),
                    Some(&[rows, size]) if is_location && rows == count => {
                        self.graph.opaque("index", &argument.nodes[i * size..][..size])
                    }
                    // One vector with several locations has several densities.
                    Some([_, _]) if is_location => {
                        factor.support = None;
                        summaries[position]
                    }
                    _ => summaries[position],
                });
            }
            nodes.push(self.factor(factor));
        }
        Ok(self.graph.sum(&nodes))
    }

    /// What a user's density comes to, if it is made of Stan's own densities of parameters. Any
    /// other is taken whole.
    fn defined_density(&mut self, function: &str, blank: &Factor<'a>, values: &[Value]) -> Option<Id> {
        let before = self.graph.terms.len();
        let returned = self.inline(function, values);
        let rejects = self.graph.terms.drain(before..).count() > 0
            || (returned.is_err() && self.program.reaches(function, &super::REJECTIONS));
        let returned = returned.ok().flatten().map(|value| value.at(0));
        let is_plain = !rejects && blank.tail.is_none() && blank.limits == [None; 2];
        if role(&self.graph, &values[0].nodes) == OBSERVED
            || !values[0].nodes.iter().any(|&id| self.graph[id].varies())
        {
            self.graph.unproved.extend(rejects.then_some(""));
            // A likelihood that holds a prior must not hide it.
            let node = returned.filter(|&node| self.graph[node].holds & LATENT != 0)?;
            return Some(if is_plain { node } else { self.graph.add(Operation::Opaque, &[node], REALS) });
        }
        // Nor may a prior hide a density of the data.
        if let Some(node) = returned.filter(|&node| self.graph[node].holds & OBSERVED != 0) {
            let mixed = self.graph.add(Operation::Opaque, &[node], REALS);
            self.graph.nodes[mixed].holds |= LATENT;
            return Some(mixed);
        }
        let mut parts = Vec::new();
        for (weight, mut node) in self.graph.addends(returned.filter(|_| is_plain)?) {
            if self.graph.factor(node).is_none() {
                if self.graph[node].varies() {
                    return None;
                }
                node = self.graph.add(Operation::Normaliser, &[node], self.graph[node].range);
            }
            let weight = self.graph.number(weight, false, &[]);
            let part = self.graph.apply("*", &[weight, node]);
            if self.graph[node].operation == Operation::Normaliser {
                self.graph.nodes[part].holds |= TAIL;
            }
            parts.push(part);
        }
        let sum = self.graph.sum(&parts);
        self.graph[sum].varies().then_some(sum)
    }

    /// `log_mix` of two densities of one parameter, on one support, is a density too.
    fn mixture(&mut self, values: &[Value], span: &Span) -> Option<Id> {
        let [weight, a, b] =
            values.iter().map(|x| x.is_scalar().then(|| x.at(0))).collect::<Option<Vec<_>>>()?[..]
        else {
            return None;
        };
        let [a, b] = [a, b].map(|node| match self.graph.addends(node)[..] {
            [(1.0, only)] => self.graph.factor(only).filter(|part| part.tail.is_none()).cloned(),
            _ => None,
        });
        let (a, b) = a.zip(b).filter(|(a, b)| a.variate == b.variate && a.variate.len() == 1)?;
        let (low, high) =
            a.support?.fixed().filter(|&support| b.support.and_then(Support::fixed) == Some(support))?;
        matches!(self.graph[a.variate[0]].operation, Operation::Parameter(_)).then(|| {
            let factor = Factor {
                support: Some(Support::Fixed(low, high)),
                variate: a.variate,
                arguments: [a.arguments, b.arguments, vec![weight]].concat(),
                domains: [a.domains, b.domains, vec![b'u']].concat(),
                ..self.blank("log_mix", span, false)
            };
            self.factor(factor)
        })
    }

    fn factor(&mut self, factor: Factor<'a>) -> Id {
        let graph = &mut self.graph;
        let holds = match (factor.tail, role(graph, &factor.variate)) {
            (Some(_), _) if factor.variate.iter().all(|&id| !graph[id].varies()) => TAIL,
            (Some(_), _) => LATENT,
            (None, EVENT) if !density_name(self.program, factor.family).ends_with("_lpmf") => LATENT,
            (None, role) => role,
        };
        let has_fixed_scale = match factor.support {
            Some(Support::Symmetric(location)) => factor
                .arguments
                .iter()
                .enumerate()
                .all(|(position, &id)| position == location || !graph[id].varies()),
            _ => factor.family == "exponential" && !graph[factor.arguments[0]].varies(),
        };
        let range = match factor.tail {
            Some(_) => (f64::NEG_INFINITY, 0.0),
            None if has_fixed_scale && factor.limits == [None; 2] => (f64::NEG_INFINITY, BOUNDED),
            None => REALS,
        };
        let inputs: Vec<Id> = factor
            .variate
            .iter()
            .chain(&factor.arguments)
            .chain(factor.limits.iter().flatten())
            .copied()
            .collect();
        let node = graph.add(Operation::Factor(graph.factors.len()), &inputs, range);
        graph.nodes[node].holds |= holds;
        graph.sites[factor.site].holds |= holds;
        graph.sites[factor.site].factors += 1;
        graph.factors.push(factor);
        node
    }
}

/// Whether a variate is an observation. A residual `y[t] - mean` is one, since a shift has no Jacobian.
fn role(graph: &Graph<'_>, variate: &[Id]) -> u8 {
    let is_element = |id: Id| matches!(graph[id].operation, Operation::Datum(variable) if !graph.data[variable].0.sizes.is_empty());
    let is_observation = |&id: &Id| match (graph[id].operation, &graph[id].inputs[..]) {
        (Operation::Apply("-"), &[datum, _]) if is_element(datum) => true,
        _ => !graph[id].varies() && graph[id].data != 0,
    };
    if variate.iter().all(is_observation) {
        OBSERVED
    } else if variate.iter().all(|&id| graph[id].is_integer && !graph[id].varies()) {
        EVENT
    } else {
        LATENT
    }
}
