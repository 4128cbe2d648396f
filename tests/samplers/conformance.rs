//! The one test that every sampler passes: known moments, and Geweke's (2004) joint distribution.

use std::sync::LazyLock;

use bayesbench::{
    About, Catalog, Density, Error, Kernel, Param, Result, Sampler, State, Step, Stream, StreamKey, Truth,
    accept,
};

use crate::{TOLERANCE, errors, lines, target, z_score};

/// Every sampler in the catalog, so that a new one is tested without being named here.
pub static SAMPLERS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let listing = assert_cmd::cargo::cargo_bin_cmd!("bayesbench").arg("list").output().unwrap().stdout;
    let listing = String::from_utf8(listing).unwrap();
    let section = listing.lines().skip_while(|line| !line.starts_with("Samplers")).skip(1);
    let listed =
        section.map_while(|line| line.split_whitespace().next()).map(|name| format!("name = '{name}'"));
    let needs_keys = |plain: &String| Catalog::builtin().sampler(plain).is_err();
    let (keyed, plain): (Vec<String>, Vec<String>) = listed.partition(needs_keys);
    assert!(plain.iter().any(|sampler| sampler.contains("nuts")), "{listing}");
    for sampler in keyed {
        assert!(VARIANTS.iter().any(|variant| variant.starts_with(&sampler)), "{sampler} needs a variant");
    }
    plain.into_iter().chain(VARIANTS.iter().map(|&variant| variant.to_owned())).collect()
});

/// Settings that take another path through a sampler's code.
const VARIANTS: &[&str] = &[
    "name = 'random-walk', scale = 0.7",
    "name = 'random-walk', proposal = 't', tuning = 'pilot'",
    "name = 'random-walk', proposal = 'uniform', update = 'single-site'",
    "name = 'independence', proposal = 't(3, 0, 2)'",
    "name = 'slice', width = 0.3",
    "name = 'mala', step_size = 0.5",
    "name = 'nuts', metric = 'diagonal', acceptance = 0.6",
    "name = 'nuts', step_size = 0.2, max_depth = 2",
    "name = 'adaptive-hmc', pooled = false, integrator = 'leapfrog', max_rank = 0",
    "name = 'cycle', kernels = [{ name = 'slice', coordinates = '1' }, 'mala', 'random-walk']",
    "name = 'mixture', kernels = ['independence', 'random-walk', 'nuts'], weights = '1, 2, 1'",
];

/// With `TABLE_PRIORS`, for the samplers that apply to log-linear models alone.
const TABLE: &str = "family = 'log-linear'; model = 'AB+BC'; levels = '2x2x2'; parameters = 'cells'";
const TABLE_PRIORS: [&str; 2] = ["dirichlet:1", "jeffreys"];

const TARGETS: [&str; 3] = [
    "family = 'distribution'; distribution = 'beta(2, 5)'",
    "family = 'correlated-normal'; dimension = 3; correlation = 0.7; scale_ratio = 2",
    "family = 'linear-regression'; data = 'builtin:simulated-doses'; response = 'deaths'; predictors = 'dose'; \
     scaling = 'centre'; prior_variance = '9'; variance_prior = 'inverse-gamma(8, 8)'",
];

/// A parameter and data drawn together, so that the parameter is a draw from the data's posterior.
struct Case {
    posterior: Box<dyn Truth>,
    coordinates: Vec<f64>,
}

static MODELS: LazyLock<[Vec<Case>; 2]> = LazyLock::new(|| {
    let mut stream = StreamKey::from_seed(1).child("joint").stream(0);
    [normal_case, poisson_case].map(|case| (0..2000).map(|_| case(&mut stream)).collect())
});

static TABLES: LazyLock<[Vec<Case>; 2]> = LazyLock::new(|| {
    let mut stream = StreamKey::from_seed(1).child("tables").stream(0);
    TABLE_PRIORS.map(|prior| (0..1000).map(|_| table_case(prior, &mut stream)).collect())
});

