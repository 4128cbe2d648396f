//! The named distributions of one variable, as priors, posteriors, proposals and targets.

use std::f64::consts::PI;

use super::Marginal;
use super::marginal::invert;
use crate::error::unknown_name;
use crate::numerics::logspace::{log_power, logistic, softplus};
use crate::numerics::special::{
    LN_2PI, beta_tails, gamma_tails, ln_beta, ln_gamma, normal_cdf, normal_quantile,
};
use crate::numerics::{Stream, Support};

/// A continuous distribution of one variable.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Distribution {
    Normal {
        mean: f64,
        sd: f64,
    },
    Student {
        degrees: f64,
        centre: f64,
        scale: f64,
    },
    /// The log has this mean and standard deviation.
    LogNormal {
        mean: f64,
        sd: f64,
    },
    Gamma {
        shape: f64,
        rate: f64,
    },
    InverseGamma {
        shape: f64,
        scale: f64,
    },
    /// Stretched over a finite interval.
    Beta {
        a: f64,
        b: f64,
        over: Support,
    },
    Pareto {
        least: f64,
        shape: f64,
    },
}

use Distribution::{Beta, Gamma, InverseGamma, LogNormal, Normal, Pareto, Student};

/// Each name with its arguments. Those named in `ANY_SIGN` alone may be zero or negative.
const FORMS: [(&str, &[&str]); 10] = [
    ("normal", &["mean", "sd"]),
    ("t", &["degrees", "centre", "scale"]),
    ("cauchy", &["centre", "scale"]),
    ("log-normal", &["mean", "sd"]),
    ("gamma", &["shape", "rate"]),
    ("exponential", &["rate"]),
    ("inverse-gamma", &["shape", "scale"]),
    ("beta", &["a", "b"]),
    ("uniform", &["low", "high"]),
    ("pareto", &["least", "shape"]),
];
const ANY_SIGN: [&str; 4] = ["mean", "centre", "low", "high"];

impl Distribution {
    /// Reads text such as `gamma(2, 1/4)`, with `number` to read each argument.
    pub fn parse(text: &str, number: impl Fn(&str) -> Option<f64>) -> Result<Self, String> {
        let (name, rest) = text.split_once('(').unwrap_or((text, ""));
        let (name, roles) = FORMS
            .into_iter()
            .find(|form| form.0 == name.trim())
            .ok_or_else(|| unknown_name("distribution", name.trim(), FORMS.map(|form| form.0)))?;
        let form = format!("{name}({})", roles.join(", "));
        let arguments =
            rest.trim_end().strip_suffix(')').and_then(|list| list.split(',').map(number).collect());
        let v: Vec<f64> = arguments
            .filter(|arguments: &Vec<f64>| arguments.len() == roles.len())
            .ok_or_else(|| format!("`{text}` should have the form {form}"))?;
        if let Some((role, _)) = roles.iter().zip(&v).find(|(role, v)| **v <= 0.0 && !ANY_SIGN.contains(role))
        {
            return Err(format!("in {form}, {role} must be positive"));
        }
        Ok(match name {
            "normal" => Normal { mean: v[0], sd: v[1] },
            "t" => Student { degrees: v[0], centre: v[1], scale: v[2] },
            "cauchy" => Student { degrees: 1.0, centre: v[0], scale: v[1] },
            "log-normal" => LogNormal { mean: v[0], sd: v[1] },
            "gamma" => Gamma { shape: v[0], rate: v[1] },
            "exponential" => Gamma { shape: 1.0, rate: v[0] },
            "inverse-gamma" => InverseGamma { shape: v[0], scale: v[1] },
            "beta" => Beta { a: v[0], b: v[1], over: Support::UNIT },
            "pareto" => Pareto { least: v[0], shape: v[1] },
            _ if v[0] < v[1] => Beta { a: 1.0, b: 1.0, over: Support { low: v[0], high: v[1] } },
            _ => return Err(format!("in {form}, low must be below high")),
        })
    }

