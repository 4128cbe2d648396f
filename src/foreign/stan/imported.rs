//! Draws from another sampler, checked against the program and put in its coordinates.

use std::collections::{BTreeMap, HashMap};

use super::density::{LOG_DENSITY, bracketed};
use super::ffi::{Model, Outcome};
use super::instances::Instances;
use super::stanli::plain;
use crate::data::DataFile;
use crate::data::draws::{Imported, read_draws};
use crate::error::Result;
use crate::numerics::moments::variance;
use crate::numerics::{Draws, StreamKey, checkpoint};

/// The spread of `lp__` about the program's log density that no rounding need explain: solvers differ so much.
const HARMLESS_SPREAD: f64 = 1e-3;
/// How far rounding may take a sum from 1 or 0.
const SLACK: f64 = 1e-3;

pub fn import(files: &[DataFile], instances: &Instances) -> Result<Imported> {
    let mut imported = read_draws(files)?;
    imported.require_posterior()?;
    let (model, file) = (instances.model()?, &files[0]);
    let written = imported.draws.variables().to_vec();
    let places: HashMap<String, usize> =
        written.iter().map(|name| bracketed(&name.replace(' ', ""))).zip(0..).collect();
    let names: Vec<String> = model.names(false).iter().map(|name| bracketed(name)).collect();
    let other_parameters = |detail: String| {
        file.error(format!("these are draws of other parameters than the program's: {detail}"))
    };
    let column =
        |name| places.get(name).copied().ok_or_else(|| other_parameters(format!("they have no `{name}`")));
    let columns: Vec<usize> = names.iter().map(column).collect::<Result<_>>()?;
    let known: std::collections::HashSet<String> =
        model.names(true).iter().map(|name| bracketed(name)).collect();
    let stranger = written
        .iter()
        .find(|name| *name != LOG_DENSITY && !known.contains(&bracketed(&name.replace(' ', ""))));
    let stranger = stranger.map(|name| other_parameters(format!("the program has no `{name}`")));
    let mapping = Mapping { model: &model, groups: groups(&names) };
    mapping.check_invertible(instances.start()?).map_err(|why| file.error(why))?;

    let draws = &imported.draws;
    let mut coordinates =
        Draws::with_capacity(model.coordinate_names(), draws.chains(), draws.chain_length())?;
    let (mut points, mut log_densities) = (Vec::new(), Vec::new());
    for (row, values) in draws.rows().enumerate() {
        checkpoint()?;
        let parameters: Vec<f64> = columns.iter().map(|&column| values[column]).collect();
        let (x, log_density) = mapping.evaluate(&parameters).map_err(|(culprit, why)| {
            imported.error_at(
                row,
                &written[columns[culprit]],
                format!("the draw is outside the program's support: {why}"),
            )
        })?;
        coordinates.push(&x);
        log_densities.push(log_density);
        points.push(parameters);
    }
    instances.count(points.len() as u64);

    if let Some(theirs) = imported.log_density().filter(|values| values.iter().any(|value| *value != 0.0)) {
        let differences: Vec<f64> =
            log_densities.iter().zip(&theirs).map(|(ours, theirs)| ours - theirs).collect();
        let rounding = mapping.rounding_error(&points, &log_densities, instances)
            + rounding_of(&theirs).fold(0.0, f64::max);
        let spread = variance(&differences).sqrt();
        if spread.is_nan() || spread > HARMLESS_SPREAD + 3.0 * rounding {
            return Err(stranger.unwrap_or_else(|| {
                file.error(format!(
                    "these draws were made with other data or another model: `{LOG_DENSITY}` differs from the program's \
                     log density by more than a constant (the difference has a standard deviation of {spread:.3})"
                ))
            }));
        }
    } else {
        stranger.map_or(Ok(()), Err)?;
        file.note([format!(
            "with no `{LOG_DENSITY}`, nothing shows that these draws were made with these data"
        )]);
    }
    imported.draws = coordinates;
    Ok(imported)
}

/// The places of the elements that differ in their last index alone, as those of one simplex do.
fn groups(names: &[String]) -> Vec<Vec<usize>> {
    let mut groups: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (place, name) in names.iter().enumerate() {
        if let Some(last) = name.rfind([',', '[']) {
            groups.entry(&name[..last]).or_default().push(place);
        }
    }
    groups.into_values().collect()
}

/// How far each of a column's numbers may have been rounded, to judge by the digits of them all.
fn rounding_of(values: &[f64]) -> impl Iterator<Item = f64> {
    let (mut figures, mut finest) = (1, i32::MAX);
    for text in values.iter().take(200).map(|value| format!("{:e}", value.abs())) {
        let Some((digits, exponent)) = text.split_once('e') else { continue };
        let count = digits.replace('.', "").len() as i32;
        (figures, finest) = (figures.max(count), finest.min(exponent.parse().unwrap_or(0) + 1 - count));
    }
    // Seventeen figures may have been single precision, and a constant 0 or 1 is exact.
    let (share, least) =
        if figures == 1 { (0.0, 0.0) } else { (10f64.powi(1 - figures.min(8)), 10f64.powi(finest)) };
    values.iter().map(move |value| 0.5 * (value.abs() * share).max(least))
}

