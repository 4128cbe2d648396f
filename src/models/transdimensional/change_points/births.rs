//! Three ways to give rates to the segments that a birth or a death makes.

use super::ChangePoints;
use crate::models::transdimensional::GammaPrior;
use crate::numerics::Stream;
use crate::numerics::logspace::log_add_exp;
use crate::samplers::jump::GreenRatio;

const UNIT_EXPONENTIAL: GammaPrior = GammaPrior { shape: 1.0, rate: 1.0 };

/// The stretch of time (`start`, `end`] and its rate.
#[derive(Debug, Clone, Copy)]
pub struct Segment {
    pub start: f64,
    pub end: f64,
    pub count: f64,
    pub log_rate: f64,
}

impl Segment {
    pub fn length(&self) -> f64 {
        self.end - self.start
    }
}

impl ChangePoints {
    pub(super) fn segment(&self, start: f64, end: f64, log_rate: f64) -> Segment {
        Segment { start, end, count: (self.events_until(end) - self.events_until(start)) as f64, log_rate }
    }

    /// The full conditional of a segment's rate.
    pub(super) fn conditional(&self, segment: &Segment) -> GammaPrior {
        self.prior.rate.updated(segment.count, self.exposure(segment.length()))
    }
}

/// A matched pair of proposals, for birth and for death.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Birth {
    /// Nicholls's: every new rate is Exp(1), and every segment is as likely to be cut.
    Exponential,
    /// Green's (1995): the rates keep their geometric mean, weighted by length.
    Split,
    /// Every new rate comes from its full conditional.
    Conditional,
}

impl Birth {
    /// The distribution of a fresh rate, unless rates are derived from the old ones.
    fn fresh(self, model: &ChangePoints, segment: &Segment) -> Option<GammaPrior> {
        match self {
            Self::Exponential => Some(UNIT_EXPONENTIAL),
            Self::Split => None,
            Self::Conditional => Some(model.conditional(segment)),
        }
    }

    /// The place of a new change point.
    pub(super) fn draw_time(self, model: &ChangePoints, segments: &[Segment], stream: &mut Stream) -> f64 {
        if self == Self::Exponential {
            let segment = segments[stream.index(segments.len())];
            segment.start + segment.length() * stream.uniform()
        } else {
            model.window.0 + model.span() * stream.uniform()
        }
    }

    pub(super) fn cut(
        self,
        model: &ChangePoints,
        whole: &Segment,
        time: f64,
        stream: &mut Stream,
    ) -> [Segment; 2] {
        let mut parts = [model.segment(whole.start, time, 0.0), model.segment(time, whole.end, 0.0)];
        for part in &mut parts {
            part.log_rate = self.fresh(model, part).map_or(whole.log_rate, |rate| rate.draw_log(stream));
        }
        if self == Self::Split {
            let u = stream.uniform();
            let (gap, share) = (((1.0 - u) / u).ln(), parts[0].length() / whole.length());
            parts[0].log_rate -= (1.0 - share) * gap;
            parts[1].log_rate += share * gap;
        }
        parts
    }

    pub(super) fn join(
        self,
        model: &ChangePoints,
        [left, right]: &[Segment; 2],
        stream: &mut Stream,
    ) -> Segment {
        let whole = Segment { end: right.end, count: left.count + right.count, ..*left };
        let mean = (left.length() * left.log_rate + right.length() * right.log_rate) / whole.length();
        Segment { log_rate: self.fresh(model, &whole).map_or(mean, |rate| rate.draw_log(stream)), ..whole }
    }

    /// The terms of a birth's ratio, over log rates, that come from the proposals.
    /// `segments` is the number before the birth, which is the number of change points after it.
    pub(super) fn densities(
        self,
        model: &ChangePoints,
        whole: &Segment,
        parts: &[Segment; 2],
        segments: usize,
    ) -> GreenRatio {
        let rate = |segment: &Segment| {
            self.fresh(model, segment).map_or(0.0, |rate| rate.log_density_of_log(segment.log_rate))
        };
        let reach = if self == Self::Exponential { segments as f64 * whole.length() } else { model.span() };
        // The map is linear in the gap log((1 - u) / u), whose slope in u is 1 / (u (1 - u)).
        let gap = parts[1].log_rate - parts[0].log_rate;
        GreenRatio {
            target_ratio: 0.0,
            forward: rate(&parts[0]) + rate(&parts[1]) - reach.ln(),
            backward: rate(whole) - (segments as f64).ln(),
            jacobian: if self == Self::Split { 2.0 * log_add_exp(0.0, gap) - gap } else { 0.0 },
        }
    }
}