    /// The log of the constant that [`kernel`](Self::kernel) leaves out.
    pub fn log_normaliser(&self) -> f64 {
        match *self {
            Normal { sd, .. } | LogNormal { sd, .. } => -0.5 * LN_2PI - sd.ln(),
            Student { degrees, scale, .. } => -ln_beta(0.5 * degrees, 0.5) - 0.5 * degrees.ln() - scale.ln(),
            Gamma { shape, rate: size } | InverseGamma { shape, scale: size } => {
                shape * size.ln() - ln_gamma(shape)
            }
            Beta { a, b, .. } => -ln_beta(a, b),
            Pareto { least, shape } => shape.ln() + shape * least.ln(),
        }
    }

    /// The unnormalised log density of the unconstrained coordinate, and its slope. Both stay
    /// finite where the value itself would round to an end of the support.
    #[inline]
    pub fn kernel(&self, u: f64) -> (f64, f64) {
        match *self {
            Normal { mean, sd } | LogNormal { mean, sd } => {
                let z = (u - mean) / sd;
                (-0.5 * z * z, -z / sd)
            }
            Student { degrees, centre, scale } => {
                let z = (u - centre) / scale;
                let power = degrees + 1.0;
                (-0.5 * power * (z * z / degrees).ln_1p(), -power * z / (scale * (degrees + z * z)))
            }
            Gamma { shape, rate } => {
                let decay = rate * u.exp();
                (shape * u - decay, shape - decay)
            }
            InverseGamma { shape, scale } => {
                let decay = scale * (-u).exp();
                (-shape * u - decay, decay - shape)
            }
            Beta { a, b, .. } => (a * u - (a + b) * softplus(u), a - (a + b) * logistic(u)),
            Pareto { least, shape } => {
                let shifted = u - least.ln();
                (
                    u - (shape + 1.0) * (least.ln() + softplus(shifted)),
                    1.0 - (shape + 1.0) * logistic(shifted),
                )
            }
        }
    }

    /// The normalised log density of the unconstrained coordinate.
    pub fn log_density(&self, u: f64) -> f64 {
        self.log_normaliser() + self.kernel(u).0
    }

    /// The coordinate at which the [`kernel`](Self::kernel) is highest.
    pub fn peak(&self) -> f64 {
        match *self {
            Normal { mean, .. } | LogNormal { mean, .. } | Student { centre: mean, .. } => mean,
            Gamma { shape: top, rate: bottom }
            | InverseGamma { scale: top, shape: bottom }
            | Beta { a: top, b: bottom, .. }
            | Pareto { least: top, shape: bottom } => (top / bottom).ln(),
        }
    }

    /// A draw of the unconstrained coordinate, finite however small the shapes.
    #[inline]
    pub fn draw(&self, stream: &mut Stream) -> f64 {
        match *self {
            Normal { mean, sd } | LogNormal { mean, sd } => mean + sd * stream.normal(),
            Student { degrees, centre, scale } => centre + scale * stream.student_t(degrees),
            Gamma { shape, rate } => stream.log_gamma(shape) - rate.ln(),
            InverseGamma { shape, scale } => scale.ln() - stream.log_gamma(shape),
            Beta { a, b, .. } => stream.log_gamma(a) - stream.log_gamma(b),
            Pareto { least, shape } => least.ln() + stream.log_gamma(1.0) - stream.log_gamma(shape),
        }
    }

    /// The order from which moments are infinite.
    pub fn moment_limit(&self) -> f64 {
        match *self {
            Student { degrees: order, .. }
            | InverseGamma { shape: order, .. }
            | Pareto { shape: order, .. } => order,
            _ => f64::INFINITY,
        }
    }
}

impl Marginal for Distribution {
    fn support(&self) -> Support {
        match *self {
            Normal { .. } | Student { .. } => Support::REAL,
            LogNormal { .. } | Gamma { .. } | InverseGamma { .. } => Support::POSITIVE,
            Beta { over, .. } => over,
            Pareto { least, .. } => Support { low: least, high: f64::INFINITY },
        }
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        let Support { low, high } = self.support();
        if x < low || x > high || x.is_infinite() {
            return f64::NEG_INFINITY;
        }
        self.log_normaliser()
            + match *self {
                Normal { .. } | Student { .. } => self.kernel(x).0,
                LogNormal { .. } | InverseGamma { .. } if x == 0.0 => f64::NEG_INFINITY,
                LogNormal { .. } | InverseGamma { .. } => self.kernel(x.ln()).0 - x.ln(),
                Gamma { shape, rate } => log_power(x, shape - 1.0) - rate * x,
                Beta { a, b, .. } => {
                    log_power(x - low, a - 1.0) + log_power(high - x, b - 1.0)
                        - (a + b - 1.0) * (high - low).ln()
                }
                Pareto { shape, .. } => -(shape + 1.0) * x.ln(),
            }
    }

