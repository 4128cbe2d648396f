//! One JAGS run, as each tool writes it, against R's `posterior`. `tests/fixtures/draws/make.sh` made the files.

use std::path::PathBuf;

use bayesbench::{DiagnoseRequest, Diagnostics, Result, diagnose};

fn fixture(name: &str) -> PathBuf {
    PathBuf::from("tests/fixtures/draws").join(name)
}

fn read(names: &str) -> Result<Diagnostics> {
    diagnose(&DiagnoseRequest::new(names.split(' ').map(fixture)))
}

#[test]
fn every_tools_layout_gives_posteriors_answers() {
    const BRACKETS: [&str; 2] = ["theta[1]", "theta[2]"];
    let mut reader = csv::Reader::from_path(fixture("answers.csv")).unwrap();
    let answers: Vec<(String, f64, f64, f64)> = reader.deserialize().map(|row| row.unwrap()).collect();
    for (files, divergences, [first, second]) in [
        ("coda", 0, BRACKETS),
        ("coda/CODAindex.txt", 0, BRACKETS),
        ("coda/*", 0, BRACKETS),
        ("coda/CODAchain1.txt coda/CODAchain2.txt coda/CODAchain3.txt coda/CODAindex.txt", 0, BRACKETS),
        ("coda-matrix.csv", 0, BRACKETS),
        ("posterior-df.csv", 0, BRACKETS),
        ("posterior-df.csv.gz", 0, BRACKETS),
        ("posterior-array.csv", 0, BRACKETS),
        ("posterior-array-renamed.csv", 0, ["theta.1.", "theta.2."]),
        ("rstan-array.csv", 0, ["theta.1.", "theta.2."]),
        ("r-table.csv", 0, BRACKETS),
        ("pandas-long.csv", 0, BRACKETS),
        ("pandas-stacked.csv", 0, BRACKETS),
        ("xarray.csv", 0, BRACKETS),
        ("arviz-posterior.csv", 0, BRACKETS),
        ("arviz-groups.csv", 5, BRACKETS),
        ("arviz-h5netcdf.nc", 5, BRACKETS),
        ("arviz-netcdf4.nc.gz", 5, BRACKETS),
        ("arviz-transposed.nc.gz", 0, ["theta[Choate]", "theta[St. Paul's]"]),
        ("cmdstanpy.csv", 5, BRACKETS),
        ("cmdstanpy-warmup.csv", 5, BRACKETS),
        ("stan", 5, ["theta.1", "theta.2"]),
        ("stan/out*_?.csv", 5, ["theta.1", "theta.2"]),
    ] {
        let mut found = read(files).unwrap();
        assert_eq!((found.chains, found.draws, found.divergences), (3, 30, divergences), "{files}");
        found.variables.retain(|each| each.variable != "lp__");
        let names: Vec<&str> = found.variables.iter().map(|each| each.variable.as_str()).collect();
        assert_eq!(names, ["mu", "tau", first, second], "{files}");
        for (each, (_, mean, rhat, ess)) in found.variables.iter().zip(&answers) {
            let ratios = [each.mean / mean, each.rhat.unwrap() / rhat, each.ess_bulk.unwrap() / ess];
            assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 1e-9), "{files}: {each:?}");
        }
    }
}

#[test]
fn a_matrix_that_has_lost_its_chains_says_so() {
    let found = read("posterior-matrix.csv").unwrap();
    assert_eq!((found.chains, found.draws), (1, 90));
    assert!(found.notes.iter().any(|note| note.contains("read as one chain")), "{:?}", found.notes);
}

#[test]
fn what_is_no_posterior_is_refused() {
    for (files, cause) in [
        ("arviz-prior.nc.gz", "no group `posterior`"),
        ("coda/CODAchain1.txt", "name its index"),
        ("posterior-df.csv arviz-h5netcdf.nc", "the same draws"),
        ("stan/*.nc", "no file fits"),
    ] {
        let error = read(files).unwrap_err().to_string();
        assert!(error.contains(cause), "{files}: {error}");
    }
}

#[test]
fn an_approximation_gets_no_diagnostics() {
    let folder = tempfile::tempdir().unwrap();
    let rows: String = (0..500).map(|i| format!("0,-1,-2,{}\n", f64::from(i * i).sin())).collect();
    std::fs::write(folder.path().join("advi.csv"), format!("lp__,log_p__,log_g__,x\n{rows}")).unwrap();
    let found = diagnose(&DiagnoseRequest::new([folder.path()])).unwrap();
    assert!(!found.is_sound() && found.approximation.unwrap().contains("variational"));
    for each in found.variables {
        assert!(
            each.rhat.is_none()
                && each.mcse_mean.is_none()
                && each.status.to_string().contains("no Markov chain")
        );
    }
}
