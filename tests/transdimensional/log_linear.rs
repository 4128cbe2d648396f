use bayesbench::Status;

use crate::support::*;

const PROPOSALS: [&str; 2] = ["matched", "pilot"];

fn assert_agrees_with_select(target: &str, space: &str, proposals: &[&str], fewest: usize) {
    let target = format!("family = 'log-linear'; {target}");
    let select = run(&target, &format!("name = 'select'; space = '{space}'; search = 'enumerate'; top = 12"));
    for proposal in proposals {
        let method = format!(
            "name = 'reversible-jump'; space = '{space}'; proposal = '{proposal}'; draws = 1500; warmup = 100"
        );
        let (jumps, mut compared) = (run(&target, &method), 0);
        for (quantity, estimate) in jumps.estimates().filter(|(_, estimate)| estimate.status == Status::Ok) {
            if let Some(expected) = select.get(quantity) {
                assert_near(
                    &estimate.minus(expected),
                    0.0,
                    &format!("{quantity} by {proposal}, {space}, {target}"),
                );
                compared += 1;
            }
        }
        assert!(compared >= fewest, "only {compared} compared by {proposal}, {space}, {target}");
    }
}

#[test]
fn jumps_agree_with_select_in_every_space_and_under_every_prior() {
    for prior in ["log-normal", "dirichlet:1/2", "perks"] {
        assert_agrees_with_select(
            &format!("data = 'builtin:lymphoma'; prior = '{prior}'"),
            "hierarchical",
            &PROPOSALS,
            6,
        );
    }
    assert_agrees_with_select(
        "data = 'builtin:lymphoma'; prior = 'jeffreys'",
        "graphical",
        &PROPOSALS[..1],
        6,
    );
    let sparse = "levels = '2x2x2x3'; counts = '9,2,3,4,1,2,2,8,5,1,0,3,4,2,1,6,2,2,3,1,0,4,2,7'; prior = 'dirichlet:1/2'";
    for space in ["decomposable", "graphical"] {
        assert_agrees_with_select(sparse, space, &PROPOSALS, 12);
    }
}

#[test]
fn jumps_find_the_leading_decomposable_models_of_the_heart_table() {
    let target = "family = 'log-linear'; data = 'builtin:heart'; prior = 'perks'";
    let jumps =
        run(target, "name = 'reversible-jump'; space = 'decomposable'; draws = 4000; warmup = 300; top = 1");
    assert_near(get(&jumps, "probability[A:C:E + B:C + D:E + F]"), 0.248861, "the best model");
}

#[test]
fn without_data_every_model_is_as_likely() {
    for prior in ["log-normal", "dirichlet:1/2"] {
        for proposal in PROPOSALS {
            let target = format!("family = 'log-linear'; levels = '2x3x2'; prior = '{prior}'");
            let jumps = run(
                &target,
                &format!("name = 'reversible-jump'; proposal = '{proposal}'; draws = 2000; warmup = 100"),
            );
            let models: Vec<_> =
                jumps.estimates().filter(|(quantity, _)| quantity.starts_with("probability")).collect();
            assert_eq!(models.len(), 9);
            models.iter().for_each(|(model, estimate)| {
                assert_near(estimate, 1.0 / 9.0, &format!("{model}, {prior}, {proposal}"))
            });
        }
    }
}
