//! Inputs on which estimators go wrong, and what they must say about it.

use bayesbench::Status;

use crate::support::{Toy, assert_sound, constant, run};

/// Two unit normals twenty apart, normalised but for sqrt(2 pi).
const TWO_MODES: Toy = Toy {
    dimension: 1,
    log_density: |x| (0.5 * (-0.5 * x[0] * x[0]).exp() + 0.5 * (-0.5 * (x[0] - 20.0).powi(2)).exp()).ln(),
    draw: |x, stream| x[0] = stream.normal() + 20.0 * stream.index(2) as f64,
};

/// An exponential density that keeps its edge, so that proposals fall outside it.
const EDGED: Toy = Toy {
    dimension: 1,
    log_density: |x| if x[0] < -1.0 { f64::NEG_INFINITY } else { -1.0 - x[0] },
    draw: |x, stream| x[0] = stream.exponential() - 1.0,
};

#[test]
fn a_bridge_cut_short_has_not_converged() {
    let estimate = constant(&Toy::skewed(4), "name = 'bridge'; max_iterations = 2", 1);
    assert!(matches!(estimate.status, Status::NotConverged(_)), "{estimate:?}");
    assert!(!estimate.status.is_usable());
}

#[test]
fn sixty_draws_are_too_few_for_fifty_dimensions() {
    for name in ["bridge", "importance", "reciprocal-importance", "tempered-smc"] {
        let error = run(&Toy::normal(50), &format!("name = '{name}'; draws = 60"), 1).unwrap_err();
        assert!(error.to_string().starts_with("too few draws: 50 dimensions"), "{error}");
    }
}

#[test]
fn a_density_of_zero_has_weight_zero() {
    for name in ["bridge", "importance", "tempered-smc", "stepping-stones"] {
        assert_sound(&constant(&EDGED, &format!("name = '{name}'; proposal = 'student-t'"), 1), 0.0, name);
    }
    assert_sound(&constant(&EDGED, "name = 'bridge'; proposal = 'warp-3'", 1), 0.0, "warp-3");
    let path = constant(&EDGED, "name = 'path-sampling'; proposal = 'normal'", 1);
    assert!(matches!(path.status, Status::Undefined(_)), "{path:?}");
}

#[test]
fn a_reciprocal_whose_proposal_overhangs_the_support_is_doubted() {
    let estimate = constant(&EDGED, "name = 'reciprocal-importance'; proposal = 'normal'", 1);
    assert!(matches!(estimate.status, Status::Unreliable(_)), "{estimate:?}");
}

#[test]
fn nan_is_an_error_that_names_the_draw() {
    let holed = Toy { log_density: |x| if x[0] < -1.0 { f64::NAN } else { -1.0 - x[0] }, ..EDGED };
    let message = run(&holed, "name = 'bridge'; proposal = 'normal'", 1).unwrap_err().to_string();
    assert!(message.starts_with("the log density is NaN at proposal draw "), "{message}");
    assert!(message.contains("(x[1] = -"), "{message}");
}

#[test]
fn draws_outside_the_support_or_on_a_line_are_refused() {
    let outside = Toy { draw: |x, stream| x[0] = stream.normal(), ..EDGED };
    let message = run(&outside, "name = 'bridge'", 1).unwrap_err().to_string();
    assert!(message.starts_with("the log density is -inf at draw "), "{message}");
    let flat = Toy { draw: |x, stream| x.fill(stream.normal()), ..Toy::normal(2) };
    assert!(run(&flat, "name = 'bridge'", 1).unwrap_err().to_string().contains("every direction"));
}

#[test]
fn chains_in_one_mode_of_two_are_doubted_and_exact_draws_are_not() {
    let truth = 0.5 * std::f64::consts::TAU.ln();
    for name in
        ["bridge", "importance", "reciprocal-importance", "tempered-smc", "stepping-stones", "path-sampling"]
    {
        let stuck = constant(&TWO_MODES, &format!("name = '{name}'; sampler = 'nuts'; draws = 2000"), 1);
        assert!(matches!(stuck.status, Status::Unreliable(_)), "{name}: {stuck:?}");
    }
    assert_sound(&constant(&TWO_MODES, "name = 'bridge'", 1), truth, "exact draws");
}

#[test]
fn laplace_is_doubted_just_where_it_is_wrong() {
    let status = |toy: Toy| constant(&toy, "name = 'laplace'", 1).status.to_string();
    assert_eq!(status(Toy::normal(30)), "ok");
    // Stirling's formula is out by 0.081 in each dimension.
    assert_eq!(status(Toy::skewed(1)), "ok");
    assert!(status(Toy::skewed(3)).contains("error near -0.2"), "{}", status(Toy::skewed(3)));
    assert!(status(TWO_MODES).contains("another mode"));
}

#[test]
fn a_bridge_without_overlap_is_doubted() {
    let estimate = constant(&Toy::skewed(150), "name = 'bridge'; proposal = 'normal'; draws = 1000", 1);
    assert_ne!(estimate.status, Status::Ok, "{estimate:?}");
}
