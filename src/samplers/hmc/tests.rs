use std::sync::Arc;

use super::fisher::estimate;
use super::integrator::{Leapfrog, Point};
use super::mass_matrix::MassMatrix;
use super::modes::has_escaped;
use super::non_centred::{NonCentred, standardise};
use super::transition::Particle;
use super::tuning::Dynamics;
use super::warm_chain::{Task, WarmChain};
use super::warm_up::warm_up_together;
use super::window::Window;
use super::*;
use crate::numerics::moments::{mean, variance};
use crate::numerics::vector::dot;
use crate::numerics::{Density, StreamKey};
use crate::samplers::testing::{FromGradient, imbalance, log_exponential, stream};
use crate::samplers::{Chain, Ensemble, Run, Schedule, Starts};

/// Scales over four powers of ten, with one direction 30 times as wide again and one 30 times as narrow.
fn spiked(dimension: usize) -> MassMatrix {
    let mut matrix = MassMatrix::diagonal((0..dimension).map(|i| 10f64.powi(i as i32 % 5 - 2)).collect());
    let unit = (dimension as f64).sqrt().recip();
    matrix.stretch(&vec![unit; dimension], 30.0);
    matrix.stretch(&[unit, -unit].repeat(dimension / 2), 1.0 / 30.0);
    matrix
}

/// The normal about 1, 1, ... whose covariance is this mass matrix.
fn normal(dimension: usize, covariance: MassMatrix) -> impl Density {
    FromGradient(dimension, move |x: &[f64], gradient: &mut [f64]| {
        let offset: Vec<f64> = x.iter().map(|x| 1.0 - x).collect();
        covariance.solve(&offset, gradient);
        -0.5 * dot(&offset, gradient)
    })
}

fn moving(position: Vec<f64>, density: &mut dyn Density, matrix: &MassMatrix) -> Point {
    let mut point = Point::new(position);
    point.evaluate(density, matrix).unwrap();
    point.draw_momentum(matrix, &mut stream());
    point
}

#[test]
fn momenta_have_the_mass_matrix_as_their_covariance() {
    // Then p' M^-1 p is chi-squared, and the velocity's variances are the diagonal of M^-1.
    let (matrix, mut stream, mut momentum, mut velocity) = (spiked(6), stream(), [0.0; 6], [0.0; 6]);
    let (energies, firsts): (Vec<f64>, Vec<f64>) = (0..10_000)
        .map(|_| {
            matrix.draw(&mut momentum, &mut velocity, &mut stream);
            (dot(&momentum, &velocity), velocity[0])
        })
        .unzip();
    assert!((mean(&energies) - 6.0).abs() < 4.0 * (12.0f64 / 1e4).sqrt());
    assert!((variance(&firsts) / matrix.variances()[0] - 1.0).abs() < 4.0 * (2.0f64 / 1e4).sqrt());
}

#[test]
fn both_integrators_are_reversible_and_of_second_order() {
    let (mut density, mut matrix) = (log_exponential(2), MassMatrix::diagonal(vec![0.5, 1.5]));
    matrix.stretch(&[0.6, 0.8], 1.3);
    let start = moving(vec![0.3, -1.0], &mut density, &matrix);
    for exact_for_normal in [false, true] {
        let mut energy_error = |steps: u32| {
            let (mut point, step) = (start.clone(), Leapfrog::new(1.0 / f64::from(steps), exact_for_normal));
            (0..steps).for_each(|_| point.advance(step, &mut density, &matrix));
            let error = point.energy() - start.energy();
            point.reverse();
            (0..steps).for_each(|_| point.advance(step, &mut density, &matrix));
            assert!(point.position.iter().zip(&start.position).all(|(back, x)| (back - x).abs() < 1e-12));
            error
        };
        assert!((energy_error(20) / energy_error(40) - 4.0).abs() < 0.05);
    }
}

#[test]
fn only_the_rotation_keeps_a_normals_energy_at_any_step_size() {
    let mut density = normal(2, MassMatrix::diagonal(vec![0.5, 4.0]));
    let matrix = MassMatrix::diagonal(vec![2.0, 0.25]);
    let start = moving(vec![3.0, 0.5], &mut density, &matrix);
    let [plain, rotation] = [false, true].map(|exact_for_normal| {
        let mut point = start.clone();
        point.advance(Leapfrog::new(1.8, exact_for_normal), &mut density, &matrix);
        (point.energy() - start.energy()).abs()
    });
    assert!(rotation < 1e-12 && plain > 0.01, "{rotation}, {plain}");
}

#[test]
fn halving_the_step_size_keeps_detailed_balance() {
    // One step, about four times too long.
    let mass_matrix = Arc::new(MassMatrix::diagonal(vec![4.0]));
    let dynamics = Dynamics { mass_matrix, step_size: 2.3, ..Dynamics::untuned(1, HmcTuning::default()) };
    let mut moves_after_halving = 0;
    let error = imbalance(|density, state, stream| {
        let mut particle = Particle::new(state.position().to_vec());
        particle.current.evaluate(density, &dynamics.mass_matrix)?;
        let (step, _) = particle.transition(&dynamics, density, stream)?;
        moves_after_halving += u64::from(step.accepted == 1 && step.gradient_evaluations > 1);
        state.move_to(&particle.current.position, particle.current.log_density);
        Ok(step)
    });
    assert!(error < 4.0 && moves_after_halving > 2000, "{error}, {moves_after_halving}");
}

