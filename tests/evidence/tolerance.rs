//! Simulating until the standard error is small enough.

use crate::support::{Toy, assert_sound, constant, run, target};

#[test]
fn every_estimator_meets_its_tolerance_and_repeats_exactly() {
    for name in
        ["bridge", "importance", "reciprocal-importance", "stepping-stones", "path-sampling", "tempered-smc"]
    {
        let method = format!("name = '{name}'; draws = 1000; tolerance = 0.002");
        let estimate = constant(&Toy::skewed(3), &method, 1);
        assert_sound(&estimate, 0.0, name);
        assert!(estimate.std_error.unwrap() <= 0.002, "{name}: {estimate:?}");
        assert_eq!(estimate, constant(&Toy::skewed(3), &method, 1));
    }
}

#[test]
fn a_tolerance_out_of_reach_is_reported() {
    let estimate = constant(&Toy::skewed(3), "name = 'bridge'; tolerance = 1e-6; max_draws = 20000", 1);
    assert_eq!(estimate.status.to_string(), "unreliable: the tolerance was not met in 20000 draws");
}

#[test]
fn the_tolerance_holds_for_an_evidence_made_of_two_integrals() {
    let table = target("family = 'log-linear'; data = 'builtin:lymphoma'; model = 'RC+CS'; prior = 'perks'");
    let output = run(&*table, "name = 'bridge'; draws = 1000; tolerance = 0.004", 1).unwrap();
    let evidence = output.get("log_evidence").unwrap();
    assert_sound(evidence, table.truth("log_evidence", None).unwrap(), "lymphoma");
    assert!(evidence.std_error.unwrap() <= 0.004);
}
