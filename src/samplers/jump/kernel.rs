//! Reversible-jump moves between models of different dimension (Green 1995).

use crate::error::Result;
use crate::numerics::Stream;
use crate::samplers::{Step, accept};

/// A kind of move, matched with the kind that undoes it. A move may be its own reverse.
#[derive(Debug, Clone, Copy)]
pub struct Move {
    pub name: &'static str,
    /// The place of the reverse move in [`Jumps::MOVES`].
    pub reverse: usize,
}

impl Move {
    pub const fn new(name: &'static str, reverse: usize) -> Self {
        Self { name, reverse }
    }
}

/// One of the two states that a proposal joins.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum At {
    Current,
    Proposed,
}

/// The logs of the terms of Green's ratio for a map (x, u) -> (x', u').
#[derive(Debug, Clone, Copy, Default)]
pub struct GreenRatio {
    /// pi(x') / pi(x).
    pub target_ratio: f64,
    /// g(u): the density of everything drawn to make the move, discrete choices included.
    pub forward: f64,
    /// g'(u'): the same for the move back.
    pub backward: f64,
    /// |d(x', u') / d(x, u)|.
    pub jacobian: f64,
}

impl GreenRatio {
    /// The terms for the move back.
    #[must_use]
    pub fn reversed(self) -> Self {
        let Self { target_ratio, forward, backward, jacobian } = self;
        Self { target_ratio: -target_ratio, forward: backward, backward: forward, jacobian: -jacobian }
    }

    /// The same, with a further factor of the target's ratio.
    #[must_use]
    pub fn times(self, log_factor: f64) -> Self {
        Self { target_ratio: self.target_ratio + log_factor, ..self }
    }
}

/// A chain's state in a union of spaces, with the moves between them.
pub trait Jumps {
    const MOVES: &'static [Move];

    /// The relative chance of choosing move `kind` in a state. Some move must have a chance.
    fn weight(&self, _kind: usize, _at: At) -> f64 {
        1.0
    }

    /// Builds the proposed state beside the current one. `None` is a proposal outside the space.
    fn propose(&mut self, kind: usize, stream: &mut Stream) -> Result<Option<GreenRatio>>;

    /// Makes the proposed state the current one.
    fn commit(&mut self, kind: usize);
}

/// The kernel, with its count of proposals and acceptances by move.
#[derive(Debug, Clone)]
pub struct ReversibleJump {
    tallies: Vec<Step>,
    weights: Vec<f64>,
}

impl ReversibleJump {
    pub fn new(moves: &[Move]) -> Self {
        debug_assert!(moves.iter().enumerate().all(|(kind, each)| moves[each.reverse].reverse == kind));
        Self { tallies: vec![Step::default(); moves.len()], weights: vec![0.0; moves.len()] }
    }

    /// Chooses a move with probability p(x), and accepts it with probability
    /// min(1, pi(x') p'(x') g'(u') / (pi(x) p(x) g(u)) |d(x', u') / d(x, u)|).
    pub fn step<J: Jumps>(&mut self, state: &mut J, stream: &mut Stream) -> Result<()> {
        self.weigh(state, At::Current);
        let kind = stream.categorical(&self.weights);
        let chance = self.chance(kind);
        let mut accepted = false;
        if let Some(proposal) = state.propose(kind, stream)? {
            self.weigh(state, At::Proposed);
            let choice = (self.chance(J::MOVES[kind].reverse) / chance).ln();
            let GreenRatio { target_ratio, forward, backward, jacobian } = proposal;
            accepted = accept(target_ratio + choice + backward - forward + jacobian, stream)?;
        }
        if accepted {
            state.commit(kind);
        }
        self.tallies[kind] += Step::single(accepted);
        Ok(())
    }

    /// What each move has done since the last call.
    pub fn take_tallies(&mut self) -> Vec<Step> {
        std::mem::replace(&mut self.tallies, vec![Step::default(); self.weights.len()])
    }

    fn weigh(&mut self, state: &impl Jumps, at: At) {
        for (kind, weight) in self.weights.iter_mut().enumerate() {
            *weight = state.weight(kind, at);
        }
    }

    fn chance(&self, kind: usize) -> f64 {
        self.weights[kind] / self.weights.iter().sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostics::mean_with_error;
    use crate::numerics::StreamKey;

    /// A walk on 0..4 with target proportional to 1, 2, 3, 4, and lopsided chances of going up.
    struct Ladder {
        rung: usize,
        proposed: usize,
    }

    impl Jumps for Ladder {
        const MOVES: &'static [Move] = &[Move::new("up", 1), Move::new("down", 0)];

        fn weight(&self, kind: usize, at: At) -> f64 {
            let rung = if at == At::Current { self.rung } else { self.proposed };
            [[1.0, 0.0], [5.0, 1.0], [1.0, 3.0], [0.0, 7.0]][rung][kind]
        }

        fn propose(&mut self, kind: usize, _: &mut Stream) -> Result<Option<GreenRatio>> {
            self.proposed = self.rung + 1 - 2 * kind;
            let target_ratio = ((self.proposed + 1) as f64 / (self.rung + 1) as f64).ln();
            Ok(Some(GreenRatio { target_ratio, ..GreenRatio::default() }))
        }

        fn commit(&mut self, _: usize) {
            self.rung = self.proposed;
        }
    }

    #[test]
    fn move_probabilities_that_depend_on_the_state_leave_the_target_alone() {
        let (mut ladder, mut stream) = (Ladder { rung: 0, proposed: 0 }, StreamKey::from_seed(1).stream(0));
        let mut kernel = ReversibleJump::new(Ladder::MOVES);
        let mut rungs = Vec::new();
        for _ in 0..50_000 {
            kernel.step(&mut ladder, &mut stream).unwrap();
            rungs.push(ladder.rung as f64);
        }
        let mean = mean_with_error(&rungs, 1);
        assert!((mean.value - 2.0).abs() < 4.0 * mean.std_error.unwrap(), "{mean:?}");
        let tallies = kernel.take_tallies();
        assert_eq!(tallies[0].proposed + tallies[1].proposed, 50_000);
        assert_eq!(tallies[0].accepted - tallies[1].accepted, ladder.rung as u64);
    }
}
