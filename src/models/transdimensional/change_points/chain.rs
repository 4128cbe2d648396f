//! Reversible jump over the change points: birth, death, shift and rate moves, then rho.

use std::collections::BTreeMap;
use std::ops::Range;

use super::births::{Birth, Segment};
use super::{ChangePoints, ChangeRate};
use crate::error::Result;
use crate::models::transdimensional::curves::{Curves, rug};
use crate::numerics::Stream;
use crate::numerics::moments::linspace;
use crate::output::{Output, Series};
use crate::samplers::jump::{At, GreenRatio, Jumps, Move, Plan, ReversibleJump, Walker};

const BIRTH: usize = 0;
const DEATH: usize = 1;
const SHIFT: usize = 2;
const STEPS_PER_SWEEP: usize = 8;
const MOST_SEGMENTS_AT_START: usize = 8;
const MOST_SEGMENTS_SHOWN: usize = 20;

impl ChangePoints {
    pub fn sample(&self, plan: &Plan, birth: Birth) -> Result<Output> {
        let mut rates = Curves::new(self.window);
        // For each number of segments, the draw of highest density over change points and log rates.
        let mut best: BTreeMap<usize, (f64, Vec<Segment>)> = BTreeMap::new();
        let start = |stream: &mut Stream| Ok(Chain::start(self, birth, stream));
        let record = plan.run(&["m", "rho"], Chain::MOVES, start, |chain, shown| {
            let segments = &chain.segments;
            if !shown {
                return;
            }
            rates.push(|time| segments[chain.holding(time)].log_rate.exp());
            let density = chain.log_target(segments);
            if segments.len() <= MOST_SEGMENTS_SHOWN
                && best.get(&segments.len()).is_none_or(|old| density > old.0)
            {
                best.insert(segments.len(), (density, segments.clone()));
            }
        })?;
        let mut output = self.counted_output();
        record.push_moments(&mut output, 0);
        record.push_counts(&mut output, "probability", 0, plan.top);
        if let ChangeRate::Unknown(_) = self.prior.change_rate {
            record.push_moments(&mut output, 1);
        }
        rates.report(&mut output, "rate", plan.chains);
        for (count, (_, segments)) in best {
            output.push_series(
                Series::new("segments")
                    .numbers("m", vec![count as f64; count])
                    .numbers("start", segments.iter().map(|segment| segment.start))
                    .numbers("end", segments.iter().map(|segment| segment.end))
                    .numbers("rate", segments.iter().map(|segment| segment.log_rate.exp())),
            );
        }
        output.push_series(rug(&self.events));
        Ok(record.finish(output))
    }
}

struct Chain<'a> {
    model: &'a ChangePoints,
    birth: Birth,
    segments: Vec<Segment>,
    log_rho: f64,
    /// The proposal puts `replacement` in the place of the segments `replaced`.
    replaced: Range<usize>,
    replacement: Vec<Segment>,
}

impl<'a> Chain<'a> {
    /// Chains set out from different numbers of equal segments.
    fn start(model: &'a ChangePoints, birth: Birth, stream: &mut Stream) -> Self {
        let count = 1 + stream.index(model.prior.max_segments.min(MOST_SEGMENTS_AT_START));
        let mut edges = linspace(model.window.0, model.window.1, count + 1);
        edges[count] = model.window.1;
        let with_rate =
            |segment: Segment| Segment { log_rate: model.conditional(&segment).mean().ln(), ..segment };
        let segments = edges.windows(2).map(|ends| with_rate(model.segment(ends[0], ends[1], 0.0))).collect();
        Self { model, birth, segments, log_rho: 0.0, replaced: 0..0, replacement: Vec::new() }
    }

    /// The segment in which `time` lies.
    fn holding(&self, time: f64) -> usize {
        self.segments.partition_point(|segment| segment.end < time).min(self.segments.len() - 1)
    }

    /// The log of the segments' likelihood and of their log rates' prior.
    fn log_target(&self, segments: &[Segment]) -> f64 {
        let of = |segment: &Segment| {
            let posterior = self.model.conditional(segment);
            let kernel = posterior.shape * segment.log_rate - posterior.rate * segment.log_rate.exp();
            kernel + self.model.log_count_factor(segment.count)
        };
        segments.iter().map(of).sum::<f64>() - segments.len() as f64 * self.model.prior.rate.log_constant()
    }

