//! A ladder as a sampler, for posteriors with funnels or several modes.

use super::plan::ReferenceForm;
use super::tuning::{Densities, Tempered};
use crate::error::{Error, Result};
use crate::numerics::{Density, Stream, StreamKey};
use crate::samplers::{Kernel, State, Step};

const TUNING_ROUNDS: usize = 4;
const MOST_SWEEPS_IN_A_STEP: f64 = 20.0;

/// Fits its own reference at its first step, so chains are independent and R-hat compares their searches.
pub struct FittedTempering<'a> {
    densities: Box<Densities<'a>>,
    form: ReferenceForm,
    /// The ladder, and the sweeps in which about one new draw of the reference reaches the target.
    tuned: Option<(Tempered, usize)>,
}

impl<'a> FittedTempering<'a> {
    pub fn new(densities: Box<Densities<'a>>, form: ReferenceForm) -> Self {
        Self { densities, form, tuned: None }
    }

    fn tune(&self, stream: &mut Stream) -> Result<(Tempered, usize)> {
        let key = StreamKey::from_seed(stream.uniform().to_bits());
        let (mut tempered, mut renewal) = (Tempered::new(&self.densities, self.form, 1, key)?, 1.0);
        if let Some(doubt) = tempered.plan.doubt() {
            return Err(Error::not_applicable(doubt));
        }
        for _ in 0..TUNING_ROUNDS {
            renewal = tempered.tune(&self.densities)?.share(|sweep| sweep.is_renewed);
        }
        tempered.settle(&self.densities)?;
        Ok((tempered, renewal.recip().ceil().min(MOST_SWEEPS_IN_A_STEP) as usize))
    }
}

impl Kernel for FittedTempering<'_> {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        let (tempered, sweeps) = match &mut self.tuned {
            Some((tempered, _)) if tempered.ladders[0].top().position != state.position() => {
                return Err(Error::not_applicable(
                    "`fitted-tempering` cannot share a chain with another sampler",
                ));
            }
            Some(tuned) => tuned,
            None => {
                let tuned = self.tune(stream)?;
                self.tuned.insert(tuned)
            }
        };
        let (ladder, mut step) = (&mut tempered.ladders[0], Step::default());
        for _ in 0..*sweeps {
            let sweep = ladder.sweep(&tempered.plan.reference, density, false, |_| ())?;
            step += Step { divergent: sweep.diverged.into(), ..Step::single(sweep.is_renewed) };
        }
        state.move_to(&ladder.top().position, ladder.top().log_density);
        Ok(step)
    }

    fn is_tuned(&self) -> bool {
        self.tuned.is_some()
    }
}
