//! The samplers of log-linear targets.

use super::common::{THESIS, log_linear, target_of};
use crate::catalog::{About, Job, MethodSpec, Sampler, SamplerSpec};
use crate::diagnostics::mean_with_error;
use crate::error::Result;
use crate::models::Target;
use crate::models::loglinear::kernels::{AugmentedIpf, BayesianIpf, BlockIndependence, Coding, GibbsArs};
use crate::models::loglinear::{LogLinear, Prior};
use crate::numerics::checkpoint;
use crate::output::Output;
use crate::samplers::{Kernel, State};
use crate::settings;

settings! {
    pub struct GibbsArsSettings {
        /// What it updates: orthonormal parameters, as in Grigsby's thesis; corner-point ones, which mix
        /// slowly; or the cells of the generators' margins, which suit sparse tables.
        coding: Coding = "orthonormal",
    }
}

impl SamplerSpec for GibbsArsSettings {
    const ABOUT: About = About::new(
        "gibbs-ars",
        "Gibbs sampling of a log-linear model, one parameter at a time, by adaptive rejection.",
    )
    .details("For Dirichlet and log-normal priors, whose densities are log-concave. A step is one sweep.")
    .citation("Gilks and Wild (1992), Adaptive rejection sampling for Gibbs sampling");

    fn kernel<'t>(self, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
        let target = log_linear(target)?;
        Ok(Box::new(GibbsArs::new(target.design()?, &target.distribution, self.coding)?))
    }
}

pub static BAYESIAN_IPF: Sampler = Sampler::new(
    About::new("bayesian-ipf", "Block Gibbs for a log-linear model: Gamma draws on each generator's margin.")
        .details(
            "A step is one sweep over the generators, in log space if need be. Under the log-normal prior, each \
             block is a proposal that Metropolis-Hastings corrects. Under Jeffreys' prior, two auxiliary variables \
             make each block conjugate again, for any model.",
        )
        .citation("Piccioni (2000), Independence structure of natural conjugate densities to exponential families and the Gibbs sampler"),
    |_, target| {
        let target = log_linear(target)?;
        Ok(match target.prior {
            Prior::Jeffreys => Box::new(AugmentedIpf::new(target.design()?, &target.distribution)?),
            _ => Box::new(BayesianIpf::new(target.design()?, &target.distribution)?),
        })
    },
);

pub static BLOCK_INDEPENDENCE: Sampler = Sampler::new(
    About::new(
        "block-independence",
        "The independence sampler for a decomposable model under Jeffreys' prior.",
    )
    .details(
        "Proposes each conditional distribution, in the target's `order`, from Dirichlet(1/2 + counts), and \
             accepts it by the powers of the parents' margins.",
    )
    .citation(THESIS),
    |_, target| Ok(Box::new(block_independence(log_linear(target)?)?)),
);

fn block_independence(target: &LogLinear) -> Result<BlockIndependence<'_>> {
    BlockIndependence::new(target.design()?, &target.distribution, &target.families()?)
}

settings! {
    pub struct BlockRejections {
        /// Sweeps, after a hundred of warm-up.
        draws: usize = 10000 => range(100.0, 1e7).effort(2000),
    }
}

impl MethodSpec for BlockRejections {
    const ABOUT: About = About::new(
        "block-rejections",
        "How often the sampler `block-independence` rejects each factor's blocks.",
    )
    .details("Reports `rejection[factor]` and, over all blocks, `rejection[all]`, as percentages.")
    .citation(THESIS);

    fn run(self, job: &Job<'_>) -> Result<Output> {
        const WARMUP: usize = 100;
        let target = target_of(job)?;
        let (mut kernel, mut density, families) =
            (block_independence(target)?, target.density()?, target.families()?);
        let (mut state, mut stream) = (State::new(density.start()), job.key().stream(0));
        let mut traces = vec![Vec::new(); families.len() + 1];
        for _ in 0..WARMUP + self.draws {
            checkpoint()?;
            let overall = kernel.step(&mut *density, &mut state, &mut stream)?;
            for (trace, step) in traces.iter_mut().zip(kernel.by_family().iter().chain([&overall])) {
                trace.push(100.0 * (1.0 - step.accepted as f64 / step.proposed as f64));
            }
        }
        let names = families.iter().map(|family| target.table.factors[family.factor].name.as_str());
        let mut output = Output::default();
        for (name, trace) in names.chain(["all"]).zip(&traces) {
            output.push_element("rejection", name, mean_with_error(&trace[WARMUP..], 1));
        }
        Ok(output)
    }
}
