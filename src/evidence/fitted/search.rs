//! Finds the modes of the outer coordinates' density, by climbing from many starts.

use super::mixture::squared_distance;
use super::peak::{Marginal, Peak, Summit};
use super::split::Split;
use crate::error::Result;
use crate::numerics::logspace::log_sum_exp_of;
use crate::numerics::moments::linspace;
use crate::numerics::{Counted, Density, Stream};

/// A mode with less than this share of the mass neither prolongs the search nor counts as another.
const SIGNIFICANT: f64 = 5e-4;
/// A mode with less than this share is left out of the reference.
const NEGLIGIBLE: f64 = 1e-5;
/// The search ends when, for each mode, so many climbs in a row have found only known ones. A mode
/// that is as easily reached as the others is then missed once in 1,000 searches.
const REPEATS_FOR_EACH_MODE: usize = 7;
const MOST_MODES: usize = 150;
const MOST_STARTS: usize = 6000;
/// The evaluations after which a search that has seen one mode, or several, ends whatever it has found.
const MOST_FOR_ONE_MODE: u64 = 30_000;
const MOST_FOR_SEVERAL: u64 = 600_000;
/// Where there are several maxima, even low ones, so many climbs or evaluations must find nothing new.
const RUGGED_CLIMBS: (usize, u64) = (250, 40_000);
/// The evaluations of one scan, and the fewest and most points that it puts on a line.
const SCAN_EVALUATIONS: u64 = 5000;
const SCAN_POINTS: (u64, u64) = (40, 400);
/// The most climbs that one line, or the reflections, may set off.
const MOST_LEADS: usize = 16;
/// A reflection that lowers the log density by more than this is no image of the mode.
const DEEPEST_IMAGE: f64 = 50.0;
/// Where climbs are cheap, up to so many are made within so many evaluations, whatever they find.
const CHEAP_CLIMBS: (usize, u64) = (30, 6000);

/// The peaks found so far, heaviest first.
pub struct Search<'a> {
    pub split: &'a Split,
    /// The scales of the coordinates, until a peak has its own.
    pub scales: &'a [f64],
    pub peaks: Vec<Peak>,
    /// The climbs that ended at a maximum of no significance.
    strays: usize,
}

impl<'a> Search<'a> {
    pub fn new(split: &'a Split, scales: &'a [f64]) -> Self {
        Self { split, scales, peaks: Vec::new(), strays: 0 }
    }

    fn log_total(&self) -> f64 {
        log_sum_exp_of(self.peaks.iter().map(|peak| peak.log_mass))
    }

    pub fn significant(&self) -> &[Peak] {
        let least = self.log_total() + SIGNIFICANT.ln();
        &self.peaks[..self.peaks.partition_point(|peak| peak.log_mass >= least)]
    }

    /// The peaks that the reference needs.
    pub fn into_peaks(mut self) -> Vec<Peak> {
        let least = self.log_total() + NEGLIGIBLE.ln();
        self.peaks.retain(|peak| peak.log_mass >= least);
        self.peaks
    }

    /// Climbs from random starts until new modes have stopped turning up, and says whether they did stop.
    /// At least `fewest` climbs must end at known ones.
    pub fn exhaust(&mut self, density: &mut Counted<'_>, fewest: usize, stream: &mut Stream) -> Result<bool> {
        let (origin, first, mut scanned) = (density.start(), density.evaluations, f64::NEG_INFINITY);
        let (mut repeats, mut climbs, mut last_new) = (0, 0, first);
        for number in 0..MOST_STARTS {
            if let Some(level) =
                self.peaks.first().map(|best| best.level).filter(|level| *level > scanned + 1.0)
            {
                scanned = level;
                self.scan(density)?;
                self.reflect_inner(density)?;
            }
            let modes = self.significant().len();
            let (wanted, patience, most) = match modes {
                0 | 1 => (fewest, 3, MOST_FOR_ONE_MODE),
                _ => (2 * fewest + REPEATS_FOR_EACH_MODE * modes, 10, MOST_FOR_SEVERAL),
            };
            let is_rugged = modes > 1 || self.strays > 1;
            let (enough_climbs, enough_evaluations) = if is_rugged { RUGGED_CLIMBS } else { CHEAP_CLIMBS };
            let has_looked = climbs >= enough_climbs || density.evaluations - last_new > enough_evaluations;
            let is_spent = number > 0 && density.evaluations - first > most;
            if (has_looked && (repeats >= wanted || climbs >= patience * wanted))
                || is_spent
                || modes > MOST_MODES
            {
                return Ok(repeats >= wanted || modes <= 1);
            }
            let (start, known) = (self.start(&origin, number, stream), self.peaks.len());
            climbs += 1;
            if self.climb(density, &start)? {
                repeats += 1;
                if self.peaks.len() > known {
                    (repeats, climbs, last_new) = (0, 0, density.evaluations);
                }
            }
        }
        Ok(false)
    }

    /// Climbs from each high point on a line through the best peak along each outer coordinate. That finds
    /// narrow modes, as of a frequency or a change point, which few random starts would lead to.
    fn scan(&mut self, density: &mut Counted<'_>) -> Result<()> {
        let (best, split) = (self.peaks[0].clone(), self.split);
        let points = (SCAN_EVALUATIONS / (split.outer.len() as u64 * split.cost()).max(1)).min(SCAN_POINTS.1);
        for (j, &centre) in best.outer.centre.iter().enumerate().filter(|_| points >= SCAN_POINTS.0) {
            let reach = f64::max(4.5, 1.5 * centre.abs());
            let along = |x: f64| {
                let mut outer = best.outer.centre.clone();
                outer[j] = x;
                outer
            };
            let line: Vec<Vec<f64>> =
                linspace(-reach, reach, points as usize).into_iter().map(along).collect();
            let mut marginal = Marginal::new(density, split, &best.scales, &[], &best.position);
            let levels: Vec<f64> = line.iter().map(|outer| marginal.log_density(outer)).collect();
            let mut tops: Vec<usize> =
                (1..line.len() - 1).filter(|&i| levels[i] > levels[i - 1].max(levels[i + 1])).collect();
            tops.sort_by(|&a, &b| levels[b].total_cmp(&levels[a]));
            for &top in tops.iter().take(MOST_LEADS) {
                self.climb(density, &split.with_outer(&best.position, &line[top]))?;
            }
        }
        Ok(())
    }

