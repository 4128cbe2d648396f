//! Runs a kernel: warm-up, then kept draws.

use super::{Kernel, State, Step};
use crate::error::Result;
use crate::numerics::{Density, Stream, checkpoint};

const STEPS_PER_CHECKPOINT: usize = 256;
/// About how many values a kernel that fills rows is asked for at once.
const BUFFERED_VALUES: usize = 1024;

/// How long a chain runs.
#[derive(Debug, Clone, Copy)]
pub struct Schedule {
    pub warmup: usize,
    /// Draws kept.
    pub draws: usize,
    /// Steps for each kept draw.
    pub thin: usize,
}

/// A chain in progress, which can be asked for more draws at any time.
pub struct Chain<'a> {
    kernel: Box<dyn Kernel + 'a>,
    state: State,
    stream: Stream,
}

impl<'a> Chain<'a> {
    pub fn new(kernel: Box<dyn Kernel + 'a>, start: Vec<f64>, stream: Stream) -> Self {
        Self { kernel, state: State::new(start), stream }
    }

    pub fn is_independent(&self) -> bool {
        self.kernel.is_independent()
    }

    /// The position, and its log density, which is NaN unless the kernel has computed it.
    pub(super) fn end(&self) -> (Vec<f64>, f64) {
        (self.state.position().to_vec(), self.state.known_log_density().unwrap_or(f64::NAN))
    }

    /// Takes `warmup` adapting steps, unless the kernel draws exactly or is tuned sooner.
    pub fn warm_up(&mut self, density: &mut dyn Density, warmup: usize) -> Result<()> {
        let warmup = if self.is_independent() { 0 } else { warmup };
        for iteration in 0..warmup {
            let step = self.step(density, iteration)?;
            self.kernel.adapt(iteration, warmup, &self.state, step);
            if self.kernel.is_tuned() {
                break;
            }
        }
        Ok(())
    }

    /// Hands `keep` every `thin`-th state, `draws` times, and totals what happened.
    pub fn sample(
        &mut self,
        density: &mut dyn Density,
        draws: usize,
        thin: usize,
        mut keep: impl FnMut(&mut State, &mut dyn Density),
    ) -> Result<Step> {
        let mut total = Step::default();
        for draw in 0..draws {
            for skipped in 0..thin {
                total += self.step(density, draw * thin + skipped)?;
            }
            keep(&mut self.state, density);
        }
        Ok(total)
    }

    /// Like [`sample`](Self::sample), but hands `keep` the density's `width` reported variables.
    pub fn sample_variables(
        &mut self,
        density: &mut dyn Density,
        draws: usize,
        thin: usize,
        width: usize,
        mut keep: impl FnMut(&[f64]),
    ) -> Result<Step> {
        let mut buffer = vec![0.0; BUFFERED_VALUES.next_multiple_of(width)];
        let (mut total, mut left) = (Step::default(), draws);
        while thin == 1 && left > 0 {
            checkpoint()?;
            let count = left.min(buffer.len() / width);
            let rows = &mut buffer[..count * width];
            let Some(steps) = self.kernel.fill_rows(&mut self.state, rows, &mut self.stream) else { break };
            rows.chunks_exact(width).for_each(&mut keep);
            total += steps;
            left -= count;
        }
        total += self.sample(density, left, thin, |state, density| {
            density.report(state.position(), &mut buffer[..width]);
            keep(&buffer[..width]);
        })?;
        Ok(total)
    }

    fn step(&mut self, density: &mut dyn Density, iteration: usize) -> Result<Step> {
        if iteration.is_multiple_of(STEPS_PER_CHECKPOINT) {
            checkpoint()?;
        }
        self.kernel.step(density, &mut self.state, &mut self.stream)
    }
}