struct Mapping<'a> {
    model: &'a Model,
    groups: Vec<Vec<usize>>,
}

impl Mapping<'_> {
    fn check_invertible(&self, start: &[f64]) -> Outcome<()> {
        let x: Vec<f64> = start.iter().map(|x| x + 1e-3).collect();
        let (mut parameters, mut back) = (vec![0.0; self.model.count(false)], x.clone());
        let is_mapped = self
            .model
            .constrain(&x, &mut parameters, None)
            .and_then(|()| self.model.unconstrain(&parameters, &mut back));
        if is_mapped.is_ok() && x.iter().zip(&back).any(|(x, back)| (x - back).abs() > 1e-5) {
            return Err("draws of a `unit_vector` lack the length that Stan samples, so cannot be used; leave them out".to_owned());
        }
        Ok(())
    }

    /// The coordinates and the log density; or the parameter most likely at fault, and why.
    fn evaluate(&self, parameters: &[f64]) -> Result<(Vec<f64>, f64), (usize, String)> {
        let mut x = vec![0.0; self.model.dimension];
        let blamed = |why: String| {
            let quoted =
                why.split(" is ").skip(1).find_map(|rest| rest.split(',').next()?.parse::<f64>().ok());
            let distance = |&place: &usize| quoted.map_or(0.0, |quoted| (parameters[place] - quoted).abs());
            let names = self.model.names(false);
            let is_named = |&place: &usize| {
                why.ends_with(&format!(" {})", names[place].split('.').next().unwrap_or_default()))
            };
            let named: Vec<usize> = (0..parameters.len()).filter(is_named).collect();
            let suspects = if named.is_empty() { (0..parameters.len()).collect() } else { named };
            (
                suspects.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0),
                plain(&why),
            )
        };
        if let Some(place) = parameters.iter().position(|value| !value.is_finite()) {
            return Err((place, format!("it is {}", parameters[place])));
        }
        self.model
            .unconstrain(parameters, &mut x)
            .or_else(|why| self.model.unconstrain(&self.mended(parameters), &mut x).map_err(|_| why))
            .map_err(blamed)?;
        if let Some(coordinate) = x.iter().position(|x| !x.is_finite()) {
            let name = &self.model.coordinate_names()[coordinate];
            let place = self.model.names(false).iter().position(|own| own == name).unwrap_or(0);
            return Err((
                place,
                "it lies exactly on a bound; if it was rounded, write the draws with more figures".to_owned(),
            ));
        }
        match self.model.log_density(&x, None).map_err(blamed)? {
            log_density if log_density.is_finite() => Ok((x, log_density)),
            log_density => Err((0, format!("the log density is {log_density}"))),
        }
    }

    /// Restores the sums of 1 or 0, and the lengths of 1, that rounding has broken.
    fn mended(&self, parameters: &[f64]) -> Vec<f64> {
        let mut mended = parameters.to_vec();
        for group in &self.groups {
            let total = |f: fn(f64) -> f64| group.iter().map(|&place| f(parameters[place])).sum::<f64>();
            let (sum, size, length) = (total(|x| x), total(f64::abs), total(|x| x * x).sqrt());
            // A row of a Cholesky factor may be near both; it is nearer its own.
            let (divisor, shift) = match ((sum - 1.0).abs(), (length - 1.0).abs()) {
                (of_sum, of_length) if of_sum < SLACK && of_sum <= of_length && sum == size => (sum, 0.0),
                (_, of_length) if of_length < SLACK => (length, 0.0),
                _ if sum.abs() < SLACK * size => (1.0, sum / group.len() as f64),
                _ => continue,
            };
            group.iter().for_each(|&place| mended[place] = parameters[place] / divisor - shift);
        }
        mended
    }

    /// The typical change in the log density when every parameter moves by as much as it was rounded.
    fn rounding_error(&self, points: &[Vec<f64>], log_densities: &[f64], instances: &Instances) -> f64 {
        let step = points.len().div_ceil(200);
        let mut moved: Vec<Vec<f64>> = points.iter().step_by(step).cloned().collect();
        let mut stream = StreamKey::from_seed(0).child("rounding").stream(0);
        for place in 0..points[0].len() {
            let column: Vec<f64> = moved.iter().map(|point| point[place]).collect();
            // Equal numbers move together, which keeps a covariance matrix symmetric.
            let twin = (0..place)
                .find(|&other| points.iter().step_by(step).all(|point| point[other] == point[place]));
            for (point, rounding) in moved.iter_mut().zip(rounding_of(&column)) {
                point[place] = twin.map_or(point[place] + rounding * stream.normal(), |twin| point[twin]);
            }
        }
        instances.count(moved.len() as u64);
        let pairs = moved.iter().zip(log_densities.iter().step_by(step));
        let squares: Vec<f64> = pairs
            .filter_map(|(point, before)| Some((self.evaluate(point).ok()?.1 - before).powi(2)))
            .collect();
        (squares.iter().sum::<f64>() / squares.len().max(1) as f64).sqrt()
    }
}
