//! Variable selection over 32,768 models, and reading a table of ten million cases.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::time::Duration;

use bayesbench::{Catalog, StreamKey};
use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};

const CASES: u64 = 10_000_000;
const MOST_MEGABYTES: u64 = 1000;

/// Prints the most memory that the process has held, where Linux tells it, and holds it to the limit.
fn check_memory(after: &str) {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<u64>().ok());
    if let Some(megabytes) = peak.map(|kilobytes| kilobytes / 1024) {
        println!("peak memory after {after}: {megabytes} MB");
        assert!(megabytes < MOST_MEGABYTES);
    }
}

fn reading(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("read");
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(CASES));
    let mut saved = None;
    group.bench_function("ten million cases of six factors", |bencher| {
        let file = saved.get_or_insert_with(write_cases);
        let target = format!(
            "family = 'log-linear'\nmodel = 'AB'\nprior = 'perks'\ndata = '{}'",
            file.path().display()
        );
        bencher.iter(|| Catalog::builtin().target(&target).unwrap());
    });
    group.finish();
    check_memory("reading");
}

fn write_cases() -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    let (mut writer, mut stream) =
        (BufWriter::new(File::create(file.path()).unwrap()), StreamKey::from_seed(1).stream(0));
    writeln!(writer, "A,B,C,D,E,F").unwrap();
    for _ in 0..CASES {
        writeln!(writer, "{}", [(); 6].map(|()| ["no", "yes", "unsure"][stream.index(3)]).join(",")).unwrap();
    }
    writer.flush().unwrap();
    file
}

fn selection(criterion: &mut Criterion) {
    let catalog = Catalog::builtin();
    let coefficients = "1, 0.5, 0.2, 0.1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0";
    let target = format!(
        "family = 'simulated-variable-selection'\nn = 500\ncorrelation = 0.3\ncoefficients = '{coefficients}'"
    );
    let target = catalog.target(&target).unwrap();
    let mut group = criterion.benchmark_group("15 predictors, 500 rows");
    group.sampling_mode(SamplingMode::Flat);
    for factor in ["fractional", "arithmetic", "geometric", "median"] {
        let method = format!("name = 'default-bayes-factor'\nfactor = '{factor}'\ntraining_samples = 1000");
        let method = catalog.method(&method).unwrap();
        group.bench_function(factor, |bencher| {
            bencher.iter(|| method.run(&*target, StreamKey::from_seed(1)).unwrap())
        });
    }
    group.finish();
    check_memory("variable selection");
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200));
    targets = reading, selection
}
criterion_main!(benches);
