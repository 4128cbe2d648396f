//! A program with its own model and sampler, and the whole `bayesbench` command line.
//!
//!     cargo run --release --example own_model -- run examples/own-model.toml

use std::f64::consts::PI;
use std::process::ExitCode;

use bayesbench::{
    About, Catalog, Density, Family, FamilySpec, Kernel, Result, Sampler, SamplerSpec, State, Step, Stream,
    Target, Truth, accept, run_command_line, settings,
};

settings! {
    #[derive(Clone, Copy)]
    struct Gumbel {
        /// How many there are.
        dimension: usize = 2 => range(1.0, 1000.0),
        /// The scale of each.
        scale: f64 = 1 => above_zero(),
    }

    struct CauchyWalk {
        /// The scale of a jump.
        width: f64 = 2 => above_zero(),
    }
}

impl FamilySpec for Gumbel {
    const ABOUT: About = About::new("gumbel", "Independent Gumbel variables.");

    fn build(self) -> Result<Box<dyn Truth>> {
        Ok(Box::new(self))
    }
}

impl Density for Gumbel {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        x.iter().map(|x| x / self.scale).map(|z| -z - (-z).exp()).sum()
    }
}

impl Target for Gumbel {
    fn density(&self) -> Result<Box<dyn Density + '_>> {
        Ok(Box::new(*self))
    }
}

// The harness scores estimates against these. Methods never see them.
impl Truth for Gumbel {
    fn truth(&self, name: &str, _index: Option<&str>) -> Option<f64> {
        match name {
            "log_constant" => Some(self.dimension as f64 * self.scale.ln()),
            "sd" => Some(self.scale * PI / 6f64.sqrt()),
            _ => None,
        }
    }
}

impl SamplerSpec for CauchyWalk {
    const ABOUT: About = About::new("cauchy-walk", "Metropolis, with a Cauchy jump in one coordinate.");

    fn kernel<'t>(self, _target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
        Ok(Box::new(CauchyKernel { width: self.width, trial: Vec::new() }))
    }
}

struct CauchyKernel {
    width: f64,
    trial: Vec<f64>,
}

impl Kernel for CauchyKernel {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        state.position().clone_into(&mut self.trial);
        self.trial[stream.index(density.dimension())] += self.width * stream.student_t(1.0);
        let proposed = density.log_density(&self.trial);
        let accepted = accept(proposed - state.log_density(density), stream)?;
        if accepted {
            state.move_to(&self.trial, proposed);
        }
        Ok(Step::single(accepted))
    }
}

fn main() -> ExitCode {
    let mut catalog = Catalog::builtin();
    catalog.add_family(Family::of::<Gumbel>()).add_sampler(Sampler::of::<CauchyWalk>());
    run_command_line(catalog)
}
