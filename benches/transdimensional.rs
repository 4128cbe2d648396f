//! Sweeps of every trans-dimensional sampler. Those that visit each observation run at 1,000 and
//! 10,000 points, and their throughput, in observations a second, should be the same at both.

use std::io::Write;

use bayesbench::{Catalog, Stream, StreamKey};
use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, Throughput, criterion_group, criterion_main};

const SIZES: [usize; 2] = [1000, 10_000];

fn time(group: &mut BenchmarkGroup<'_, WallTime>, name: &str, target: &str, method: &str) {
    let catalog = Catalog::builtin();
    let target = catalog.target(&target.replace("; ", "\n")).unwrap();
    let method = catalog.method(&method.replace("; ", "\n")).unwrap();
    group.sample_size(10).bench_function(name, |bencher| {
        bencher.iter(|| method.run(&*target, StreamKey::from_seed(1)).unwrap());
    });
}

fn sweeps(method: &str, count: usize) -> String {
    format!("name = {method}; chains = 1; warmup = 0; draws = {count}; series_draws = 0")
}

/// Three clusters in x, which y and time follow, with a measurement error.
fn simulated(size: usize) -> tempfile::NamedTempFile {
    let row = |stream: &mut Stream| {
        let cluster = stream.categorical(&[1.0, 2.0, 4.0]) as f64;
        let (x, y) = (6.0 * cluster + stream.normal(), cluster + stream.normal());
        format!("{x},{y},{},0.1\n", cluster + stream.uniform())
    };
    let mut stream = StreamKey::from_seed(1).stream(0);
    let rows: String = (0..size).map(|_| row(&mut stream)).collect();
    let mut file = tempfile::Builder::new().suffix(".csv").tempfile().unwrap();
    write!(file, "x,y,time,error\n{rows}").unwrap();
    file
}

fn growth_with_the_sample(criterion: &mut Criterion) {
    const SWEEPS: usize = 200;
    let mut group = criterion.benchmark_group("200 sweeps");
    let mixture = "'dirichlet-mixture'; column = 'x'";
    let cases = [
        ("auxiliary", mixture, "'partition-mcmc'; algorithm = 'auxiliary'"),
        ("collapsed", mixture, "'partition-mcmc'; algorithm = 'collapsed'"),
        ("split-merge", mixture, "'partition-mcmc'; algorithm = 'split-merge'"),
        (
            "bivariate",
            "'bivariate-mixture'; x = 'x'; y = 'y'; x_error = 'error'; y_error = 'error'",
            "'reversible-jump'",
        ),
        ("change-points", "'change-points'; column = 'time'; window = '0, 3'", "'reversible-jump'"),
        (
            "skew",
            "'normal-or-skew'; column = 'y'; mu_range = '-9, 9'; variance_prior = '2, 1'",
            "'reversible-jump'",
        ),
    ];
    for size in SIZES {
        let file = simulated(size);
        group.throughput(Throughput::Elements((size * SWEEPS) as u64));
        for (name, family, method) in cases {
            let target = format!("family = {family}; data = '{}'", file.path().display());
            time(&mut group, &format!("{name}/{size}"), &target, &sweeps(method, SWEEPS));
        }
    }
}

fn published_data(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("published data");
    let jumps = sweeps("'reversible-jump'", 2000);
    let coal = "family = 'change-points'; data = 'builtin:coal'; window = '1850, 1950'; rate_prior = '1, 1'";
    let shoshoni =
        "family = 'normal-or-skew'; data = 'builtin:shoshoni'; mu_range = '0, 1'; variance_prior = '2, 0.01'";
    let galaxies = "family = 'dirichlet-mixture'; data = 'builtin:galaxies'";
    time(&mut group, "toy", "family = 'two-model-toy'", &jumps);
    time(&mut group, "shoshoni", shoshoni, &jumps);
    time(&mut group, "shoshoni by quadrature", shoshoni, "name = 'exact'");
    time(&mut group, "coal", coal, &jumps);
    time(&mut group, "coal by recursion", coal, "name = 'exact'");
    time(&mut group, "heart", "family = 'log-linear'; data = 'builtin:heart'; prior = 'log-normal'", &jumps);
    time(&mut group, "galaxies", galaxies, &sweeps("'partition-mcmc'; algorithm = 'collapsed'", 2000));
    for construction in ["stick-breaking", "restaurant"] {
        let method = format!("name = 'simulate-process'; construction = '{construction}'; draws = 2000");
        time(&mut group, construction, "family = 'dirichlet-process'; size = 82", &method);
    }
}

criterion_group!(benches, growth_with_the_sample, published_data);
criterion_main!(benches);
