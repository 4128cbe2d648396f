//! What only a faulty or an outside method can show of the executor.

use std::sync::{Arc, Barrier};

use super::*;
use crate::catalog::{About, Catalog, Family, Method, Param};
use crate::experiment::{ExperimentFile, Options};
use crate::models::{Target, Truth};
use crate::output::{Estimate, Output};
use crate::store::Outcome;

struct Simulated(f64);

impl Target for Simulated {}
impl Truth for Simulated {}

static SIMULATED: Family =
    Family::simulated(About::new("simulated", ""), |_, key| Ok(Box::new(Simulated(key.stream(0).normal()))));

static PROBE: Method = Method::new(About::new("probe", "").params(&[Param::text("does", "")]), |job| {
    let mut output = Output::default();
    output.push("datum", Estimate::exact(job.target().downcast::<Simulated>("data")?.0));
    match job.settings().text("does") {
        "panic" => panic!("on purpose"),
        // Nothing else ever reaches this barrier, and no checkpoint comes.
        "hang" => drop(Barrier::new(2).wait()),
        "repeat" => output.push("datum", Estimate::exact(0.0)),
        "nan" => output.push("other", Estimate::exact(f64::NAN)),
        _ => {}
    }
    Ok(output)
});

fn outcomes(top: &str, does: &str, threads: usize) -> Vec<Outcome> {
    let mut catalog = Catalog::builtin();
    catalog.add_family(&SIMULATED).add_method(&PROBE);
    let text = format!("{top}\n[[target]]\nfamily = 'simulated'\n[[method]]\nname = 'probe'\ndoes = {does}");
    let experiment = Experiment::load(
        ExperimentFile { stem: "probe".into(), text, ..Default::default() },
        &catalog,
        Options::default(),
    );
    let plan = Plan { experiment: Arc::new(experiment.unwrap()), scope: Arc::new(|_| true), force: false };
    let folder = tempfile::tempdir().unwrap();
    let log = Log::open(folder.path(), "code").unwrap();
    let logs = execute(
        std::slice::from_ref(&plan),
        vec![log],
        plan.tally(None).unwrap().pending,
        threads,
        &Default::default(),
    )
    .unwrap();
    let mut reader = logs[0].reader().unwrap();
    plan.jobs().map(|(_, _, id)| reader.get(id).unwrap().unwrap().outcome).collect()
}

#[test]
fn a_panic_a_hang_or_a_faulty_output_fails_its_job_alone() {
    let outcomes = outcomes("time_limit = 0.5", "['panic', 'hang', 'repeat', 'nan', 'nothing']", 1);
    let statuses: Vec<String> = outcomes.iter().map(Outcome::status).collect();
    let failures =
        ["panicked: on purpose", "the time limit was reached", "the method reported `datum` twice"];
    assert_eq!(statuses[..3], failures.map(|why| format!("failed: {why}")));
    assert_eq!(statuses[3..], ["ok", "ok"]);
    assert!(
        matches!(&outcomes[3], Outcome::Done(found) if !found.output.get("other").unwrap().status.is_usable())
    );
}

#[test]
fn every_method_sees_a_replicates_own_simulated_data_at_any_thread_count() {
    let [one, two, seven] = [1, 2, 7].map(|threads| outcomes("replicates = 20", "['this', 'that']", threads));
    assert!(one == two && one == seven);
    assert_eq!(one[..20], one[20..]);
    assert!(one[..20].windows(2).all(|pair| pair[0] != pair[1]));
}
