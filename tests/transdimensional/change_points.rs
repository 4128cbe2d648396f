use crate::support::*;

const COAL: &str = "family = 'change-points'; data = 'builtin:coal'; window = '1850, 1950'; rate_prior = '1, 1'; rho_prior = '1, 25'";
const FEW: &str =
    "family = 'change-points'; values = '0, 0.3, 0.4, 0.4, 0.9, 1.1, 4, 7.5, 10'; window = '0, 10'";
/// Each with the thinning that it needs.
const BIRTHS: [(&str, usize); 3] = [("exponential", 16), ("split", 6), ("conditional", 3)];

fn assert_each_birth_agrees(target: &str, draws: usize, fewest: usize) {
    let exact = run(target, EXACT);
    for (birth, thin) in BIRTHS {
        let jumps = run(
            target,
            &format!("name = 'reversible-jump'; proposal = '{birth}'; draws = {draws}; thin = {thin}"),
        );
        assert_agrees(&jumps, &exact, fewest, birth);
    }
}

#[test]
fn the_recursion_gives_the_coal_posterior() {
    let exact = run(COAL, EXACT);
    let evidences = [-72.890407, -52.6871909, -52.7731719, -52.9148181, -53.0347036];
    for (m, expected) in (1..).zip(evidences) {
        assert_values(&exact, &[(&format!("log_evidence[{m}]"), expected)], 1e-6);
    }
    for (m, expected) in (2..).zip([0.29438, 0.21610, 0.15005, 0.10648, 0.07469]) {
        assert_values(&exact, &[(&format!("probability[{m}]"), expected)], 1e-5);
    }
    assert_values(&exact, &[("mean[m]", 4.2442), ("events", 187.0), ("events_outside_window", 4.0)], 1e-4);
}

/// The posterior lies far from where the prior would scale the recursion.
#[test]
fn the_misprinted_likelihood_gives_hundreds_of_segments() {
    let exact = run(&format!("{COAL}; factorials = true; max_segments = 400"), EXACT);
    assert_values(&exact, &[("mean[m]", 219.68)], 0.01);
}

#[test]
fn every_birth_finds_the_coal_posterior() {
    assert_each_birth_agrees(COAL, 5000, 10);
}

#[test]
fn ties_edges_a_cap_and_a_vague_rate_prior_are_handled_alike() {
    assert_each_birth_agrees(
        &format!("{FEW}; rate_prior = '0.4, 0.5'; rho = 0.3; max_segments = 4"),
        2000,
        5,
    );
    assert_each_birth_agrees(&format!("{FEW}; factorials = true; max_segments = 12"), 2000, 8);
}

#[test]
fn without_the_likelihood_the_number_of_changes_is_its_prior() {
    let target = format!("{FEW}; prior_only = true; rate_prior = '2, 3'; rho_prior = '1, 10'");
    // A Poisson count with an exponential mean of 1 is geometric.
    let prior =
        [("probability[1]", 0.5), ("probability[3]", 0.125), ("mean[rho]", 0.1), ("log_evidence[7]", 0.0)];
    assert_values(&run(&target, EXACT), &prior, 1e-9);
    assert_each_birth_agrees(&target, 2000, 8);
}

#[test]
fn the_mean_rate_matches_a_direct_sum_over_one_change_point() {
    let jumps = run(
        &format!("{FEW}; rate_prior = '1, 1'; rho = 0.1; max_segments = 2"),
        "name = 'reversible-jump'; series_draws = 8000",
    );
    let events = [0.0, 0.3, 0.4, 0.4, 0.9, 1.1, 4.0, 7.5, 10.0];
    // A segment's marginal likelihood and mean rate.
    let segment = |count: usize, length: f64| {
        let marginal = (1..=count).map(|k| k as f64 / (1.0 + length)).product::<f64>() / (1.0 + length);
        (marginal, (1.0 + count as f64) / (1.0 + length))
    };
    for point in [8, 40, 150] {
        let time = column(&jumps, "rate", "x")[point];
        let (mut total, rate) = segment(9, 10.0);
        let mut sum = total * rate;
        for change in (0..10_000).map(|step| (f64::from(step) + 0.5) / 1000.0) {
            let before = events.iter().filter(|&&event| event <= change).count();
            let (left, right) = (segment(before, change), segment(9 - before, 10.0 - change));
            let weight = 0.1 / 1000.0 * left.0 * right.0;
            total += weight;
            sum += weight * if time <= change { left.1 } else { right.1 };
        }
        let (found, error) =
            (column(&jumps, "rate", "mean")[point], column(&jumps, "rate", "mean_se")[point]);
        assert!((found - sum / total).abs() < BAR * error, "at {time}: {found} against {}", sum / total);
    }
}
