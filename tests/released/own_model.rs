//! A program with its own model and sampler, and the whole `bayesbench` command line.
//!
//!     cargo run --release --example own_model -- run examples/own-model.toml

use std::f64::consts::PI;
use std::process::ExitCode;

use bayesbench::{
    About, Catalog, Density, Family, Kernel, Param, Result, Sampler, State, Step, Stream, Target, Truth,
    accept, run_command_line,
};

static GUMBEL: Family = Family::new(
    About::new("gumbel", "Independent Gumbel variables.").params(&[
        Param::count("dimension", "How many there are.").default("2").range(1.0, 1000.0),
        Param::positive("scale", "The scale of each.").default("1"),
    ]),
    |settings| Ok(Box::new(Gumbel { dimension: settings.count("dimension"), scale: settings.real("scale") })),
);

static CAUCHY_WALK: Sampler = Sampler::new(
    About::new("cauchy-walk", "Metropolis, with a Cauchy jump in one coordinate.")
        .params(&[Param::positive("width", "The scale of a jump.").default("2")]),
    |settings, _target| Ok(Box::new(CauchyWalk { width: settings.real("width"), trial: Vec::new() })),
);

#[derive(Clone, Copy)]
struct Gumbel {
    dimension: usize,
    scale: f64,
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

struct CauchyWalk {
    width: f64,
    trial: Vec<f64>,
}

impl Kernel for CauchyWalk {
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
    catalog.add_family(&GUMBEL).add_sampler(&CAUCHY_WALK);
    run_command_line(catalog)
}
