//! The cost of a step of each kernel, of a regression's gradient, and of diagnostics.

use std::fmt::Write;
use std::hint::black_box;
use std::process::{Command, Stdio};

use bayesbench::{Catalog, Result, State, StreamKey};
use criterion::{Criterion, criterion_group, criterion_main};

const NORMAL: &str = "family = 'correlated-normal'\ndimension = 10\ncorrelation = 0.5";
const BETA: &str = "family = 'distribution'\ndistribution = 'beta(3, 2)'";
const RATS: &str = "family = 'linear-regression'\ndata = 'builtin:rats'\nresponse = 'weight'\n\
    predictors = 'day'\nscaling = 'centre'\nunits = '11.067972'";

fn bench_kernel(criterion: &mut Criterion, label: &str, target: &str, sampler: &str) -> Result<()> {
    const WARMUP: usize = 1000;
    let catalog = Catalog::builtin();
    let target = catalog.target(target)?;
    let (mut kernel, mut density) = (catalog.sampler(sampler)?.kernel(&*target)?, target.density()?);
    let (mut state, mut stream) = (State::new(density.start()), StreamKey::from_seed(1).stream(0));
    for iteration in 0..WARMUP {
        let step = kernel.step(&mut *density, &mut state, &mut stream)?;
        kernel.adapt(iteration, WARMUP, &state, step);
    }
    criterion.bench_function(&format!("step/{label}"), |bencher| {
        bencher.iter(|| kernel.step(&mut *density, &mut state, &mut stream).expect("a step"));
    });
    Ok(())
}

fn kernels(criterion: &mut Criterion) {
    let mut bench =
        |label: &str, target, sampler: &str| bench_kernel(criterion, label, target, sampler).expect(label);
    for name in [
        "exact",
        "gibbs",
        "rejection",
        "random-walk",
        "independence",
        "slice",
        "mala",
        "nuts",
        "adaptive-hmc",
    ] {
        bench(name, NORMAL, &format!("name = '{name}'"));
    }
    bench("single-site", NORMAL, "name = 'random-walk'\nupdate = 'single-site'");
    bench("cycle", NORMAL, "name = 'cycle'\nkernels = ['random-walk', 'independence']");
    bench("mixture", NORMAL, "name = 'mixture'\nkernels = ['random-walk', 'independence']");
    bench("inversion", BETA, "name = 'inversion'");
    bench("rats-gibbs", RATS, "name = 'gibbs'");
}

/// With an intercept and nine predictors, as in scripts/peers/stan_glm.py.
fn gradients(criterion: &mut Criterion) {
    let mut stream = StreamKey::from_seed(1).stream(0);
    for rows in [1000, 100_000] {
        let mut text = "y,a,b,c,d,e,f,g,h,i".to_owned();
        for _ in 0..rows {
            write!(text, "\n{}", stream.index(2)).expect("text");
            (0..9).try_for_each(|_| write!(text, ",{:.6}", stream.normal())).expect("text");
        }
        let file = tempfile::NamedTempFile::with_suffix(".csv").expect("a temporary file");
        std::fs::write(&file, text).expect("a temporary file");
        for family in ["logistic-regression", "poisson-regression"] {
            let settings = format!("family = '{family}'\ndata = '{}'\nresponse = 'y'", file.path().display());
            let target = Catalog::builtin().target(&settings).expect(family);
            let (mut density, mut gradient) = (target.density().expect(family), [0.0; 10]);
            criterion.bench_function(&format!("gradient/{family}/{rows}"), |bencher| {
                bencher.iter(|| density.gradient(black_box(&[0.1; 10]), &mut gradient));
            });
        }
    }
}

fn methods(criterion: &mut Criterion) {
    let (catalog, mut group) = (Catalog::builtin(), criterion.benchmark_group("method"));
    group.sample_size(10);
    let wide = "family = 'correlated-normal'\ndimension = 50\ncorrelation = 0.7";
    for (label, target, method) in [
        ("rats-gibbs-4x25000", RATS, "name = 'mcmc'\nsampler = 'gibbs'\ndraws = 25000"),
        (
            "rats-gibbs-4x25000-overall",
            RATS,
            "name = 'mcmc'\nsampler = 'gibbs'\ndraws = 25000\nreport = 'overall'",
        ),
        ("rats-gibbs-4x25000-none", RATS, "name = 'mcmc'\nsampler = 'gibbs'\ndraws = 25000\nreport = 'none'"),
        ("diagnosed-4x10000x50", wide, "name = 'mcmc'\nsampler = 'gibbs'\ndraws = 10000"),
        ("importance-10000", RATS, "name = 'importance-moments'"),
        ("resampling-10000", RATS, "name = 'importance-resampling'"),
    ] {
        let (target, method) = (catalog.target(target).expect(label), catalog.method(method).expect(label));
        group.bench_function(label, |bencher| {
            bencher.iter(|| black_box(method.run(&*target, StreamKey::from_seed(1)).expect(label)));
        });
    }
}

/// The whole command on one thread, with the reading of the file. The variables' memories run from
/// none to long, so that both ways of summing autocorrelations are used.
fn diagnose(criterion: &mut Criterion) {
    let (mut stream, mut row) = (StreamKey::from_seed(1).stream(0), [0.0; 50]);
    let mut text = (0..row.len()).fold("chain".to_owned(), |header, i| format!("{header},x{i}"));
    for draw in 0..40_000 {
        write!(text, "\n{}", draw / 10_000).expect("text");
        for (value, i) in row.iter_mut().zip(0..) {
            *value = f64::from(i) / 50.0 * *value + stream.normal();
            write!(text, ",{value:.6}").expect("text");
        }
    }
    let file = tempfile::NamedTempFile::with_suffix(".csv").expect("a temporary file");
    std::fs::write(&file, text).expect("a temporary file");
    let mut command = Command::new(env!("CARGO_BIN_EXE_bayesbench"));
    command.args(["diagnose", "--jobs", "1"]).arg(file.path()).stdout(Stdio::null());
    criterion.benchmark_group("diagnose").sample_size(10).bench_function("4x10000x50", |bencher| {
        bencher.iter(|| assert!(command.status().expect("the command").success()));
    });
}

criterion_group!(benches, kernels, gradients, methods, diagnose);
criterion_main!(benches);