/// How far an estimate from exact draws is from whitening a normal, in Fisher divergence for each coordinate.
fn misfit(dimension: usize, draws: usize, rank: usize) -> f64 {
    let (truth, mut stream, mut window) = (spiked(dimension), stream(), Window::default());
    for _ in 0..draws {
        // For a momentum p of the true mass matrix, the velocity is a draw and -p is its gradient.
        let mut point = Point::new(vec![0.0; dimension]);
        truth.draw(&mut point.gradient, &mut point.position, &mut stream);
        point.gradient.iter_mut().for_each(|slope| *slope = -*slope);
        window.push(&point);
    }
    let matrix = estimate(&[&window], rank, &MassMatrix::diagonal(vec![1.0; dimension]), true);
    let [mut momentum, mut velocity, mut product] = std::array::from_fn(|_| vec![0.0; dimension]);
    let mut excess = |of: &MassMatrix, against: &MassMatrix| {
        let term = |_| {
            of.draw(&mut momentum, &mut velocity, &mut stream);
            against.solve(&momentum, &mut product);
            dot(&momentum, &product) - dot(&momentum, &velocity)
        };
        (0..200).map(term).sum::<f64>() / 200.0
    };
    (excess(&truth, &matrix) + excess(&matrix, &truth)) / dimension as f64
}

#[test]
fn a_normals_covariance_is_learnt_from_few_draws() {
    assert!(misfit(6, 12, 6).abs() < 0.01, "{}", misfit(6, 12, 6));
    let (diagonal, low_rank) = (misfit(200, 120, 0), misfit(200, 120, 8));
    assert!(low_rank < 0.1 * diagonal, "{low_rank} against {diagonal}");
}

fn run_pooled<D: Density + 'static>(
    density: impl Fn() -> D + Sync,
    starts: Starts<'_>,
    warmup: usize,
) -> Run {
    let ensemble =
        Ensemble { chains: 4, schedule: Schedule { warmup, draws: 500, thin: 1 }, starts, kept: &[0] };
    ensemble.run_pooled(|| Ok(Box::new(density())), HmcTuning::default(), StreamKey::from_seed(1)).unwrap()
}

#[test]
fn an_ill_conditioned_normal_takes_a_short_warm_up_and_about_one_gradient_a_draw() {
    let Run { warm_up_evaluations, evaluations, batches, .. } =
        run_pooled(|| normal(10, spiked(10)), Starts::Dispersed(2.0), 1000);
    assert!(warm_up_evaluations < 4000 && evaluations < 3000, "{warm_up_evaluations} and {evaluations}");
    assert_eq!(evaluations, batches.iter().map(|batch| batch.gradient_evaluations).sum::<u64>());
}

#[test]
fn draws_do_not_depend_on_the_threads_and_any_warm_up_will_do() {
    for warmup in [0, 1, 3, 4, 9, 13, 1000] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| run_pooled(|| log_exponential(3), Starts::Dispersed(2.0), warmup))
        });
        assert_eq!((one.draws, one.warm_up_evaluations), (three.draws, three.warm_up_evaluations));
    }
}

#[test]
fn a_chain_alone_ends_its_warm_up_early() {
    let (mut inner, mut calls) = (log_exponential(3), 0);
    let mut density = FromGradient(3, |x: &[f64], gradient: &mut [f64]| {
        calls += 1;
        inner.gradient(x, gradient)
    });
    let mut chain = Chain::new(Box::new(AdaptiveHmc::new(3, HmcTuning::default())), vec![0.0; 3], stream());
    chain.warm_up(&mut density, 1_000_000).unwrap();
    assert!((50..5000).contains(&calls), "{calls}");
}

/// A standard normal about 0, and a normal about 40 with this log weight and standard deviation.
fn two_modes(log_weight: f64, sd: f64) -> impl Density {
    FromGradient(1, move |x: &[f64], gradient: &mut [f64]| {
        let z = (x[0] - 40.0) / sd;
        let (first, second) = (-0.5 * x[0] * x[0], log_weight - sd.ln() - 0.5 * z * z);
        gradient[0] = if first > second { -x[0] } else { -z / sd };
        first.max(second)
    })
}

#[test]
fn chains_are_moved_out_of_a_negligible_mode_only() {
    let share_in_second = |log_weight: f64, sd: f64| {
        let run = run_pooled(|| two_modes(log_weight, sd), Starts::Given(&[0.0, 40.0]), 200);
        (run.draws.rows().filter(|row| row[0] > 20.0).count() as f64 / 2000.0, run.moved_chains)
    };
    assert_eq!(share_in_second(-40.0, 1.0), (0.0, 2));
    assert_eq!(share_in_second(-3.0, 1.0), (0.5, 0));
    // Far higher, but no heavier.
    assert_eq!(share_in_second(0.0, 1e-9).1, 0);
}

