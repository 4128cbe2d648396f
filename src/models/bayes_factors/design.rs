//! The design matrix of a regression, checked so that every model can be fitted.

use super::marginals::Statistic;
use super::triangle::{absorb, at, back_substitute, first_dependent, packed};
use crate::data::{Values, Variables, find_name};
use crate::error::{Error, Result, unknown_name};
use crate::numerics::moments::sorted;

/// The most predictors to choose among: about a million models.
pub const MAX_PREDICTORS: usize = 20;
const MAX_COEFFICIENTS: usize = 200;
const MAX_ENTRIES: usize = 100_000_000;

/// A predictor, whose columns enter or leave a model together.
#[derive(Debug, Clone)]
pub struct Term {
    pub name: String,
    pub width: usize,
}

/// The intercept, the predictors that are always in, the others, and last the response.
#[derive(Debug, Clone)]
pub struct CandidatePredictors {
    /// By rows. Each column is centred and scaled, which no Bayes factor notices.
    entries: Vec<f64>,
    pub(super) columns: usize,
    /// The predictors in every model.
    pub always: Vec<Term>,
    /// The predictors to choose among.
    pub terms: Vec<Term>,
}

impl CandidatePredictors {
    /// A factor gets an indicator for each level but its first. Errors name the columns at fault.
    pub fn new(variables: &Variables, always: &[&str]) -> Result<Self> {
        let (n, names) = (variables.response.len(), variables.predictors.iter().map(|(name, _)| name));
        let names: Vec<&String> = names.collect();
        let find = |name: &&str| {
            find_name(name, &names).ok_or_else(|| Error::input(unknown_name("predictor", name, &names)))
        };
        let kept = always.iter().map(find).collect::<Result<Vec<_>>>()?;
        let (kept, free): (Vec<usize>, Vec<usize>) =
            (0..names.len()).partition(|position| kept.contains(position));
        let term = |&position: &usize| {
            let (name, values) = &variables.predictors[position];
            let width = match values {
                Values::Numbers(values) => usize::from(values.iter().any(|&value| value != values[0])),
                Values::Factor { levels, .. } => levels.len() - 1,
            };
            Term { name: name.clone(), width }
        };
        let mut design = Self {
            entries: Vec::new(),
            columns: 0,
            always: kept.iter().map(term).collect(),
            terms: free.iter().map(term).collect(),
        };
        design.columns = 2 + design.all_terms().map(|term| term.width).sum::<usize>();
        design.check_size(n)?;
        let mut columns = vec![vec![1.0; n]];
        for &position in kept.iter().chain(&free) {
            match &variables.predictors[position].1 {
                Values::Numbers(values) => columns.push(standardised(values)),
                Values::Factor { levels, codes } => {
                    let indicator =
                        |level| codes.iter().map(|&code| f64::from(usize::from(code) == level)).collect();
                    columns.extend((1..levels.len()).map(indicator));
                }
            }
        }
        columns.push(standardised(&variables.response));
        design.entries = (0..n).flat_map(|row| columns.iter().map(move |column| column[row])).collect();
        Ok(design)
    }

    pub fn observations(&self) -> usize {
        self.entries.len() / self.columns
    }

    /// The number of coefficients in every model.
    pub(super) fn fixed(&self) -> usize {
        1 + self.always.iter().map(|term| term.width).sum::<usize>()
    }

