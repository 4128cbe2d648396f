//! How often the heuristic screen of `select` drops a model that matters.
//!
//! Each random table is analysed twice: as a user would, and with every model's evidence found by
//! quadrature or simulation, so that the screen decides nothing.

use std::collections::BTreeMap;

use bayesbench::{EstimateRow, Results};

use super::*;

const TOP: usize = 3;
/// A model matters if it belongs among those reported and is at least this probable.
const MATTERS: f64 = 0.01;

#[derive(Debug, Default)]
struct Tally {
    analyses: usize,
    matter: usize,
    /// Left out in favour of a model that is worse by four standard errors.
    dropped: usize,
    /// Reported, but four standard errors from the reference.
    misstated: usize,
    largest_error: f64,
}

/// Poisson counts whose log means have a random interaction for each pair of factors, and noise.
fn counts(levels: &[usize], per_cell: f64, seed: u64) -> String {
    let (mut stream, mut logs) = (StreamKey::from_seed(seed).stream(0), vec![0.0; levels.iter().product()]);
    let level =
        |cell: usize, factor: usize| cell / levels[..factor].iter().product::<usize>() % levels[factor];
    for (a, b) in (0..levels.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let size = [0.0, 0.4, 0.8][stream.index(3)];
        let effects: Vec<f64> = (0..levels[a] * levels[b]).map(|_| size * stream.normal()).collect();
        logs.iter_mut()
            .enumerate()
            .for_each(|(cell, log)| *log += effects[level(cell, a) * levels[b] + level(cell, b)]);
    }
    let scale = per_cell * logs.len() as f64 / logs.iter().map(|log: &f64| log.exp()).sum::<f64>();
    let count = |log: &f64| {
        let rate = scale * (log + 0.3 * stream.normal()).exp();
        stream.poisson(rate).unwrap().to_string()
    };
    logs.iter().map(count).collect::<Vec<_>>().join(", ")
}

fn tally(shapes: &[&[usize]], space: &str, priors: &str, repeats: u64) -> Tally {
    let mut text = format!(
        "[[method]]\nlabel = 'screened'\nname = 'select'\nspace = '{space}'\ntop = {TOP}\n\
         [[method]]\nlabel = 'reference'\nname = 'select'\nspace = '{space}'\ntop = 100\nestimator = 'bridge'\n"
    );
    let cases = shapes.iter().flat_map(|shape| [1.0, 4.0, 30.0].map(|per_cell| (shape, per_cell)));
    for ((levels, per_cell), seed) in (0..repeats).flat_map(|_| cases.clone()).zip(1..) {
        let (shape, counts) =
            (levels.iter().map(usize::to_string).collect::<Vec<_>>(), counts(levels, per_cell, seed));
        let shape = shape.join("x");
        text += &format!(
            "[[target]]\nfamily = 'log-linear'\nlevels = '{shape}'\ncounts = '{counts}'\nprior = {priors}\n"
        );
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("screen.toml"), text).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_bayesbench"));
    let ran = command.args(["run", "screen.toml"]).current_dir(&folder).output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));

    let mut analyses: BTreeMap<_, [Vec<EstimateRow>; 2]> = BTreeMap::new();
    for row in Results::open(folder.path().join("results/screen")).unwrap().estimates().unwrap() {
        if row.quantity.starts_with("probability[") {
            let case = (row.settings["counts"].clone(), row.settings["prior"].clone());
            analyses.entry(case).or_default()[usize::from(row.settings["method_label"] == "reference")]
                .push(row);
        }
    }
    let mut tally = Tally { analyses: analyses.len(), ..Tally::default() };
    let excess = |a: &EstimateRow, b: &EstimateRow| a.value.unwrap() - b.value.unwrap();
    let allowed =
        |a: &EstimateRow, b: &EstimateRow| 4.0 * a.std_error.unwrap().hypot(b.std_error.unwrap()) + 1e-9;
    for [screened, reference] in analyses.values() {
        let reported = |model: &EstimateRow| screened.iter().find(|row| row.quantity == model.quantity);
        let worst = reference.iter().rfind(|model| reported(model).is_some()).unwrap();
        for model in reference[..TOP].iter().filter(|model| model.value.unwrap() >= MATTERS) {
            tally.matter += 1;
            match reported(model) {
                None => tally.dropped += usize::from(excess(model, worst) > allowed(model, worst)),
                Some(row) => {
                    tally.misstated += usize::from(excess(row, model).abs() > allowed(row, model));
                    tally.largest_error = tally.largest_error.max(excess(row, model).abs());
                }
            }
        }
    }
    tally
}

#[test]
fn the_screen_keeps_the_models_that_matter() {
    let tally = tally(&[&[3, 2, 2]], "hierarchical", "['perks', 'log-normal']", 1);
    assert!(
        tally.analyses == 6 && tally.matter >= 12 && tally.dropped == 0 && tally.misstated == 0,
        "{tally:?}"
    );
}

#[test]
#[ignore = "takes a minute; it prints the figures in docs/log-linear.md"]
fn the_screen_drops_under_one_in_a_hundred_of_the_models_that_matter() {
    let priors = "'perks', 'dirichlet:1/2', 'log-normal'";
    for tally in [
        tally(&[&[2, 2, 2], &[3, 2, 2]], "hierarchical", &format!("[{priors}, 'jeffreys']"), 1),
        tally(&[&[2, 2, 2, 2], &[3, 2, 2, 2]], "graphical", &format!("[{priors}]"), 2),
    ] {
        println!("{tally:?}");
        assert!(100 * (tally.dropped + tally.misstated) < tally.matter, "{tally:?}");
    }
}