    /// Climbs from the best peak with the sign of one inner coordinate turned, wherever that keeps the
    /// density high beyond a valley. Random starts seldom cross a funnel to such an image.
    fn reflect_inner(&mut self, density: &mut Counted<'_>) -> Result<()> {
        let mut position = self.peaks[0].position.clone();
        let (level, mut images) = (density.log_density(&position), Vec::new());
        for &i in self.split.inner.coordinates.iter().filter(|_| !self.split.is_quadratic) {
            let x = position[i];
            let mut at = |value: f64| {
                position[i] = value;
                density.log_density(&position)
            };
            let reflected = at(-x);
            if reflected > level - DEEPEST_IMAGE && at(0.0) < reflected - 1.0 {
                images.push((reflected, i));
            }
            position[i] = x;
        }
        images.sort_by(|a, b| b.0.total_cmp(&a.0));
        for &(_, i) in images.iter().take(MOST_LEADS) {
            position[i] = -position[i];
            self.climb(density, &position)?;
            position[i] = -position[i];
        }
        Ok(())
    }

    /// Starts are near the origin as Stan's are, or far from it, or images of a known mode under the
    /// changes of sign and of labels that most often make others.
    fn start(&self, origin: &[f64], number: usize, stream: &mut Stream) -> Vec<f64> {
        let known = self.significant();
        let near_origin =
            |stream: &mut Stream| origin.iter().map(|x| x + 4.0 * stream.uniform() - 2.0).collect();
        if known.is_empty() {
            return near_origin(stream);
        }
        let (mut x, other) =
            (known[stream.index(known.len())].position.clone(), &known[stream.index(known.len())]);
        let d = x.len();
        match number % 6 {
            0 => {
                let (chance, one) = (if number == 0 { 1.0 } else { 0.5 }, stream.index(d));
                x.iter_mut()
                    .enumerate()
                    .filter(|(i, _)| *i == one || stream.uniform() < chance)
                    .for_each(|(_, x)| *x = -*x);
            }
            1 => return near_origin(stream),
            2 => x.iter_mut().for_each(|x| *x += (1.0 + x.abs()) * stream.normal()),
            3 => {
                let outer = &self.split.outer;
                for _ in 0..outer.len().min(1 + stream.index(2)) {
                    let first = stream.index(outer.len());
                    x.swap(outer[first], outer[(first + 1 + stream.index(3)).min(outer.len() - 1)]);
                }
            }
            4 => x.iter_mut().zip(&other.position).for_each(|(x, other)| {
                *x = *other * (2.0 * stream.uniform() - 0.5) + 0.5 * *x * stream.normal()
            }),
            _ => {
                let reach = 4.0 * (2.5 * stream.uniform()).exp();
                x.iter_mut().zip(&other.scales).for_each(|(x, scale)| *x += reach * scale * stream.normal());
            }
        }
        x
    }

    /// Climbs from `start`, keeps any new peak, and says whether it reached a significant one.
    pub fn climb(&mut self, density: &mut Counted<'_>, start: &[f64]) -> Result<bool> {
        let scales = self.peaks.first().map_or(self.scales, |peak| &peak.scales);
        let place = match Marginal::new(density, self.split, scales, &self.peaks, start).climb()? {
            Summit::Lost => return Ok(false),
            Summit::Low => usize::MAX,
            Summit::Known(place) => place,
            Summit::New(peak) => {
                // A marginal has false peaks where the inner curvature vanishes. One stands in only
                // until a true one is found.
                if !self.split.is_flat() {
                    if !peak.is_regular
                        && self.peaks.iter().any(|known| known.is_regular || known.level > peak.level)
                    {
                        return Ok(false);
                    }
                    self.peaks.retain(|known| known.is_regular);
                }
                let place = self.peaks.partition_point(|known| known.log_mass > peak.log_mass);
                self.peaks.insert(place, *peak);
                place
            }
        };
        let is_significant = place < self.significant().len();
        self.strays +=
            usize::from(!is_significant && self.peaks.get(place).is_none_or(|peak| peak.is_regular));
        Ok(is_significant)
    }

    /// An inner coordinate that tells apart two modes which the outer coordinates do not.
    pub fn hidden_difference(&self, density: &mut dyn Density) -> Option<usize> {
        let peaks = if self.split.is_quadratic { &[] } else { self.significant() };
        let mut pairs =
            peaks.iter().enumerate().flat_map(|(place, a)| peaks[..place].iter().map(move |b| (a, b)));
        pairs.find_map(|(a, b)| {
            let overlap =
                squared_distance(&a.outer, &b.outer.centre).min(squared_distance(&b.outer, &a.outer.centre));
            let there = (overlap < 64.0).then(|| a.expand(density, self.split, &b.outer.centre))??;
            let gap = |i: usize| (there.position[i] - b.position[i]).abs() / b.scales[i];
            let widest =
                self.split.inner.coordinates.iter().copied().max_by(|&i, &j| gap(i).total_cmp(&gap(j)));
            widest.filter(|_| there.squared_distance(&self.split.inner, &b.position) > 25.0)
        })
    }
}