    fn tails(&self, x: f64) -> (f64, f64) {
        let Support { low, high } = self.support();
        if x <= low || x >= high {
            return if x <= low { (0.0, 1.0) } else { (1.0, 0.0) };
        }
        let symmetric = |z: f64, tail: f64| if z < 0.0 { (tail, 1.0 - tail) } else { (1.0 - tail, tail) };
        let normal = |z: f64| symmetric(z, normal_cdf(-z.abs()));
        match *self {
            Normal { mean, sd } => normal((x - mean) / sd),
            LogNormal { mean, sd } => normal((x.ln() - mean) / sd),
            Student { degrees, centre, scale } => {
                let odds = ((x - centre) / scale).powi(2) / degrees;
                let outside = beta_tails(0.5 * degrees, 0.5, 1.0 / (1.0 + odds), 1.0 / (1.0 + 1.0 / odds)).0;
                symmetric(x - centre, 0.5 * outside)
            }
            Gamma { shape, rate } => gamma_tails(shape, rate * x),
            InverseGamma { shape, scale } => {
                let (above, below) = gamma_tails(shape, scale / x);
                (below, above)
            }
            Beta { a, b, .. } => beta_tails(a, b, (x - low) / (high - low), (high - x) / (high - low)),
            Pareto { least, shape } => {
                let log_above = shape * (least / x).ln();
                (-log_above.exp_m1(), log_above.exp())
            }
        }
    }

    fn quantile(&self, p: f64) -> f64 {
        match *self {
            Normal { mean, sd } => mean + sd * normal_quantile(p),
            LogNormal { mean, sd } => (mean + sd * normal_quantile(p)).exp(),
            Student { centre, .. } if p == 0.5 => centre,
            Student { degrees: 1.0, centre, scale } if p > 0.0 && p < 1.0 => centre - scale / (PI * p).tan(),
            Gamma { shape: 1.0, rate } => -(-p).ln_1p() / rate,
            Beta { a: 1.0, b: 1.0, over } => over.low + p * (over.high - over.low),
            Pareto { least, shape } => least * (1.0 - p).powf(-1.0 / shape),
            _ => invert(self, p),
        }
    }

    fn mean(&self) -> Option<f64> {
        (self.moment_limit() > 1.0).then(|| match *self {
            Normal { mean, .. } | Student { centre: mean, .. } => mean,
            LogNormal { mean, sd } => (mean + 0.5 * sd * sd).exp(),
            Gamma { shape, rate } => shape / rate,
            InverseGamma { shape, scale } => scale / (shape - 1.0),
            Beta { a, b, over } => over.low + (over.high - over.low) * a / (a + b),
            Pareto { least, shape } => least * shape / (shape - 1.0),
        })
    }

    fn sd(&self) -> Option<f64> {
        let mean = self.mean().filter(|_| self.moment_limit() > 2.0)?;
        Some(match *self {
            Normal { sd, .. } => sd,
            Student { degrees, scale, .. } => scale * (degrees / (degrees - 2.0)).sqrt(),
            LogNormal { sd, .. } => mean * (sd * sd).exp_m1().sqrt(),
            Gamma { shape, .. } => mean / shape.sqrt(),
            InverseGamma { shape, .. } => mean / (shape - 2.0).sqrt(),
            Beta { a, b, over } => (over.high - over.low) * (a * b / (a + b + 1.0)).sqrt() / (a + b),
            Pareto { shape, .. } => mean / (shape * (shape - 2.0)).sqrt(),
        })
    }

    fn is_unimodal(&self) -> bool {
        !matches!(*self, Beta { a, b, .. } if (a < 1.0 && b < 1.0) || (a == 1.0 && b == 1.0))
    }
}
