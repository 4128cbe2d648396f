//! Log-linear densities, samplers, constants and model choice.

use std::hint::black_box;

use bayesbench::{Catalog, State, StreamKey, Truth};
use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};

const CYCLE: &str = "model = 'AB+BC+CD+DA'\nlevels = '2x2x2x2'";
const HEART: &str = "model = 'AC+BC+AD+AE+CE+DE+F'\ndata = 'builtin:heart'";
const CHAIN: &str = "model = 'AB+BC+CD'\nlevels = '2x2x2x2'\nprior = 'jeffreys'";

fn target(settings: &str) -> Box<dyn Truth> {
    Catalog::builtin().target(&format!("family = 'log-linear'\n{settings}")).unwrap()
}

fn densities(criterion: &mut Criterion) {
    const BATCH: usize = 256;
    let mut group = criterion.benchmark_group("log-linear/density");
    for (name, settings) in [("cycle", CYCLE), ("heart", HEART), ("jeffreys", CHAIN)] {
        let target = target(settings);
        let mut density = target.density().unwrap();
        let (point, mut values) = (density.start(), vec![0.0; BATCH]);
        let (points, mut gradient) = (point.repeat(BATCH), point.clone());
        group.throughput(Throughput::Elements(1));
        group.bench_function(format!("{name}/value"), |b| b.iter(|| density.log_density(black_box(&point))));
        group.bench_function(format!("{name}/gradient"), |b| {
            b.iter(|| density.gradient(black_box(&point), &mut gradient))
        });
        group.throughput(Throughput::Elements(BATCH as u64));
        group.bench_function(format!("{name}/batch"), |b| {
            b.iter(|| density.log_densities(black_box(&points), &mut values))
        });
    }
}

fn samplers(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("log-linear/sweep");
    for (sampler, name, settings) in [
        ("gibbs-ars", "cycle", CYCLE),
        ("gibbs-ars", "heart", HEART),
        ("bayesian-ipf", "cycle", CYCLE),
        ("bayesian-ipf", "heart", HEART),
        ("exact", "saturated-heart", "data = 'builtin:heart'"),
        ("block-independence", "jeffreys", CHAIN),
    ] {
        let target = target(settings);
        let choice = Catalog::builtin().sampler(&format!("name = '{sampler}'")).unwrap();
        let (mut density, mut kernel) = (target.density().unwrap(), choice.kernel(&*target).unwrap());
        let (mut state, mut stream) = (State::new(density.start()), StreamKey::from_seed(1).stream(0));
        group.bench_function(format!("{sampler}/{name}"), |b| {
            b.iter(|| kernel.step(&mut *density, &mut state, &mut stream))
        });
    }
}

fn methods(criterion: &mut Criterion) {
    let sparse =
        format!("data = '{}/tests/fixtures/loglinear/simulated-sparse.csv'", env!("CARGO_MANIFEST_DIR"));
    let mut group = criterion.benchmark_group("log-linear");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for (name, settings, method) in [
        ("constant/bridge", CYCLE, "name = 'bridge'\nsampler = 'bayesian-ipf'\ndraws = 10000"),
        ("constant/quadrature", CYCLE, "name = 'factorised'"),
        ("constant/path", "levels = '2x2x2x2x2x2'", "name = 'concentration-path'\ntolerance = 0.05"),
        ("select/heart-decomposable", HEART, "name = 'select'"),
        ("select/heart-graphical", HEART, "name = 'select'\nspace = 'graphical'"),
        (
            "select/heart-hierarchical",
            "data = 'builtin:heart'\nprior = 'log-normal:1'",
            "name = 'select'\nspace = 'hierarchical'",
        ),
        ("select/sparse-decomposable", &sparse, "name = 'select'"),
    ] {
        let (target, method) = (target(settings), Catalog::builtin().method(method).unwrap());
        group.bench_function(name, |b| b.iter(|| method.run(&*target, StreamKey::from_seed(1)).unwrap()));
    }
}

criterion_group!(benches, densities, samplers, methods);
criterion_main!(benches);
