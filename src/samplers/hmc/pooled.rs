//! A whole run of chains that share their warm-up.

use std::sync::atomic::{AtomicU64, Ordering};

use super::effects;
use super::kernel::AdaptiveHmc;
use super::modes::{choose_among, has_escaped, mirror_pairs};
use super::non_centred::{Group, NonCentred, standardise};
use super::tuning::HmcTuning;
use super::warm_chain::{Task, WarmChain};
use super::warm_up::warm_up_together;
use crate::error::Result;
use crate::numerics::{Counted, Density, StreamKey, in_parallel};
use crate::samplers::{Ensemble, Run, Starts};

/// The dispersed starts that are tried, however few the chains.
const SCOUTS: usize = 8;
/// How often a run may sample, if each time a chain finds a far heavier mode.
const ATTEMPTS: usize = 3;

/// Gives warm-up its densities, and counts their evaluations.
struct Workers<'a, F> {
    make: &'a F,
    own: Counted<'a>,
    others_evaluations: AtomicU64,
}

impl<'t, F: Fn() -> Result<Box<dyn Density + 't>> + Sync> Workers<'_, F> {
    fn on_each(&mut self, chains: &mut [WarmChain], groups: &[Group], task: &Task<'_>) -> Result<()> {
        let on_one = |chain: &mut WarmChain, density: &mut dyn Density| match groups {
            [] => task(chain, density),
            groups => task(chain, &mut NonCentred::new(density, groups)),
        };
        // A density cannot pass between threads, and a new one may mean a new process.
        if rayon::current_num_threads() == 1 {
            return chains.iter_mut().try_for_each(|chain| on_one(chain, &mut self.own));
        }
        let (make, evaluations) = (self.make, &self.others_evaluations);
        let on_thread = |chain| {
            let mut density = make()?;
            let mut counted = Counted::new(&mut *density);
            on_one(chain, &mut counted)?;
            evaluations.fetch_add(counted.evaluations, Ordering::Relaxed);
            Ok(())
        };
        in_parallel(chains, on_thread).map(drop)
    }
}

impl Ensemble<'_> {
    /// Runs chains of [`AdaptiveHmc`] that share their warm-up.
    pub fn run_pooled<'t>(
        &self,
        density: impl Fn() -> Result<Box<dyn Density + 't>> + Sync,
        tuning: HmcTuning,
        mut key: StreamKey,
    ) -> Result<Run> {
        let (mut own, warmup) = (density()?, self.schedule.warmup);
        // Too many draws are refused before any work.
        self.room_for_draws(&own.variables())?;
        let own = Counted::new(&mut *own);
        let mut workers = Workers { make: &density, own, others_evaluations: AtomicU64::new(0) };
        let scouts =
            if matches!(self.starts, Starts::Given(_)) { self.chains } else { self.chains.max(SCOUTS) };
        let scout = |number: usize| {
            let mut stream = key.stream(number as u64);
            Ok(WarmChain::new(self.start(&mut workers.own, number, &mut stream)?, tuning, stream))
        };
        let mut scouts = (0..scouts).map(scout).collect::<Result<Vec<_>>>()?;
        if matches!(self.starts, Starts::Dispersed(_)) {
            mirror_pairs(&mut scouts, &mut workers.own);
        }
        let (mut chains, mut moved_chains) =
            choose_among(scouts, self.chains, tuning, warmup, |chains, task| {
                workers.on_each(chains, &[], task)
            })?;

        let windows: Vec<_> = chains.iter().map(|chain| &chain.window).collect();
        let can_look = tuning.non_centring && windows[0].len() > 0;
        let groups = if can_look { effects::find(&windows, &mut workers.own) } else { Vec::new() };
        if !groups.is_empty() {
            key = key.child("non-centred");
            chains = afresh(chains.iter().map(|chain| standardise(&groups, chain.position())), tuning, key);
        }
        let sampled_density = || -> Result<Box<dyn Density + '_>> {
            Ok(if groups.is_empty() { density()? } else { Box::new(NonCentred::new(density()?, &groups)) })
        };

        let mut on_each = |chains: &mut [WarmChain], task: &Task<'_>| workers.on_each(chains, &groups, task);
        let (mut attempts, mut discarded_evaluations) = (0, 0);
        let run = loop {
            moved_chains += warm_up_together(&mut chains, tuning, warmup, &mut on_each)?;
            let warmed_up =
                |number: usize, _: &mut dyn Density| Ok(AdaptiveHmc::after_warm_up(&chains[number], tuning));
            let (run, ends) = self.sample(&sampled_density, warmed_up)?;
            (attempts, key) = (attempts + 1, key.child("ended"));
            let at_end =
                |((chain, end), number): ((&WarmChain, _), u64)| chain.moved_to(end, key.stream(number));
            let mut ended: Vec<_> = chains.iter().zip(ends).zip(0..).map(at_end).collect();
            if attempts == ATTEMPTS || !has_escaped(&chains, &mut ended, tuning, &mut on_each)? {
                break run;
            }
            discarded_evaluations += run.evaluations;
            chains = afresh(ended.iter().map(|chain| chain.position().to_vec()), tuning, key.child("again"));
        };
        let in_warm_up = workers.own.evaluations + workers.others_evaluations.into_inner();
        Ok(Run { warm_up_evaluations: in_warm_up + discarded_evaluations, moved_chains, ..run })
    }
}

fn afresh(starts: impl Iterator<Item = Vec<f64>>, tuning: HmcTuning, key: StreamKey) -> Vec<WarmChain> {
    starts.zip(0..).map(|(start, number)| WarmChain::new(start, tuning, key.stream(number))).collect()
}
