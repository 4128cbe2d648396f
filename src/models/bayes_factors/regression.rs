//! Variable selection in the normal linear model, under the prior 1/sigma.

use std::f64::consts::{LN_2, PI};

use rayon::prelude::*;

use super::marginals::{Marginals, Priors, Statistic};
use super::scale_mixture::{Fit, Mixing};
use super::triangle::{absorb, at, back_substitute, first_dependent, packed};
use super::{CandidatePredictors, Posterior, ProperPrior};
use crate::choices;
use crate::error::Result;
use crate::numerics::special::{ln_beta, ln_gamma};
use crate::numerics::{Stream, checkpoint};
use crate::output::Estimate;

choices! {
    /// The prior over subsets of the predictors.
    #[non_exhaustive]
    pub enum ModelPrior {
        /// Every model is equally likely.
        Uniform = "uniform",
        /// Every number of predictors is equally likely, which corrects for multiplicity.
        BetaBinomial = "beta-binomial",
    }
}

/// Every subset of the predictors. A model's number has a bit for each, the first predictor highest.
/// The statistic is the triangular factor of the design with the response beside it.
#[derive(Debug, Clone)]
pub struct Regression {
    pub design: CandidatePredictors,
    model_prior: ModelPrior,
    data: Statistic,
}

/// A model's least-squares fit.
#[derive(Debug, Clone, Copy)]
struct Fitted {
    model: usize,
    coefficients: usize,
    /// Half the log determinant of X'X.
    log_volume: f64,
}

impl Regression {
    pub fn new(design: CandidatePredictors, model_prior: ModelPrior) -> Result<Self> {
        let data = design.factorise(0..design.observations());
        design.check_rank(&data.values)?;
        Ok(Self { design, model_prior, data })
    }

    /// The names of the predictors that a model chooses.
    pub fn predictors(&self, model: usize) -> Vec<&str> {
        let chosen = self.design.terms.iter().enumerate().filter(|(term, _)| self.includes(model, *term));
        chosen.map(|(_, term)| &*term.name).collect()
    }

    /// The posterior probability that each predictor is in the model.
    pub fn inclusion(&self, posterior: &Posterior) -> Vec<Estimate> {
        posterior.probabilities_of(self.design.terms.len(), |model, term| self.includes(model, term))
    }

    fn includes(&self, model: usize, term: usize) -> bool {
        model >> (self.design.terms.len() - 1 - term) & 1 == 1
    }

    /// Gives `visit` the fit and the root of the residual sum of squares of each model in `range`.
    fn fit_each(
        &self,
        statistic: &Statistic,
        range: std::ops::Range<usize>,
        mut visit: impl FnMut(Fitted, f64),
    ) {
        let (columns, fixed) = (self.design.columns, self.design.fixed());
        let log_volume = (0..fixed).map(|row| statistic.values[at(columns, row, row)].ln()).sum();
        let start = Fitted { model: 0, coefficients: fixed, log_volume };
        let mut scratch = vec![0.0; self.design.terms.len() * packed(columns - fixed) + columns];
        let rest = &statistic.values[at(columns, fixed, fixed)..];
        self.descend((rest, columns - fixed), 0, start, (&range, &mut scratch), &mut visit);
    }

    /// Decides one predictor at a time, so that neighbouring models share nearly all their work.
    ///
    /// Taking the predictor in drops its rows from the triangle, at no cost. Leaving it out rotates
    /// those rows into the rest. Most decisions are near the leaves, where the triangle is tiny.
    fn descend(
        &self,
        (triangle, columns): (&[f64], usize),
        term: usize,
        fitted: Fitted,
        (range, scratch): (&std::ops::Range<usize>, &mut [f64]),
        visit: &mut impl FnMut(Fitted, f64),
    ) {
        let Some(width) = self.design.terms.get(term).map(|term| term.width) else {
            return visit(fitted, triangle[0]);
        };
        let (bit, later) = (1 << (self.design.terms.len() - 1 - term), columns - width);
        let rest = &triangle[triangle.len() - packed(later)..];
        if range.start < fitted.model + bit {
            let (without, scratch) = scratch.split_at_mut(rest.len());
            without.copy_from_slice(rest);
            for row in 0..width {
                scratch[..later].copy_from_slice(&triangle[at(columns, row, width)..][..later]);
                absorb(without, &mut scratch[..later]);
            }
            self.descend((without, later), term + 1, fitted, (range, scratch), visit);
        }
        if range.end > fitted.model + bit {
            let gained: f64 = (0..width).map(|row| triangle[at(columns, row, row)].ln()).sum();
            let with = Fitted {
                model: fitted.model + bit,
                coefficients: fitted.coefficients + width,
                log_volume: fitted.log_volume + gained,
            };
            self.descend((rest, later), term + 1, with, (range, scratch), visit);
        }
    }

    /// -(n/2) log R - (k/2) log `penalty` for each model, with R its residual sum of squares.
    fn penalised(&self, data: &Statistic, penalty: f64) -> Vec<f64> {
        let mut weights = vec![0.0; self.models()];
        self.fit_each(data, 0..self.models(), |fitted, root| {
            weights[fitted.model] =
                -(data.size as f64) * root.ln() - 0.5 * fitted.coefficients as f64 * penalty.ln();
        });
        weights
    }
}

