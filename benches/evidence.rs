//! Estimators of evidence, and the variates beneath them.

use std::hint::black_box;

use bayesbench::{Catalog, StreamKey};
use criterion::Criterion;

const FOUR_CYCLE: &str = "family = 'log-linear'\nmodel = 'AB+BC+CD+DA'\nlevels = '2x2x2x2'\nprior = 'perks'";
const SATURATED: &str = "family = 'log-linear'\nlevels = '2x2x2x2x2x2'\nprior = 'perks'";
const NORMAL: &str = "family = 'correlated-normal'\ndimension = 5";

fn estimators(criterion: &mut Criterion) {
    let catalog = Catalog::builtin();
    let mut group = criterion.benchmark_group("evidence");
    group.sample_size(10);
    let mut time = |label: &str, target: &str, method: &str| {
        let (target, method) = (catalog.target(target).unwrap(), catalog.method(method).unwrap());
        group.bench_function(label, |bencher| {
            bencher.iter(|| method.run(&*target, StreamKey::from_seed(1)).unwrap())
        });
    };
    for name in
        ["laplace", "importance", "reciprocal-importance", "stepping-stones", "path-sampling", "tempered-smc"]
    {
        time(&format!("{name}/four-cycle"), FOUR_CYCLE, &format!("name = '{name}'"));
    }
    for proposal in ["auto", "normal", "student-t", "warp-3"] {
        time(
            &format!("bridge-{proposal}/four-cycle"),
            FOUR_CYCLE,
            &format!("name = 'bridge'\nproposal = '{proposal}'"),
        );
    }
    time("bridge-auto/saturated", SATURATED, "name = 'bridge'");
    time("chib/normal", NORMAL, "name = 'chib'");
    group.finish();
}

fn variates(criterion: &mut Criterion) {
    let mut stream = StreamKey::from_seed(1).stream(0);
    let mut group = criterion.benchmark_group("variates");
    group.bench_function("uniform", |bencher| bencher.iter(|| stream.uniform()));
    group.bench_function("normal", |bencher| bencher.iter(|| stream.normal()));
    for shape in [1.0 / 64.0, 0.5, 30.0] {
        group.bench_function(format!("log-gamma/{shape}"), |bencher| {
            bencher.iter(|| stream.log_gamma(black_box(shape)))
        });
    }
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    estimators(&mut criterion);
    variates(&mut criterion);
    criterion.final_summary();
}
