//! Reversible jump on a model of one's own: how many of four effects, taken in order, are not zero?
//!
//!     cargo run --release --example own_jumps

use std::f64::consts::TAU;

use bayesbench::{Capabilities, Catalog, Jump, JumpModel, Result, Stream, StreamKey, Target};

const OBSERVED: [f64; 4] = [2.5, -1.9, 1.2, 0.3];

fn log_normal(x: f64, variance: f64) -> f64 {
    -0.5 * (x * x / variance + (TAU * variance).ln())
}

/// In model k the first k effects are N(0, 1) and the rest are zero. Each is seen with N(0, 1) noise.
struct LeadingEffects;

impl JumpModel for LeadingEffects {
    fn models(&self) -> Vec<String> {
        (0..=OBSERVED.len()).map(|k| k.to_string()).collect()
    }

    fn start(&self, stream: &mut Stream) -> (usize, Vec<f64>) {
        let model = stream.index(OBSERVED.len() + 1);
        (model, vec![0.0; model])
    }

    fn log_density(&self, _model: usize, effects: &[f64]) -> f64 {
        let prior: f64 = effects.iter().map(|&effect| log_normal(effect, 1.0)).sum();
        let residuals = OBSERVED.iter().enumerate().map(|(i, y)| y - effects.get(i).unwrap_or(&0.0));
        prior + residuals.map(|residual| log_normal(residual, 1.0)).sum::<f64>()
    }

    /// A birth draws the next effect from its prior, and a death drops the last. They are equally likely.
    fn propose(&self, model: usize, effects: &[f64], stream: &mut Stream) -> Option<Jump> {
        if stream.uniform() < 0.5 {
            let born = stream.normal();
            let birth = Jump::new(model + 1, [effects, &[born]].concat(), -log_normal(born, 1.0));
            (model < OBSERVED.len()).then_some(birth)
        } else {
            let (&last, kept) = effects.split_last()?;
            Some(Jump::new(model - 1, kept.to_vec(), log_normal(last, 1.0)))
        }
    }
}

impl Target for LeadingEffects {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities::default().with_jumps(self)
    }
}

fn main() -> Result<()> {
    let method = Catalog::builtin().method("name = 'reversible-jump'")?;
    for (quantity, estimate) in method.run(&LeadingEffects, StreamKey::from_seed(1))?.estimates() {
        let error = estimate.std_error.map_or_else(String::new, |error| format!(" ({error:.3})"));
        println!("{quantity:18} {:.3}{error}", estimate.value);
    }
    Ok(())
}

#[test]
fn the_probabilities_are_those_of_the_closed_form() {
    let marginal = |k: usize| -> f64 {
        OBSERVED
            .iter()
            .enumerate()
            .map(|(i, &y)| log_normal(y, if i < k { 2.0 } else { 1.0 }).exp())
            .product()
    };
    let method = Catalog::builtin().method("name = 'reversible-jump'").unwrap();
    let output = method.run(&LeadingEffects, StreamKey::from_seed(1)).unwrap();
    for k in 0..5 {
        let found = output.get(&format!("probability[{k}]")).unwrap();
        let truth = marginal(k) / (0..5).map(marginal).sum::<f64>();
        assert_eq!(found.status, bayesbench::Status::Ok);
        assert!(
            (found.value - truth).abs() < 4.0 * found.std_error.unwrap(),
            "{k}: {found:?} against {truth}"
        );
    }
}