    pub(super) fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.columns..][..self.columns]
    }

    /// The same data with only the first so many of the predictors to choose among.
    pub(super) fn truncated(&self, terms: usize) -> Self {
        let terms = self.terms[..terms].to_vec();
        let kept = self.fixed() + terms.iter().map(|term| term.width).sum::<usize>();
        let entries =
            self.entries.chunks(self.columns).flat_map(|row| row[..kept].iter().chain(row.last())).copied();
        Self { entries: entries.collect(), columns: kept + 1, always: self.always.clone(), terms }
    }

    /// The triangular factor of some rows.
    pub(super) fn factorise(&self, rows: impl ExactSizeIterator<Item = usize>) -> Statistic {
        let mut statistic = Statistic { size: rows.len(), values: vec![0.0; packed(self.columns)] };
        let mut scratch = vec![0.0; self.columns];
        for row in rows {
            scratch.copy_from_slice(self.row(row));
            absorb(&mut statistic.values, &mut scratch);
        }
        statistic
    }

    /// Refuses collinear predictors and a perfect fit, given the factor of all the rows.
    pub(super) fn check_rank(&self, triangle: &[f64]) -> Result<()> {
        let Some(column) = first_dependent(triangle, self.columns) else { return Ok(()) };
        let entry = |row, column| triangle[at(self.columns, row, column)];
        let spread = |column| (1..=column).map(|row| entry(row, column).powi(2)).sum::<f64>().sqrt();
        let mut coefficients: Vec<f64> = (0..column).map(|row| entry(row, column)).collect();
        back_substitute(triangle, self.columns, &mut coefficients);
        let owners: Vec<&str> =
            self.all_terms().flat_map(|term| std::iter::repeat_n(&*term.name, term.width)).collect();
        let matters = |&other: &usize| coefficients[other].abs() * spread(other) > 1e-6 * spread(column);
        let mut others: Vec<&str> = (1..column).filter(matters).map(|other| owners[other - 1]).collect();
        others.dedup();
        others.retain(|other| Some(other) != owners.get(column - 1));
        let listed = others.join("`, `");
        Err(Error::input(match owners.get(column - 1) {
            Some(name) => {
                format!("the predictor `{name}` is collinear with `{listed}`; leave one of them out")
            }
            None if others.is_empty() => "the response is constant".to_owned(),
            None => {
                format!("the response is an exact linear function of `{listed}`, so it has no error variance")
            }
        }))
    }

    fn all_terms(&self) -> impl Iterator<Item = &Term> {
        self.always.iter().chain(&self.terms)
    }

    fn check_size(&self, n: usize) -> Result<()> {
        let (predictors, coefficients) = (self.terms.len(), self.columns - 1);
        let widest = self.all_terms().max_by_key(|term| term.width).filter(|term| term.width > 1);
        let widest = widest.map_or(String::new(), |term| {
            format!(" (the factor `{}` has {} levels)", term.name, term.width + 1)
        });
        let fault = if predictors == 0 {
            "there are no predictors to choose among".to_owned()
        } else if predictors > MAX_PREDICTORS {
            format!(
                "{predictors} predictors give 2^{predictors} models, and the limit is {MAX_PREDICTORS} predictors; \
                 choose some with `predictors`, or keep some in every model with `always`"
            )
        } else if n < coefficients + 2 {
            format!(
                "too few rows: the full model has {coefficients} coefficients{widest}, which need {} rows, not {n}",
                coefficients + 2
            )
        } else if let Some(term) = self.all_terms().find(|term| term.width == 0) {
            format!("the predictor `{}` is constant; leave it out", term.name)
        } else if coefficients > MAX_COEFFICIENTS {
            format!(
                "the full model has {coefficients} coefficients{widest}, and the limit is {MAX_COEFFICIENTS}"
            )
        } else if n.saturating_mul(self.columns) > MAX_ENTRIES {
            format!("{n} rows of {coefficients} coefficients pass the limit of {MAX_ENTRIES} entries")
        } else {
            return Ok(());
        };
        Err(Error::input(fault))
    }
}

/// Centred at the median, which an outlier cannot drag, and scaled so that no square overflows.
fn standardised(values: &[f64]) -> Vec<f64> {
    let ordered = sorted(values);
    let centre = ordered[values.len() / 2];
    let half_range = (0.5 * ordered[values.len() - 1] - 0.5 * ordered[0]).max(f64::MIN_POSITIVE);
    values.iter().map(|value| (0.5 * value - 0.5 * centre) / half_range).collect()
}
