//! Experiments through the library, as a Rust program runs them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use bayesbench::{
    About, Error, Estimate, Experiment, LoadOptions, Method, Monitor, Output, Progress, Results, RowStatus,
    RunOptions, Status,
};

use crate::support::{GRID, ON_DATA, Scratch, TABLE, number};

fn into(scratch: &Scratch) -> RunOptions {
    let mut options = RunOptions::default();
    options.out = scratch.path("library");
    options
}

#[test]
fn the_library_writes_what_the_command_does_and_reads_it_back() {
    let scratch =
        Scratch::with(&[("e.toml", &GRID.replace("draws = 500", "draws = 500\nlabel = '=b, \"c\"'"))]);
    let results = Experiment::load(scratch.path("e.toml")).unwrap().run(&into(&scratch)).unwrap();
    scratch.succeed("run e.toml");
    assert_eq!(scratch.read("library/grid/estimates.csv"), scratch.read("results/grid/estimates.csv"));
    let (rows, written) = (results.estimates().unwrap(), scratch.rows("results/grid/estimates.csv"));
    assert_eq!(rows.len(), written.len());
    for (row, written) in rows.iter().zip(&written) {
        assert_eq!((&row.job, row.value), (&written["job"], Some(number(written, "value"))));
        assert_eq!(row.settings["prior"], written["prior"]);
        assert_eq!(
            row.settings["method_label"],
            if row.method == "bridge" { "=b, \"c\"" } else { "laplace" }
        );
    }
    let opened = Results::open(scratch.path("results")).unwrap();
    assert_eq!((opened.estimates().unwrap(), opened.jobs().done), (rows, 24));
    assert!(opened.summary().unwrap().iter().all(|row| row.replicates == 3));

    #[cfg(feature = "polars")]
    {
        let (frame, rows) = (results.estimates_frame().unwrap(), results.estimates().unwrap());
        let values: Vec<_> = frame.column("value").unwrap().f64().unwrap().iter().collect();
        assert_eq!(values, rows.iter().map(|row| row.value).collect::<Vec<_>>());
        assert_eq!(results.summary_frame().unwrap().height(), opened.summary().unwrap().len());
    }

    scratch.succeed("run e.toml --seed 5 --out library");
    assert!(results.estimates().unwrap_err().to_string().contains("another run has replaced"));
}

static DOUBTFUL: Method = Method::new(About::new("doubtful", ""), |_| {
    let mut output = Output::default();
    output.push("answer", Estimate::exact(42.0).with_status(Status::Unreliable("a guess".into())));
    Ok(output)
});

#[test]
fn a_users_own_method_runs_and_notes_on_the_data_reach_the_caller() {
    let text = ON_DATA.replace("[\"exact\", \"bridge\"]\ndraws = 1000", "'doubtful'");
    let scratch = Scratch::with(&[("e.toml", &text), ("table.csv", &format!("A title\n\n{TABLE}"))]);
    assert!(Experiment::load(scratch.path("e.toml")).is_err());
    let mut options = LoadOptions::default();
    options.catalog.add_method(&DOUBTFUL);
    let results =
        Experiment::load_with(scratch.path("e.toml"), &options).unwrap().run(&into(&scratch)).unwrap();
    let row = results.estimates().unwrap().remove(0);
    assert_eq!((row.value, row.status), (Some(42.0), RowStatus::Done(Status::Unreliable("a guess".into()))));
    assert_eq!(Results::open(results.folder()).unwrap().jobs().flagged, 1);
    assert!(results.notes()[0].contains("table.csv: "), "{:?}", results.notes());

    scratch.write("e.toml", ON_DATA);
    for _ in ["fresh", "resumed"] {
        assert_eq!(scratch.succeed("run e.toml").stderr.matches("note: table.csv: took line 3").count(), 1);
    }
}

#[test]
fn cancelling_returns_keeps_finished_jobs_and_frees_the_folder() {
    let endless = "[[method]]\nname = 'mcmc'\nwarmup = 1e12\nsampler = 'nuts'\nwhen = { model = 'AB', prior = 'dirichlet:2' }";
    let scratch = Scratch::with(&[("e.toml", &format!("{GRID}{endless}")), ("finite.toml", GRID)]);
    let (own, was_told) = (Arc::new(OnceLock::<Monitor>::new()), Arc::new(AtomicBool::new(false)));
    let (to_cancel, told) = (own.clone(), was_told.clone());
    let mut options = into(&scratch);
    options.monitor = Monitor::new(move |progress| match progress {
        Progress::Steps { done: 24, .. } => to_cancel.get().unwrap().cancel(),
        Progress::Message(line) => told.store(line.contains("after 24 of 27"), Ordering::SeqCst),
        _ => {}
    });
    own.set(options.monitor.clone()).unwrap();
    let run = Experiment::load(scratch.path("e.toml")).unwrap().run(&options);
    assert_eq!(run.unwrap_err(), Error::Cancelled);
    assert!(was_told.load(Ordering::SeqCst));
    let finite = [Experiment::load(scratch.path("finite.toml")).unwrap()];
    assert_eq!(Experiment::dry_run(&finite, &into(&scratch)).unwrap()[0].pending, 0);
    assert_eq!(finite[0].run(&into(&scratch)).unwrap().jobs().done, 24);
}
