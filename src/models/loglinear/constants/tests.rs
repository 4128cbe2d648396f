//! The screen's doubt decides what is never simulated, so it is checked against accurate constants.

use super::super::{Prior, Table};
use super::*;
use crate::data::{DataFile, read_counts};

#[test]
fn the_screen_is_within_its_own_doubt() {
    let file = DataFile::open("builtin:heart", "".as_ref()).unwrap();
    let heart = Table::new(read_counts(&file, None).unwrap()).unwrap();
    let mut missed = Vec::new();
    for formula in ["AB+BC+CD+DA", "AB+AC+AD+BC+BD+CD", "ABC+BCF+ACF", "AC+BC+BD+DE+AE+AD+CE"] {
        let model = heart.parse_model(formula).unwrap();
        let part = model
            .within(model.decompose().components.into_iter().max_by_key(|set| set.count_ones()).unwrap());
        for prior in [Prior::Perks, Prior::Dirichlet(vec![0.5]), Prior::LogNormal(2.0), Prior::Jeffreys] {
            for share in [0.0, 0.02, 1.0] {
                let counts: Vec<f64> = heart.counts.iter().map(|count| (share * count).round()).collect();
                let whole = Distribution::prior(heart.shape.clone(), model.clone(), &prior).given(&counts);
                let piece = whole.margin(&part, members(part.factors()));
                let rough = screen(&piece).unwrap();
                let tolerance = (0.2 * rough.doubt).clamp(0.01, 0.2);
                let (found, _) = simulate_piece(&piece, None, tolerance, StreamKey::from_seed(1)).unwrap();
                let (gap, error) = (rough.value - found.value, found.std_error.unwrap());
                if gap.abs() > rough.doubt + 4.0 * error {
                    missed.push(format!("{formula}, {prior:?}, {share}: {rough:?} against {found:?}"));
                }
            }
        }
    }
    assert!(missed.is_empty(), "{missed:#?}");
}
