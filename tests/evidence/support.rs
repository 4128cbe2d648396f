//! Small targets, and ways to run a method on one.

use bayesbench::{
    Catalog, Density, Estimate, Kernel, Output, Result, State, Step, Stream, StreamKey, Target, Truth,
};

/// A density given by a function, with exact draws given by another.
#[derive(Clone, Copy)]
pub struct Toy {
    pub dimension: usize,
    pub log_density: fn(&[f64]) -> f64,
    pub draw: fn(&mut [f64], &mut Stream),
}

impl Toy {
    pub fn normal(dimension: usize) -> Self {
        Self {
            dimension,
            log_density: |x| -0.5 * x.iter().map(|x| x * x).sum::<f64>(),
            draw: |x, stream| x.fill_with(|| stream.normal()),
        }
    }

    /// Logs of independent exponential variables, whose constant is 1.
    pub fn skewed(dimension: usize) -> Self {
        Self {
            dimension,
            log_density: |x| x.iter().map(|x| x - x.exp()).sum(),
            draw: |x, stream| x.fill_with(|| stream.exponential().ln()),
        }
    }
}

impl Density for Toy {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        (self.log_density)(x)
    }
}

impl Kernel for Toy {
    fn step(&mut self, _: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        (self.draw)(state.position_mut(), stream);
        Ok(Step::single(true))
    }

    fn is_independent(&self) -> bool {
        true
    }
}

impl Target for Toy {
    fn density(&self) -> Result<Box<dyn Density + '_>> {
        Ok(Box::new(*self))
    }

    fn exact_kernel(&self) -> Result<Box<dyn Kernel + '_>> {
        Ok(Box::new(*self))
    }
}

/// A built-in target, from settings with semicolons between them.
pub fn target(settings: &str) -> Box<dyn Truth> {
    Catalog::builtin().target(&settings.replace("; ", "\n")).unwrap()
}

pub fn run(target: &dyn Target, method: &str, seed: u64) -> Result<Output> {
    Catalog::builtin().method(&method.replace("; ", "\n"))?.run(target, StreamKey::from_seed(seed))
}

pub fn constant(target: &dyn Target, method: &str, seed: u64) -> Estimate {
    run(target, method, seed).unwrap().get("log_constant").unwrap().clone()
}

/// The error in standard errors.
pub fn z_score(estimate: &Estimate, truth: f64) -> f64 {
    (estimate.value - truth) / estimate.std_error.unwrap()
}

#[track_caller]
pub fn assert_sound(estimate: &Estimate, truth: f64, context: &str) {
    assert!(z_score(estimate, truth).abs() < 4.0, "{context}: {estimate:?} against {truth}");
    assert_eq!(estimate.status.to_string(), "ok", "{context}");
}
