//! Chooses a reference for a density: which coordinates are outer, and where the modes are.

use super::peak::Peak;
use super::reference::Reference;
use super::search::Search;
use super::split::{MOST_OUTER, Split, Survey};
use crate::error::{Error, Result};
use crate::numerics::lbfgs::ascend;
use crate::numerics::{Counted, Density, Stream};

/// Climbs that must find nothing new before a density is taken to have one mode: on the density
/// itself, and on a marginal, where each costs many times as much.
const FLAT_CLIMBS: usize = 30;
const NESTED_CLIMBS: usize = 6;
/// A mixture alone fits so few coordinates well, unless they form a funnel.
const FEW_COORDINATES: usize = 8;

crate::choices! {
    /// The form of the reference.
    pub enum ReferenceForm {
        /// Whichever suits the density.
        Auto = "auto",
        /// A mixture over every coordinate.
        Mixture = "mixture",
        /// A mixture over the coordinates that govern the curvature, and Laplace's approximation to the rest.
        Nested = "nested",
    }
}

/// A reference, with what the search for it found.
pub struct Plan {
    pub reference: Reference,
    pub modes: usize,
    /// Whether new modes had stopped turning up.
    is_exhausted: bool,
}

impl Plan {
    pub fn new(density: &mut Counted<'_>, form: ReferenceForm, stream: &mut Stream) -> Result<Self> {
        let (d, origin) = (density.dimension(), density.start());
        // Far enough to reach the bulk, and not so far as to sink deep into a funnel.
        let start = ascend(density, &origin, 0.1, 25)?.position;
        if form == ReferenceForm::Mixture || (form == ReferenceForm::Auto && d == 1) {
            return Self::flat(density, &start, stream);
        }
        let nested = Self::surveyed(density, &start, stream);
        if form == ReferenceForm::Nested || d > MOST_OUTER {
            let (survey, split, start) = nested?;
            return Self::nested(density, &survey, split, vec![start], stream);
        }
        let Ok((survey, split, best)) = nested else { return Self::flat(density, &start, stream) };
        let is_needless = !split.is_quadratic
            && (split.inner.dimension() < 2 || (d <= FEW_COORDINATES && !split.is_strong));
        if split.outer.is_empty() || split.is_flat() || is_needless {
            return Self::flat(density, &best, stream);
        }
        // Where the inner coordinates are normal they have one mode, and otherwise they may hide several,
        // which climbs in all coordinates find more cheaply.
        let flat = (!split.is_quadratic).then(|| Self::flat(density, &best, stream).ok()).flatten();
        let summits: Vec<Vec<f64>> = flat.iter().flat_map(|flat| flat.reference.smooth_modes()).collect();
        if summits.len() < 2 {
            let nested = Self::nested(density, &survey, split, vec![best.clone()], stream);
            return nested.or_else(|_| flat.map_or_else(|| Self::flat(density, &best, stream), Ok));
        }
        // A mixture alone would miss the neck of a funnel.
        let (count, has_funnel) =
            (summits.len(), split.is_strong && split.inner.dimension() > split.outer.len());
        let nested =
            has_funnel.then(|| Self::nested(density, &survey, split, summits, stream).ok()).flatten();
        nested.filter(|nested| nested.is_exhausted && 2 * nested.modes > count).or(flat).ok_or_else(no_mode)
    }

    /// Why the reference may lack some of the target's mass.
    pub fn doubt(&self) -> Option<String> {
        (!self.is_exhausted).then(|| format!("the search found {} modes, and there may be more", self.modes))
    }

    fn flat(density: &mut Counted<'_>, start: &[f64], stream: &mut Stream) -> Result<Self> {
        if start.len() > 4 * MOST_OUTER {
            return Err(Error::not_applicable("a mixture cannot be fitted in so many dimensions"));
        }
        let split = Split::flat(start.len());
        let mut search = Search::new(&split, &[]);
        search.climb(density, start)?;
        let is_exhausted = search.exhaust(density, FLAT_CLIMBS, stream)?;
        Self::of(density, search, is_exhausted)
    }