fn table_case(prior: &str, stream: &mut Stream) -> Case {
    let empty = target(&format!("{TABLE}; prior = '{prior}'"));
    let mut density = empty.density().unwrap();
    let (mut state, mut cells, mut counts) = (State::new(density.start()), [0.0; 8], [0; 8]);
    empty.exact_kernel().unwrap().step(&mut *density, &mut state, stream).unwrap();
    density.report(state.position(), &mut cells);
    (0..10).for_each(|_| counts[stream.categorical(&cells)] += 1);
    let counts = counts.map(|count| count.to_string()).join(",");
    let posterior = target(&format!("{TABLE}; prior = '{prior}'; counts = '{counts}'"));
    Case { posterior, coordinates: state.position().to_vec() }
}

fn normal_case(stream: &mut Stream) -> Case {
    let sd = (5.0 / stream.gamma(6.0)).sqrt();
    let mean = sd * stream.normal();
    let values: Vec<String> = (0..3).map(|_| (mean + sd * stream.normal()).to_string()).collect();
    let posterior = target(&format!(
        "family = 'normal-mean-variance'; values = '{}'; conjugate = true; prior_variance = '1'; \
         variance_prior = 'inverse-gamma(6, 5)'",
        values.join(",")
    ));
    Case { posterior, coordinates: vec![mean, 2.0 * sd.ln()] }
}

fn poisson_case(stream: &mut Stream) -> Case {
    let rate = stream.gamma(3.0);
    let count = stream.poisson(rate).unwrap();
    let posterior = target(&format!("family = 'gamma-poisson'; values = '{count}'; prior = 'gamma(3, 1)'"));
    Case { posterior, coordinates: vec![rate.ln()] }
}

/// The worst error in a mean or standard deviation, in standard errors.
fn moment_error(catalog: &Catalog, sampler: &str) -> f64 {
    let method = format!("name = 'mcmc'; draws = 4000; report = 'moments'; sampler = {{ {sampler} }}");
    let method = catalog.method(&lines(&method)).unwrap();
    let of_target = |toml: &str| {
        let target = target(toml);
        let output = applicable(method.run(&*target, StreamKey::from_seed(1)), sampler)?;
        Some(errors(&*target, &output).into_iter().map(|(_, error)| error))
    };
    let tables =
        TABLE_PRIORS.map(|prior| format!("{TABLE}; prior = '{prior}'; counts = '3, 0, 1, 4, 2, 2, 0, 5'"));
    let general = worst(TARGETS.into_iter().filter_map(of_target).flatten());
    general
        .or_else(|| worst(tables.iter().filter_map(|table| of_target(table)).flatten()))
        .unwrap_or(f64::NAN)
}

/// Steps must leave the joint distribution of parameter and data as it was, so the change in any
/// function of them has mean zero. This is the worst such mean, in standard errors.
fn joint_error(catalog: &Catalog, sampler: &str) -> f64 {
    const WARMUP: usize = 30;
    let choice = catalog.sampler(&format!("name = 'cycle'\nkernels = [{{ {sampler} }}]")).unwrap();
    let mut stream = StreamKey::from_seed(1).child(sampler).stream(0);
    let mut changes = |case: &Case| -> Result<[f64; 4]> {
        let (mut kernel, mut density) = (choice.kernel(&*case.posterior)?, case.posterior.density()?);
        // Tuning must not see the parameter, so it has a chain of its own.
        let mut state = State::new(density.start());
        for iteration in 0..WARMUP {
            let step = kernel.step(&mut *density, &mut state, &mut stream)?;
            kernel.adapt(iteration, WARMUP, &state, step);
        }
        let mut state = State::new(case.coordinates.clone());
        (0..15).try_for_each(|_| kernel.step(&mut *density, &mut state, &mut stream).map(drop))?;
        let mut functions = |x: &[f64]| [x[0], x[0] * x[0], x[x.len() - 1], density.log_density(x)];
        let (before, after) = (functions(&case.coordinates), functions(state.position()));
        Ok(std::array::from_fn(|i| after[i] - before[i]))
    };
    let mut of_model = |cases: &Vec<Case>| {
        let changes: Vec<[f64; 4]> = applicable(cases.iter().map(&mut changes).collect(), sampler)?;
        Some([0, 1, 2, 3].map(|i| z_score(&changes.iter().map(|change| change[i]).collect::<Vec<_>>(), 0.0)))
    };
    let general = worst(MODELS.iter().filter_map(&mut of_model).flatten());
    general.or_else(|| worst(TABLES.iter().filter_map(of_model).flatten())).unwrap_or(f64::NAN)
}