impl Marginals for Regression {
    fn models(&self) -> usize {
        1 << self.design.terms.len()
    }

    fn name(&self, model: usize) -> String {
        if model == 0 { "(none)".to_owned() } else { self.predictors(model).join("+") }
    }

    fn log_prior(&self, model: usize) -> f64 {
        let (size, all) = (f64::from(model.count_ones()), self.design.terms.len() as f64);
        match self.model_prior {
            ModelPrior::Uniform => 0.0,
            ModelPrior::BetaBinomial => ln_beta(1.0 + size, 1.0 + all - size),
        }
    }

    fn data(&self) -> &Statistic {
        &self.data
    }

    fn statistic(&self, rows: &[usize]) -> Option<Statistic> {
        let statistic =
            (rows.len() >= self.design.columns).then(|| self.design.factorise(rows.iter().copied()))?;
        first_dependent(&statistic.values, self.design.columns).is_none().then_some(statistic)
    }

    /// With nu = b n - k, the integral is b^(-b n / 2) Gamma(nu/2) (pi R)^(-nu/2) / (2 sqrt det X'X).
    fn log_marginals(&self, statistic: &Statistic, power: f64, first: usize, out: &mut [f64]) {
        let n = power * statistic.size as f64;
        let mut constants = vec![None; self.design.columns];
        self.fit_each(statistic, first..first + out.len(), |fitted, root| {
            let degrees = n - fitted.coefficients as f64;
            let constant = *constants[fitted.coefficients].get_or_insert_with(|| match degrees {
                ..1e-9 => f64::INFINITY,
                _ => ln_gamma(0.5 * degrees) - 0.5 * (degrees * PI.ln() + n * power.ln()) - LN_2,
            });
            out[fitted.model - first] = constant - fitted.log_volume - degrees * root.ln();
        });
    }

    /// Under the priors sigma^-(k + 1), with an imaginary minimal design whose X'X is the data's
    /// in proportion, and a response that no predictor helps to fit.
    fn imaginary_weights(&self, data: &Statistic) -> Result<Vec<f64>> {
        Ok(self.penalised(data, data.size as f64 / self.design.columns as f64))
    }

    fn schwarz_weights(&self, data: &Statistic) -> Result<Vec<f64>> {
        Ok(self.penalised(data, data.size as f64))
    }
}

impl Priors for Regression {
    fn pool(&self, first: &Statistic, second: &Statistic) -> Statistic {
        let (columns, mut values) = (self.design.columns, first.values.clone());
        let mut rows = second.values.clone();
        for row in 0..columns {
            let start = at(columns, row, row);
            absorb(&mut values[start..], &mut rows[start..][..columns - row]);
        }
        Statistic { size: first.size + second.size, values }
    }

    fn has_covariates(&self) -> bool {
        true
    }

    fn predict(&self, from_null: bool, rows: &[usize], stream: &mut Stream) -> Statistic {
        let (columns, response) = (self.design.columns, self.design.columns - 1);
        let used = if from_null { self.design.fixed() } else { response };
        let rotated = |row| self.data.values[at(columns, row, response)];
        let squares: f64 = (used..columns).map(|row| rotated(row).powi(2)).sum();
        let sd = (0.5 * squares / stream.gamma(0.5 * (self.data.size - used) as f64)).sqrt();
        let mut coefficients: Vec<f64> = (0..used).map(|row| rotated(row) + sd * stream.normal()).collect();
        back_substitute(&self.data.values, columns, &mut coefficients);
        let mut values = vec![0.0; packed(columns)];
        for &row in rows {
            let mut row = self.design.row(row).to_vec();
            row[response] =
                row.iter().zip(&coefficients).map(|(x, beta)| x * beta).sum::<f64>() + sd * stream.normal();
            absorb(&mut values, &mut row);
        }
        Statistic { size: rows.len(), values }
    }

    /// The intrinsic prior is that of Casella, Girón, Martínez and Moreno (2009): each model's own
    /// minimal sample, with X'X the data's in proportion.
    fn proper_weights(&self, prior: ProperPrior) -> Result<Vec<f64>> {
        let (n, fixed, mut fits) = (self.data.size as f64, self.design.fixed() as f64, Vec::new());
        self.fit_each(&self.data, 0..self.models(), |fitted, root| {
            fits.push((fitted.coefficients as f64, root))
        });
        let weigh = |&(coefficients, root): &(f64, f64)| {
            checkpoint()?;
            let fit = Fit::Residuals {
                added: coefficients - fixed,
                null_degrees: n - fixed,
                ratio: (root / fits[0].1).powi(2),
            };
            match prior {
                _ if coefficients == fixed => Ok(0.0),
                ProperPrior::Intrinsic => Mixing::Arcsine { size: coefficients + 1.0 }.log_factor(n, fit),
                ProperPrior::Cauchy => Mixing::Cauchy.log_factor(n, fit),
            }
        };
        fits.par_iter().map(weigh).collect()
    }
}
