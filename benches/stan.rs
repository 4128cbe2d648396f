//! What bayesbench adds to a gradient of a Stan program, beside calling the engine from C; and how much
//! faster two chains are on two threads. Needs `cc`, and the engine's path in `BAYESBENCH_STAN_LIBRARY`.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use bayesbench::{Catalog, SampleRequest, sample};
use cpu_time::ThreadTime;

/// The eight schools, with more if asked. It has no `~`, so that C is given the same text.
const PROGRAM: &str = "data { int J; vector[J] y; }
    parameters { real mu; real<lower=0> tau; vector[J] z; }
    model {
      target += normal_lpdf(mu | 0, 5); target += cauchy_lpdf(tau | 0, 5);
      target += std_normal_lpdf(z); target += normal_lpdf(y | mu + tau * z, 10);
    }";
/// Each figure is the least of this many, taken in turn.
const ROUNDS: usize = 7;

fn members(schools: usize) -> String {
    format!("\"J\": {schools}, \"y\": {:?}", [28, 8, -3, 7, -1, 1, 18, 12].repeat(schools / 8))
}

fn least_of_each(mut round: impl FnMut() -> [f64; 2]) -> [f64; 2] {
    (0..ROUNDS)
        .map(|_| round())
        .fold([f64::INFINITY; 2], |least, times| [0, 1].map(|i| least[i].min(times[i])))
}

fn main() {
    let Some(library) = std::env::var_os("BAYESBENCH_STAN_LIBRARY") else {
        return println!("skipped: BAYESBENCH_STAN_LIBRARY is not set");
    };
    let (folder, catalog) = (tempfile::tempdir().unwrap(), Catalog::builtin());
    let [caller, program, data] =
        ["caller", "schools.stan", "schools.json"].map(|name| folder.path().join(name));
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/stan.c");
    assert!(
        Command::new("cc")
            .arg("-O2")
            .arg(source)
            .arg("-ldl")
            .arg("-o")
            .arg(&caller)
            .status()
            .unwrap()
            .success()
    );
    std::fs::write(&program, PROGRAM).unwrap();

    for (schools, count) in [(8, 100_000), (800, 5_000)] {
        std::fs::write(&data, format!("{{{}}}", members(schools))).unwrap();
        let settings =
            format!("family = 'stan'\nprogram = '{}'\ndata = '{}'", program.display(), data.display());
        let target = catalog.target(&settings).unwrap();
        let mut density = target.density().unwrap();
        let (x, mut gradient) = (vec![0.1; schools + 2], vec![0.0; schools + 2]);
        let [from_c, ours] = least_of_each(|| {
            let printed = Command::new(&caller)
                .arg(&library)
                .args([PROGRAM, &members(schools), &count.to_string()])
                .output();
            let began = ThreadTime::now();
            (0..count).for_each(|_| _ = black_box(density.gradient(black_box(&x), &mut gradient)));
            let ours = 1e9 * began.elapsed().as_secs_f64() / f64::from(count);
            [String::from_utf8(printed.unwrap().stdout).unwrap().trim().parse().unwrap(), ours]
        });
        let overhead = 100.0 * (ours / from_c - 1.0);
        println!("gradient, {schools} schools: {from_c:.0} ns from C, {ours:.0} ns here, {overhead:+.1}%");
    }

    for (schools, draws) in [(8, 50_000), (800, 1000)] {
        std::fs::write(&data, format!("{{{}}}", members(schools))).unwrap();
        let mut request = SampleRequest::new(&program);
        (request.data, request.chains, request.draws) = (Some(data.clone()), 2, draws);
        let [one, two] = least_of_each(|| {
            [1, 2].map(|threads| {
                let (pool, began) =
                    (rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(), Instant::now());
                pool.install(|| sample(&request, &catalog)).unwrap();
                began.elapsed().as_secs_f64()
            })
        });
        println!(
            "sample, {schools} schools, 2 chains of {draws}: {one:.2} s on one thread, {two:.2} s on two, {:.2} times",
            one / two
        );
    }
}