fn applicable<T>(result: Result<T>, sampler: &str) -> Option<T> {
    match result {
        Err(Error::NotApplicable(_)) => None,
        other => Some(other.unwrap_or_else(|error| panic!("{sampler}: {error}"))),
    }
}

/// NaN if any is, so that a sampler cannot pass by never moving.
fn worst(errors: impl Iterator<Item = f64>) -> Option<f64> {
    errors.map(f64::abs).max_by(f64::total_cmp)
}

#[test]
fn every_sampler_finds_known_moments() {
    for sampler in &*SAMPLERS {
        let error = moment_error(&Catalog::builtin(), sampler);
        assert!(error < TOLERANCE, "{sampler}: {error:.1} standard errors");
    }
}

/// It holds a state at each temperature, so it cannot be set down at a given point.
pub const LADDER: &str = "name = 'fitted-tempering'";

#[test]
fn the_ladder_refuses_a_chain_that_another_sampler_moves() {
    let method =
        lines("name = 'mcmc'; sampler = { name = 'cycle', kernels = ['fitted-tempering', 'slice'] }");
    let output =
        Catalog::builtin().method(&method).unwrap().run(&*target(TARGETS[0]), StreamKey::from_seed(1));
    assert!(matches!(output, Err(Error::NotApplicable(why)) if why.contains("cannot share a chain")));
}

#[test]
fn every_sampler_keeps_the_joint_distribution() {
    for sampler in SAMPLERS.iter().filter(|sampler| *sampler != LADDER) {
        let error = joint_error(&Catalog::builtin(), sampler);
        assert!(error < TOLERANCE, "{sampler}: {error:.1} standard errors");
    }
}

/// A walk that drifts, whose acceptance ratio is right only if both of its powers are 1.
struct Drifting {
    density_power: f64,
    hastings_power: f64,
}

impl Kernel for Drifting {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        const DRIFT: f64 = 0.15;
        let proposal: Vec<f64> = state.position().iter().map(|x| x + DRIFT + stream.normal()).collect();
        let hastings: f64 =
            proposal.iter().zip(state.position()).map(|(to, from)| -2.0 * DRIFT * (to - from)).sum();
        let proposed = density.log_density(&proposal);
        let rise = proposed - state.log_density(density);
        let accepted = accept(self.density_power * rise + self.hastings_power * hastings, stream)?;
        if accepted {
            state.move_to(&proposal, proposed);
        }
        Ok(Step::single(accepted))
    }
}

static DRIFTING: Sampler = Sampler::new(
    About::new("drifting", "").params(&[Param::real("density", ""), Param::real("hastings", "")]),
    |settings, _| {
        Ok(Box::new(Drifting {
            density_power: settings.real("density"),
            hastings_power: settings.real("hastings"),
        }))
    },
);

#[test]
fn both_checks_catch_a_wrong_acceptance_ratio() {
    let mut catalog = Catalog::builtin();
    catalog.add_sampler(&DRIFTING);
    for (density, hastings, right) in [(1.0, 1.0, true), (1.0, 0.0, false), (0.7, 1.0, false)] {
        let sampler = format!("name = 'drifting', density = {density}, hastings = {hastings}");
        for error in [moment_error(&catalog, &sampler), joint_error(&catalog, &sampler)] {
            assert!(if right { error < TOLERANCE } else { error > TOLERANCE }, "{sampler}: {error:.1}");
        }
    }
}
