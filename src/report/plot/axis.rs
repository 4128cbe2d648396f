//! The range and ticks of one axis. Any data, however degenerate, give a usable one.

use super::figure::Axis;
use crate::experiment::AxisSpec;
use crate::report::number::rounded;

const MARGIN: f64 = 0.04;
/// Beyond this, differences overflow.
const LARGEST: f64 = 1e300;

#[derive(Debug, Clone)]
pub struct Scale {
    /// The ends, as logarithms on a log axis. `start` may exceed `end`.
    start: f64,
    end: f64,
    log: bool,
    pub is_categorical: bool,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// A scale that shows `values`, with about `tick_count` ticks. `tight` leaves no margin.
    pub fn fit(
        axis: &Axis,
        spec: &AxisSpec,
        values: impl Iterator<Item = f64>,
        tick_count: f64,
        tight: bool,
    ) -> Self {
        if !axis.categories.is_empty() {
            let ticks = axis
                .categories
                .iter()
                .enumerate()
                .map(|(place, name)| (place as f64, name.clone()))
                .collect();
            return Self {
                start: -0.5,
                end: axis.categories.len() as f64 - 0.5,
                log: false,
                is_categorical: true,
                ticks,
            };
        }
        let transform = |value: f64| if spec.log { value.log10() } else { value };
        let shown =
            values.chain(spec.lines.iter().copied()).map(transform).filter(|value| value.abs() < LARGEST);
        let (least, most) = shown.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), value| {
            (least.min(value), most.max(value))
        });
        let (start, end) = match spec.range {
            Some((start, end)) => {
                (transform(start).clamp(-LARGEST, LARGEST), transform(end).clamp(-LARGEST, LARGEST))
            }
            None if least > most => (0.0, 1.0),
            None if tight => (least, most),
            None => (least - MARGIN * (most - least), most + MARGIN * (most - least)),
        };
        // Near the ends of the floating-point range, only whole decades can be ticked.
        let is_extreme = spec.log && start.abs() > 280.0;
        let is_flat = (end - start).abs() <= if is_extreme { 1.0 } else { (1e-11 * start.abs()).max(1e-290) };
        let pad = if spec.log || start.abs() < 1e-280 { 1.0 } else { 0.1 * start.abs() };
        let (start, end) = if is_flat { (start - pad, start + pad) } else { (start, end) };
        let (low, high) = (start.min(end), start.max(end));
        let ticks = if spec.log {
            log_ticks(low, high, tick_count)
        } else {
            linear_ticks(low, high, tick_count, axis.whole)
        };
        Self { start, end, log: spec.log, is_categorical: false, ticks }
    }

    /// How far along the axis a value lies, from 0 to 1. Zero on a log axis is far off its end.
    pub fn fraction(&self, value: f64) -> f64 {
        let value = if self.log && value <= 0.0 {
            -LARGEST
        } else if self.log {
            value.log10()
        } else {
            value
        };
        ((value - self.start) / (self.end - self.start)).clamp(-1e4, 1e4)
    }

    /// Whether a value has a place on this kind of axis, inside its range or not.
    pub fn can_show(&self, value: f64) -> bool {
        value.is_finite() && (!self.log || value > 0.0)
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.start, self.end].map(|end| if self.log { 10f64.powf(end) } else { end })
    }
}

pub fn linear_ticks(low: f64, high: f64, count: f64, whole: bool) -> Vec<(f64, String)> {
    let rough = ((high - low) / count.max(2.5)).max(if whole && high - low >= 1.0 { 1.0 } else { 1e-300 });
    let unit = 10f64.powf(rough.log10().floor());
    let multiple = [(1.5, 1.0), (3.2, 2.0), (7.0, 5.0)]
        .into_iter()
        .find(|(limit, _)| rough / unit < *limit)
        .map_or(10.0, |pair| pair.1);
    let step = multiple * unit;
    let place = (step.log10() + 1e-9).floor() as i32;
    let size = low.abs().max(high.abs()).log10().floor() as i32;
    let label = |value: f64| match value {
        0.0 => "0".to_owned(),
        _ if (-4..6).contains(&size) => rounded(value, place),
        _ => format!("{}e{size}", rounded(value / 10f64.powi(size), place - size)),
    };
    let (first, last) = ((low / step - 1e-9).ceil(), (high / step + 1e-9).floor());
    let values =
        (0..=((last - first).clamp(-1.0, 40.0) as i32)).map(|index| (first + f64::from(index)) * step);
    values.map(|value| (value, label(value).replace('-', "−"))).collect()
}

fn log_ticks(low: f64, high: f64, count: f64) -> Vec<(f64, String)> {
    let decades = high - low;
    if decades < 0.7 {
        return linear_ticks(10f64.powf(low), 10f64.powf(high), count, false);
    }
    let is_plain = low > -4.5 && high < 5.5;
    let multiples: &[f64] = match count / decades {
        per_decade if per_decade >= 2.5 || decades < 1.3 => &[1.0, 2.0, 5.0],
        per_decade if (per_decade >= 1.7 && is_plain) || decades < 2.0 => &[1.0, 3.0],
        _ => &[1.0],
    };
    let stride = (decades / (1.4 * count)).ceil().max(1.0) as i32;
    let powers = (low.floor() as i32..=high.ceil() as i32).filter(|power| power % stride == 0);
    let label = |multiple: f64, power: i32| {
        let raised: String = power
            .to_string()
            .chars()
            .map(|digit| {
                digit.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻')
            })
            .collect();
        match multiple {
            _ if is_plain => rounded(multiple * 10f64.powi(power), power),
            1.0 if power == 0 => "1".to_owned(),
            1.0 => format!("10{raised}"),
            _ => format!("{multiple}×10{raised}"),
        }
    };
    let ticks = powers.flat_map(|power| {
        multiples.iter().map(move |&multiple| (multiple * 10f64.powf(power.into()), label(multiple, power)))
    });
    ticks.filter(|(value, _)| (low - 1e-9..=high + 1e-9).contains(&value.log10())).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn labels(values: &[f64], log: bool) -> Vec<String> {
        let scale = Scale::fit(
            &Axis::default(),
            &AxisSpec { log, ..AxisSpec::default() },
            values.iter().copied(),
            5.0,
            false,
        );
        scale.ticks.into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(labels(&[-0.41, 0.62], false), ["−0.4", "−0.2", "0", "0.2", "0.4", "0.6"]);
        assert_eq!(labels(&[0.001, 0.0, 10.0], true), ["0.001", "0.01", "0.1", "1", "10"]);
        assert_eq!(labels(&[1.5e-308, 1.9e-308], true)[..3], ["2×10⁻³⁰⁹", "5×10⁻³⁰⁹", "10⁻³⁰⁸"]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_values_give_a_few_ticks_on_the_axis(values in prop::collection::vec(prop::num::f64::ANY, 0..4), log: bool) {
            let scale = Scale::fit(&Axis::default(), &AxisSpec { log, ..AxisSpec::default() }, values.iter().copied(), 5.0, false);
            prop_assert!((1..=15).contains(&scale.ticks.len()), "{scale:?}");
            prop_assert!(scale.ticks.iter().all(|(value, _)| (-1e-3..=1.001).contains(&scale.fraction(*value))), "{scale:?}");
        }
    }
}