#[test]
fn an_escape_to_a_far_heavier_mode_is_noticed() {
    let (tuning, mut density) = (HmcTuning::default(), two_modes(-40.0, 1.0));
    let mut on_each = |chains: &mut [WarmChain], task: &Task<'_>| task(&mut chains[0], &mut density);
    let mut warmed = [WarmChain::new(vec![40.0], tuning, stream())];
    warm_up_together(&mut warmed, tuning, 100, &mut on_each).unwrap();
    for (end, escaped) in [((vec![40.0], -40.0), false), ((vec![0.0], 0.0), true)] {
        let mut ended = [warmed[0].moved_to(end, stream())];
        assert_eq!(has_escaped(&warmed, &mut ended, tuning, &mut on_each).unwrap(), escaped);
    }
}

#[test]
fn a_wall_is_a_divergence() {
    let walled = || {
        FromGradient(1, |x: &[f64], gradient: &mut [f64]| {
            gradient[0] = -x[0];
            if x[0] > 1.0 { f64::NEG_INFINITY } else { -0.5 * x[0] * x[0] }
        })
    };
    let run = run_pooled(walled, Starts::Dispersed(1.0), 50);
    assert!(run.batches.iter().any(|batch| batch.divergent > 0) && run.draws.rows().all(|row| row[0] <= 1.0));
}

/// Coordinates 0 to 2 are a mean, the log of a standard deviation and the log of a precision. Three groups lie
/// about the mean, and six effects about the groups, each seen once with unit noise.
fn nested_effects() -> impl Density {
    FromGradient(12, |x: &[f64], gradient: &mut [f64]| {
        gradient.fill(0.0);
        let mut log_density = 0.0;
        for i in (0..3).chain(6..12) {
            let residual = if i < 3 { 0.0 } else { 0.3 * i as f64 } - x[i];
            gradient[i] += residual;
            log_density -= 0.5 * residual * residual;
        }
        for i in 3..12 {
            let (centre, scale, power) = if i < 6 { (0, 1, 2.0) } else { (i / 2, 2, -1.0) };
            let (offset, precision) = (x[i] - x[centre], (-power * x[scale]).exp());
            log_density -= 0.5 * (precision * offset * offset + power * x[scale]);
            gradient[i] -= precision * offset;
            gradient[centre] += precision * offset;
            gradient[scale] += 0.5 * power * (precision * offset * offset - 1.0);
        }
        log_density
    })
}

fn effects_of(density: &mut dyn Density) -> Vec<super::non_centred::Group> {
    let (mut window, mut stream, d) = (Window::default(), stream(), density.dimension());
    for _ in 0..8 {
        let position = (0..d).map(|_| stream.normal()).collect();
        window.push(&moving(position, density, &MassMatrix::diagonal(vec![1.0; d])));
    }
    super::effects::find(&[&window], density)
}

#[test]
fn nested_effects_are_found_in_order_and_none_where_there_are_none() {
    let groups = effects_of(&mut nested_effects());
    assert_eq!(
        groups.iter().map(|group| (group.scale, group.power)).collect::<Vec<_>>(),
        [(1, 2.0), (2, -1.0)]
    );
    let effects: Vec<_> = groups.iter().flat_map(|group| &group.effects).collect();
    let centres: Vec<_> = effects.iter().map(|effect| effect.centre.unwrap()).collect();
    assert_eq!(centres, [0, 0, 0, 3, 3, 4, 4, 5, 5]);
    for effect in &effects[3..] {
        assert!((effect.precision - 1.0).abs() + (effect.pull - 0.3 * effect.coordinate as f64).abs() < 1e-6);
    }
    assert!(
        effects_of(&mut log_exponential(6)).is_empty() && effects_of(&mut normal(6, spiked(6))).is_empty()
    );
}

#[test]
fn non_centring_has_the_right_inverse_jacobian_and_gradient() {
    let (mut density, mut stream) = (nested_effects(), stream());
    let groups = effects_of(&mut density);
    let x: Vec<f64> = (0..12).map(|_| stream.normal()).collect();
    let (z, log_density) = (standardise(&groups, &x), density.log_density(&x));
    let mut non_centred = NonCentred::new(&mut density as &mut dyn Density, &groups);
    let (mut gradient, mut back, mut log_jacobian) = ([0.0; 12], [0.0; 12], 0.0);
    let value = non_centred.gradient(&z, &mut gradient);
    for i in 0..12 {
        let [below, above] = [-1e-5, 1e-5].map(|shift| {
            let mut moved = z.clone();
            moved[i] += shift;
            non_centred.report(&moved, &mut back);
            (non_centred.log_density(&moved), back[i])
        });
        assert!(((above.0 - below.0) / 2e-5 - gradient[i]).abs() < 1e-6, "{i}");
        assert!((f64::midpoint(above.1, below.1) - x[i]).abs() < 1e-9, "{i}");
        // The map is triangular.
        log_jacobian += ((above.1 - below.1) / 2e-5).ln();
    }
    assert!((value - log_density - log_jacobian).abs() < 1e-8);
}