    /// Notes the proposal, and completes its ratio. Rounding may have left a segment with no length.
    fn replace(&mut self, replaced: Range<usize>, with: &[Segment], rest: GreenRatio) -> Option<GreenRatio> {
        let added = with.len() as f64 - replaced.len() as f64;
        let target_ratio = self.log_target(with) - self.log_target(&self.segments[replaced.clone()]);
        self.replaced = replaced;
        with.clone_into(&mut self.replacement);
        let proposal = rest.times(target_ratio + added * self.log_rho);
        with.iter().all(|segment| segment.length() > 0.0).then_some(proposal)
    }

    fn propose_birth(&mut self, stream: &mut Stream) -> Option<GreenRatio> {
        let time = self.birth.draw_time(self.model, &self.segments, stream);
        let place = self.holding(time);
        let whole = self.segments[place];
        let parts = self.birth.cut(self.model, &whole, time.min(whole.end), stream);
        let rest = self.birth.densities(self.model, &whole, &parts, self.segments.len());
        self.replace(place..place + 1, &parts, rest)
    }

    fn propose_death(&mut self, stream: &mut Stream) -> Option<GreenRatio> {
        let changes = self.segments.len() - 1;
        let place = stream.index(changes);
        let parts = [self.segments[place], self.segments[place + 1]];
        let whole = self.birth.join(self.model, &parts, stream);
        let rest = self.birth.densities(self.model, &whole, &parts, changes).reversed();
        self.replace(place..place + 2, &[whole], rest)
    }

    /// A symmetric step, of any size from the gap between events to that between the neighbours.
    fn propose_shift(&mut self, stream: &mut Stream) -> Option<GreenRatio> {
        let place = stream.index(self.segments.len() - 1);
        let (left, right) = (self.segments[place], self.segments[place + 1]);
        let reach = (right.end - left.start) * (1.0 + left.count + right.count).powf(-stream.uniform());
        let time = left.end + reach * (2.0 * stream.uniform() - 1.0);
        if time <= left.start || time >= right.end {
            return None;
        }
        let parts = [
            self.model.segment(left.start, time, left.log_rate),
            self.model.segment(time, right.end, right.log_rate),
        ];
        self.replace(place..place + 2, &parts, GreenRatio::default())
    }

    /// A draw from the full conditional, for which the ratio is 1.
    fn propose_rate(&mut self, stream: &mut Stream) -> GreenRatio {
        let place = stream.index(self.segments.len());
        let log_rate = self.model.conditional(&self.segments[place]).draw_log(stream);
        self.replaced = place..place + 1;
        [Segment { log_rate, ..self.segments[place] }][..].clone_into(&mut self.replacement);
        GreenRatio::default()
    }
}

impl Jumps for Chain<'_> {
    const MOVES: &'static [Move] =
        &[Move::new("birth", 1), Move::new("death", 0), Move::new("shift", 2), Move::new("rate", 3)];

    fn weight(&self, kind: usize, at: At) -> f64 {
        let count = match at {
            At::Current => self.segments.len(),
            At::Proposed => self.segments.len() + self.replacement.len() - self.replaced.len(),
        };
        f64::from(match kind {
            BIRTH => count < self.model.prior.max_segments,
            DEATH | SHIFT => count > 1,
            _ => true,
        })
    }

    fn propose(&mut self, kind: usize, stream: &mut Stream) -> Result<Option<GreenRatio>> {
        Ok(match kind {
            BIRTH => self.propose_birth(stream),
            DEATH => self.propose_death(stream),
            SHIFT => self.propose_shift(stream),
            _ => Some(self.propose_rate(stream)),
        })
    }

    fn commit(&mut self, _: usize) {
        self.segments.splice(self.replaced.clone(), self.replacement.iter().copied());
    }
}

impl Walker for Chain<'_> {
    fn sweep(&mut self, kernel: &mut ReversibleJump, stream: &mut Stream) -> Result<()> {
        let changes = (self.segments.len() - 1) as f64;
        self.log_rho = match self.model.prior.change_rate {
            ChangeRate::Fixed(rho) => rho.ln(),
            ChangeRate::Unknown(prior) => prior.updated(changes, self.model.span()).draw_log(stream),
        };
        (0..STEPS_PER_SWEEP).try_for_each(|_| kernel.step(self, stream))
    }

    fn record(&self, row: &mut [f64]) {
        row.copy_from_slice(&[self.segments.len() as f64, self.log_rho.exp()]);
    }
}
