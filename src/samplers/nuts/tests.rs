use super::*;
use crate::samplers::testing::{FromGradient, assert_balanced, log_exponential, stream};

fn nuts(dimension: usize, step_size: Option<f64>) -> Nuts {
    Nuts::new(dimension, NutsTuning { step_size, acceptance: 0.9, max_depth: 6, dense: true })
}

fn random_point(nuts: &Nuts, density: &mut dyn Density, stream: &mut Stream) -> Point {
    let mut point = nuts.current.clone();
    point.position.fill_with(|| stream.exponential().ln());
    point.momentum.fill_with(|| stream.normal());
    point.evaluate(density, &nuts.factor);
    point
}

#[test]
fn the_leapfrog_is_reversible_and_of_second_order() {
    let (mut nuts, mut density) = (nuts(2, None), log_exponential(2));
    nuts.factor = CovarianceFactor::Dense(nalgebra::DMatrix::from_row_slice(2, 2, &[1.0, 0.0, 0.5, 0.7]));
    let start = random_point(&nuts, &mut density, &mut stream());
    let mut energy_error = |steps: u32| {
        let (mut point, step_size) = (start.clone(), 1.0 / f64::from(steps));
        (0..steps).for_each(|_| point.leapfrog(&mut density, &nuts.factor, step_size));
        let error = point.energy() - start.energy();
        (0..steps).for_each(|_| point.leapfrog(&mut density, &nuts.factor, -step_size));
        assert!(point.position.iter().zip(&start.position).all(|(back, x)| (back - x).abs() < 1e-12));
        error
    };
    assert!((energy_error(20) / energy_error(40) - 4.0).abs() < 0.05);
}

#[test]
fn a_tree_has_the_same_fate_and_weight_from_either_end() {
    let (mut nuts, mut density, mut stream) = (nuts(3, None), log_exponential(3), stream());
    let (mut grown, mut turned) = (0, 0);
    for trial in 0..300 {
        let (depth, before) = (trial % 6, random_point(&nuts, &mut density, &mut stream));
        let mut after = before.clone();
        (0..=1 << depth).for_each(|_| after.leapfrog(&mut density, &nuts.factor, 0.25));
        let growths = [(&before, 0.25), (&after, -0.25)].map(|(end, step_size)| {
            nuts.ends[0].copy(end);
            nuts.grow(depth, step_size, &mut density, &mut stream, before.energy()).unwrap()
        });
        match growths {
            [Growth::Grown(forward), Growth::Grown(back)] if (forward - back).abs() < 1e-9 => grown += 1,
            [Growth::Turned, Growth::Turned] => turned += 1,
            _ => panic!("the two ways differ in trial {trial}"),
        }
    }
    assert!(grown > 20 && turned > 20, "{grown} grew and {turned} turned");
}

#[test]
fn keeps_detailed_balance() {
    assert_balanced(nuts(1, Some(0.9)));
}

#[test]
fn steps_report_every_gradient_of_warm_up() {
    let (mut inner, mut calls, mut reported) = (log_exponential(2), 0, 0);
    let mut density = FromGradient(2, |x: &[f64], gradient: &mut [f64]| {
        calls += 1;
        inner.gradient(x, gradient)
    });
    let (mut nuts, mut state, mut stream) = (nuts(2, None), State::new(vec![0.0; 2]), stream());
    for iteration in 0..100 {
        let step = nuts.step(&mut density, &mut state, &mut stream).unwrap();
        nuts.adapt(iteration, 100, &state, step);
        reported += step.gradient_evaluations;
    }
    assert_eq!(reported, calls);
}
