//! Samplers that need no proposal, and those made of other samplers.

use crate::catalog::{About, Catalog, Param, Sampler, Settings};
use crate::error::{Error, Result};
use crate::models::Target;
use crate::samplers::Kernel;
use crate::samplers::composite::{Cycle, Mixture};
use crate::samplers::nuts::{Nuts, NutsSettings};

/// Beyond this many coordinates, correlations cost more to learn and to use than they usually repay.
const MOST_DENSE: usize = 32;

pub(super) fn register(catalog: &mut Catalog) {
    for sampler in [&AUTO, &EXACT, &GIBBS, &NUTS, &CYCLE, &MIXTURE] {
        catalog.add_sampler(sampler);
    }
}

static AUTO: Sampler = Sampler::new(
    About::new("auto", "Exact draws if the target has them, else its Gibbs sampler, else NUTS."),
    |_, target| {
        let applies = |kernel: &Result<_>| !matches!(kernel, Err(Error::NotApplicable(_)));
        let own = Some(target.exact_kernel()).filter(applies);
        own.or_else(|| Some(target.gibbs_kernel()).filter(applies)).unwrap_or_else(|| {
            let dimension = target.density()?.dimension();
            let dense = dimension <= MOST_DENSE;
            let settings = NutsSettings { step_size: None, acceptance: 0.9, max_depth: 10, dense };
            Ok(Box::new(Nuts::new(dimension, settings)))
        })
    },
);

static EXACT: Sampler = Sampler::new(
    About::new("exact", "Independent draws from the target itself: plain Monte Carlo."),
    |_, target| target.exact_kernel(),
);

static GIBBS: Sampler = Sampler::new(
    About::new("gibbs", "A sweep through the target's full conditional distributions.")
        .citation("Gelfand and Smith (1990), Sampling-based approaches to calculating marginal densities"),
    |_, target| target.gibbs_kernel(),
);

static NUTS: Sampler = Sampler::new(
    About::new("nuts", "The no-U-turn sampler: Hamiltonian trajectories that stop when they turn back.")
        .details(
            "Warm-up tunes the step size and learns the metric in windows that double. \
             A step counts as accepted if it moves. Divergent trajectories are counted, and make every \
             estimate unreliable.",
        )
        .citation("Hoffman and Gelman (2014), The No-U-Turn sampler")
        .params(&[
            Param::real("acceptance", "The mean acceptance probability that tuning aims at")
                .range(0.05, 0.999)
                .default("0.9"),
            Param::count("max_depth", "The most doublings of a trajectory").range(1.0, 20.0).default("10"),
            Param::choice("metric", "`auto` is dense up to 32 coordinates", &["auto", "diagonal", "dense"])
                .default("auto"),
            Param::positive("step_size", "A fixed step size, which turns all tuning off").optional(),
        ]),
    |settings, target| {
        let dimension = target.density()?.dimension();
        let metric = settings.text("metric");
        let tuning = NutsSettings {
            step_size: settings.has("step_size").then(|| settings.real("step_size")),
            acceptance: settings.real("acceptance"),
            max_depth: settings.count("max_depth"),
            dense: metric == "dense" || (metric == "auto" && dimension <= MOST_DENSE),
        };
        Ok(Box::new(Nuts::new(dimension, tuning)))
    },
);

const KERNELS: Param = Param::samplers("kernels", "The samplers, as a list of names or tables");

static CYCLE: Sampler = Sampler::new(
    About::new("cycle", "Several samplers, each in turn.")
        .details("With `coordinates` on its parts, this is Metropolis within Gibbs by blocks.")
        .citation("Tierney (1994), Markov chains for exploring posterior distributions")
        .params(&[KERNELS]),
    |settings, target| Ok(Box::new(Cycle::new(parts(settings, target)?))),
);

static MIXTURE: Sampler = Sampler::new(
    About::new("mixture", "One of several samplers, drawn afresh at each step.")
        .details("Warm-up runs every part at each step, so that each is fully tuned.")
        .citation("Tierney (1994), Markov chains for exploring posterior distributions")
        .params(&[KERNELS, Param::reals("weights", "One for each sampler; equal by default").optional()])
        .check(|settings| weights(settings).map(drop)),
    |settings, target| Ok(Box::new(Mixture::new(parts(settings, target)?, weights(settings)?))),
);

fn parts<'t>(settings: &Settings, target: &'t dyn Target) -> Result<Vec<Box<dyn Kernel + 't>>> {
    settings.samplers("kernels").iter().map(|part| part.kernel(target)).collect()
}

fn weights(settings: &Settings) -> Result<Vec<f64>> {
    let count = settings.samplers("kernels").len();
    let weights = if settings.has("weights") { settings.reals("weights").to_vec() } else { vec![1.0; count] };
    if weights.len() != count || weights.iter().any(|weight| *weight <= 0.0) {
        return Err(Error::setting(
            "weights",
            format!("needs {count} positive numbers, one for each kernel"),
        ));
    }
    Ok(weights)
}
