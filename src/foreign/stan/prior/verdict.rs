//! Whether a prior's mass is established, and how.

use std::sync::Arc;

use super::graph::{Graph, OBSERVED, single};
use super::part::{PriorPart, UnknownMass};
use super::reading::Reading;
use super::sorting::{Sorted, sort};
use super::trace::trace;
use crate::foreign::stan::instances::Instances;
use crate::foreign::stan::script::Script;
use crate::models::EvidenceTerms;

pub enum Prior {
    Established(Box<Established>),
    Unknown(UnknownMass),
}

#[derive(Default)]
pub struct Established {
    /// The log of the mass, but for that of `part`.
    pub log_mass: f64,
    pub part: Option<PriorPart>,
    pub how: String,
    /// `None` if the program was not read.
    pub observed: Option<Observed>,
    pub notes: Vec<String>,
}

/// The data of which the evidence is the density.
#[derive(Debug, Clone, PartialEq)]
pub struct Observed {
    pub variables: Vec<String>,
    /// Their distinct values, in order; `None` if the likelihood has terms that are not plain densities.
    pub values: Option<Vec<f64>>,
}

impl Observed {
    fn of(graph: &Graph<'_>, sorted: &Sorted<'_>) -> Self {
        let factors = (0..graph.nodes.len())
            .filter(|&id| graph[id].holds == OBSERVED)
            .filter_map(|id| graph.factor(id));
        let value = |&id: &usize| graph[if graph[id].varies() { graph[id].inputs[0] } else { id }].value();
        let mut values: Option<Vec<f64>> = factors.flat_map(|factor| &factor.variate).map(value).collect();
        if let Some(values) = &mut values {
            values.sort_by(f64::total_cmp);
            values.dedup();
        }
        Self {
            variables: sorted.observed.iter().map(|&variable| graph.data[variable].0.name.clone()).collect(),
            values: values.filter(|_| sorted.hand_written.is_subset(&sorted.mixtures)),
        }
    }
}

impl Prior {
    pub fn of(script: &Arc<Script>, posterior: &Instances) -> Self {
        establish(script, posterior)
            .map_or_else(|why| Self::Unknown(UnknownMass(why)), |known| Self::Established(Box::new(known)))
    }

    pub fn of_library() -> Self {
        Self::Unknown(UnknownMass("a compiled library does not show its prior".to_owned()))
    }

    pub fn vouched_for(self) -> Self {
        let Self::Unknown(UnknownMass(why)) = self else { return self };
        let how = format!("taken to have mass 1 on your word, though {why}");
        Self::Established(Box::new(Established { how, ..Established::default() }))
    }

    pub fn terms(&self) -> EvidenceTerms<'_> {
        match self {
            Self::Established(known) => {
                EvidenceTerms::new(-known.log_mass, known.part.as_ref().map(|part| part as _))
            }
            Self::Unknown(unknown) => EvidenceTerms::new(0.0, Some(unknown)),
        }
    }

    pub fn established(&self) -> Option<&Established> {
        if let Self::Established(known) = self { Some(known) } else { None }
    }

    /// The evaluations of the part that is integrated by simulation.
    pub fn evaluations(&self) -> u64 {
        self.established()
            .and_then(|known| known.part.as_ref())
            .map_or(0, |part| part.instances.evaluations())
    }

    /// How the mass was established, or why it was not.
    pub fn describe(&self) -> String {
        match self {
            Self::Established(known) => known.how.clone(),
            Self::Unknown(UnknownMass(why)) => format!("not established: {why}"),
        }
    }
}

fn establish(script: &Arc<Script>, posterior: &Instances) -> Result<Established, String> {
    let model = posterior.model().map_err(|error| error.to_string())?;
    let graph = trace(script)?;
    let sorted = sort(&graph, &script.program)?;
    let reading = Reading { graph: &graph, sorted: &sorted, script };
    let structure = reading.structure()?;
    let remainder = reading.remainder(&structure)?;
    reading.check_mixtures(&model)?;
    reading.check_defined(&model).map(|evaluations| posterior.count(evaluations))?;
    let of_priors = sorted.covers.iter().fold(0, |set, cover| set | graph[cover.piece.node].data);
    if !sorted.has_observations && of_priors & graph.measurements() != 0 {
        return Err(format!(
            "no data have a density, so those of {} may be likelihoods written backwards",
            graph.names(!0)
        ));
    }

    let integrated = remainder.as_ref().map_or(0, |remainder| remainder.variables);
    let settled = || {
        structure.log_masses.iter().enumerate().filter(|(variable, _)| integrated & single(*variable) == 0)
    };
    let mut known =
        Established { log_mass: settled().map(|(_, log)| log).sum::<f64>() + 0.0, ..Established::default() };
    let mut ways = Vec::new();
    let unnormalised = settled().filter(|(_, log)| log.abs() > 1e-12);
    let masses: Vec<String> = unnormalised
        .map(|(variable, log)| format!("{} has mass {}", graph.names(single(variable)), shown(*log)))
        .collect();
    if settled().next().is_some() || integrated == 0 {
        let detail = if masses.is_empty() {
            "each parameter has a proper density".to_owned()
        } else {
            masses.join(", ")
        };
        ways.push(format!("by the program's structure ({detail})"));
    }
    if let Some(remainder) = remainder {
        let (slice, script) = (remainder.slice.clone(), script.clone());
        let instances = Instances::new("the prior", move || slice.model(&script));
        let (log_mass, coordinates) = reading.quadratures(&remainder, &instances)?;
        if coordinates.is_empty() {
            posterior.count(instances.evaluations());
        }
        known.log_mass += log_mass;
        for (variables, way) in
            [(remainder.separable, "quadrature"), (integrated & !remainder.separable, "simulation")]
        {
            ways.extend(
                (variables != 0)
                    .then(|| format!("by integrating the prior of {} by {way}", graph.names(variables))),
            );
        }
        known.part = (!coordinates.is_empty()).then_some(PriorPart { instances, coordinates });
    }
    if let Some(statement) =
        sorted.doubtful_constant.as_ref().filter(|_| known.part.is_some() || known.log_mass.abs() > 1e-6)
    {
        let statement = script.program.quote(statement);
        return Err(format!(
            "the constant in {statement} may be the prior's or the likelihood's, and does not normalise the prior"
        ));
    }
    let total =
        if known.part.is_some() { "mass".to_owned() } else { format!("mass {},", shown(known.log_mass)) };
    known.how = format!("{total} established {}", ways.join(", and "));

    if of_priors & sorted.evidence != 0 {
        known
            .notes
            .push("the prior is computed from the observed data, so the evidence uses them twice".to_owned());
    }
    for &variable in &sorted.observed {
        let name = &graph.data[variable].0.name;
        if !script.data.contains_key(name) {
            known.notes.push(format!("the evidence is the density of the transformed data `{name}`, with only such Jacobian as the program adds"));
        }
    }
    known.observed = Some(Observed::of(&graph, &sorted));
    Ok(known)
}

/// A mass from its log, to six figures or so.
fn shown(log: f64) -> String {
    if log.abs() > 9.0 {
        return format!("exp({log:.4})");
    }
    format!("{:.6}", log.exp()).trim_end_matches('0').trim_end_matches('.').to_owned()
}