    /// Splits at `start`, climbs to the bulk with that split's help, and splits again there.
    fn surveyed(
        density: &mut Counted<'_>,
        start: &[f64],
        stream: &mut Stream,
    ) -> Result<(Survey, Split, Vec<f64>)> {
        let mut best: Option<(Peak, Split)> = None;
        // The joint density's top can be a freak, where a scale is huge or tiny. The origin seldom is.
        for (surveyed, is_last) in [(start, false), (&density.start(), true)] {
            let survey = Survey::near(density, surveyed, stream)?;
            let split = survey.split(density, stream)?;
            if split.outer.is_empty() && !(is_last || split.is_quadratic) {
                continue;
            }
            let mut search = Search::new(&split, &survey.scales);
            search.climb(density, if split.outer.is_empty() { start } else { surveyed })?;
            let Some(peak) = search.peaks.pop() else { continue };
            if peak.is_regular || best.as_ref().is_none_or(|(best, _)| peak.log_mass > best.log_mass) {
                best = Some((peak, split));
            }
            if best.as_ref().is_some_and(|(peak, _)| peak.is_regular) {
                break;
            }
        }
        let (peak, split) = best.ok_or_else(no_mode)?;
        let mut typical = peak.position.clone();
        if let Some(expansion) = peak.expand(density, &split, &peak.outer.centre) {
            let mut noise: Vec<f64> = (0..split.inner.dimension()).map(|_| 0.7 * stream.normal()).collect();
            expansion.place(&split.inner, &mut noise, &mut typical);
        }
        // Where coordinates are tied along a curve, a normal draw lies far below the ridge.
        let least = density.log_density(&peak.position) - 10.0 - 2.0 * typical.len() as f64;
        let centre = if density.log_density(&typical) > least { &typical } else { &peak.position };
        let survey = Survey::near(density, centre, stream)?;
        let split = match survey.split(density, stream)? {
            second if !second.is_quadratic && split.is_quadratic => {
                survey.split_at(density, split.outer, stream)?
            }
            second => second,
        };
        Ok((survey, split, peak.position))
    }

    fn nested(
        density: &mut Counted<'_>,
        survey: &Survey,
        mut split: Split,
        mut starts: Vec<Vec<f64>>,
        stream: &mut Stream,
    ) -> Result<Self> {
        loop {
            let mut search = Search::new(&split, &survey.scales);
            for start in &starts {
                search.climb(density, start)?;
            }
            if !search.peaks.first().is_some_and(|peak| peak.is_regular) {
                let origin = density.start();
                search.climb(density, &origin)?;
            }
            let climbs = if split.is_quadratic && split.outer.is_empty() { 1 } else { NESTED_CLIMBS };
            let is_exhausted = search.exhaust(density, climbs, stream)?;
            let hidden = search.hidden_difference(density);
            let Some(coordinate) =
                hidden.filter(|_| split.outer.len() < MOST_OUTER && search.peaks.len() <= 32)
            else {
                return Self::of(density, search, is_exhausted && hidden.is_none());
            };
            starts = search.significant().iter().map(|peak| peak.position.clone()).collect();
            split = survey.split_at(density, [&split.outer[..], &[coordinate]].concat(), stream)?;
        }
    }

    fn of(density: &mut Counted<'_>, search: Search<'_>, is_exhausted: bool) -> Result<Self> {
        let (split, modes) = (search.split.clone(), search.significant().len());
        // Laplace's approximation to a marginal has false peaks where the inner curvature vanishes.
        if modes == 0 || !(split.is_flat() || search.peaks[0].is_regular) {
            return Err(no_mode());
        }
        Ok(Self { reference: Reference::new(density, split, search.into_peaks()), modes, is_exhausted })
    }
}

fn no_mode() -> Error {
    Error::not_applicable("no mode was found about which to fit a reference")
}
