//! Runs ladders in rounds that double, refitting the reference and the temperatures after each.

use super::ladder::{Ladder, Sweep};
use super::plan::{Plan, ReferenceForm};
use super::record::Record;
use super::reference::Point;
use crate::error::Result;
use crate::numerics::logspace::logistic;
use crate::numerics::{Counted, Density, Stream, StreamKey, checkpoint, in_parallel};

/// The sweeps of the first round, over all ladders.
const FIRST_ROUND: usize = 128;
/// The most sweeps whose states a refit uses.
const MOST_FITTED: usize = 6000;

/// Makes a density for one thread.
pub type Densities<'a> = dyn Fn() -> Result<Box<dyn Density + 'a>> + Sync + 'a;

/// Ladders on a fitted reference.
pub struct Tempered {
    pub plan: Plan,
    pub ladders: Vec<Ladder>,
    /// Every evaluation of the density so far.
    pub evaluations: u64,
    pub rounds: usize,
    stream: Stream,
}

/// The outer coordinates and the log ratio, at the two temperatures nearest the target.
type Visits = Vec<[(Vec<f64>, f64); 2]>;

impl Tempered {
    pub fn new(
        densities: &Densities<'_>,
        form: ReferenceForm,
        ladders: usize,
        key: StreamKey,
    ) -> Result<Self> {
        let (mut own, mut stream) = (densities()?, key.stream(0));
        let mut density = Counted::new(&mut *own);
        let mut plan = Plan::new(&mut density, form, &mut stream)?;
        plan.reference.fit_warps(&mut density, &mut stream)?;
        let ladder = |number: usize| Ladder::new(&plan.reference, &mut density, key.stream(number as u64));
        let ladders = (1..=ladders).map(ladder).collect::<Result<_>>()?;
        Ok(Self { plan, ladders, evaluations: density.evaluations, rounds: 0, stream })
    }

    pub fn empty_record(&self) -> Record {
        Record {
            temperatures: self.ladders[0].temperatures.clone(),
            ladders: self.ladders.iter().map(|_| Vec::new()).collect(),
        }
    }

    /// Runs the next round, refits to it, and gives what it saw before the refit.
    pub fn tune(&mut self, densities: &Densities<'_>) -> Result<Record> {
        let (sweeps, mut record) = ((FIRST_ROUND + 16 * self.plan.modes) << self.rounds, self.empty_record());
        self.settle(densities)?;
        let visits = self.run(densities, sweeps, true, &mut record)?;
        self.rounds += 1;
        let (top, mut own) = (record.temperatures.len() - 1, densities()?);
        let (gap, step) = (1.0 - record.temperatures[top - 1], record.step(top - 1));
        if step.status.is_usable() && !self.plan.reference.split.outer.is_empty() {
            // Weighted so, the states at both temperatures are draws of the target (Meng and Wong 1996).
            let worth = record.share(|sweep| sweep.is_renewed).clamp(0.1, 1.0);
            let weighted = |(outer, log_ratio): &'_ (Vec<f64>, f64)| {
                (outer.clone(), worth * logistic(gap * log_ratio - step.value))
            };
            let (points, weights): (Vec<_>, Vec<_>) =
                visits.iter().flatten().map(weighted).filter(|each| each.1 > 1e-4).unzip();
            self.plan
                .reference
                .mixture
                .refit(&points.iter().map(Vec::as_slice).collect::<Vec<_>>(), &weights);
        }
        let (mut density, temperatures) = (Counted::new(&mut *own), record.better_temperatures());
        if self.rounds == 2 && top > 1 {
            self.plan.reference.fit_warps(&mut density, &mut self.stream)?;
        }
        for ladder in &mut self.ladders {
            ladder.rearrange(&temperatures, &self.plan.reference, &mut density)?;
        }
        self.evaluations += density.evaluations;
        Ok(record)
    }

    /// Lets the states and step sizes adjust to a change of reference or temperatures.
    pub fn settle(&mut self, densities: &Densities<'_>) -> Result<()> {
        let sweeps = self.ladders.len() * 4 * self.ladders[0].temperatures.len();
        self.run(densities, sweeps, true, &mut self.empty_record()).map(drop)
    }

    /// Adds `sweeps` to `record`, shared among the ladders.
    pub fn run(
        &mut self,
        densities: &Densities<'_>,
        sweeps: usize,
        tunes: bool,
        record: &mut Record,
    ) -> Result<Visits> {
        let (reference, each) = (&self.plan.reference, sweeps.div_ceil(self.ladders.len()));
        let stride = sweeps.div_ceil(MOST_FITTED);
        let found = in_parallel(
            self.ladders.iter_mut().zip(&mut record.ladders),
            |(ladder, seen): (_, &mut Vec<Sweep>)| {
                let (mut own, mut visits) = (densities()?, Visits::new());
                let mut density = Counted::new(&mut *own);
                for sweep in 0..each {
                    checkpoint()?;
                    let visit = |points: &[Point]| {
                        let last = points.last_chunk::<2>().filter(|_| tunes && sweep.is_multiple_of(stride));
                        visits.extend(
                            last.map(|pair| {
                                pair.each_ref().map(|point| (point.outer.clone(), point.log_ratio))
                            }),
                        );
                    };
                    seen.push(ladder.sweep(reference, &mut density, tunes, visit)?);
                }
                Ok((visits, density.evaluations))
            },
        )?;
        self.evaluations += found.iter().map(|each| each.1).sum::<u64>();
        Ok(found.into_iter().flat_map(|each| each.0).collect())
    }
}
