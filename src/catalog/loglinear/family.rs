//! The family `log-linear`.

use std::sync::Arc;

use super::common::THESIS;
use crate::catalog::reading::FactorKeys;
use crate::catalog::{About, FamilySpec};
use crate::data::{Baseline, DataFile};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::loglinear::{LogLinear, Model, PARAMETER_RANGE, Prior, Table, Variables};
use crate::numerics::special::ln_gamma;
use crate::{choices, settings};

choices! {
    enum Coefficient { Multinomial = "multinomial", Gamma = "gamma" }
}

settings! {
    pub struct LogLinearSettings {
        /// Generators, as in `AB+BC` or `Class:Sex + Sex:Survived`; saturated by default.
        model: Option<String>,
        /// `dirichlet:ALPHA` (or one for each cell, with commas), `perks`, `jeffreys` or `log-normal[:K]`.
        prior: String = "perks",
        /// With `prior = "dirichlet"`, its alpha as a number that plots can use.
        alpha: Option<f64> => above_zero().range(PARAMETER_RANGE.0, PARAMETER_RANGE.1),
        /// The table.
        data: Option<Arc<DataFile>>,
        /// The column of `data` that holds the counts, or `none` or `crosstab`.
        count: Option<String>,
        /// In place of `data`, the levels of factors A, B, ..., as in `2x3x2`.
        levels: Option<String>,
        /// With `levels`, each cell's count, the first factor varying fastest.
        counts: Option<Vec<f64>> => range(0.0, 1e12),
        /// Scales the counts to this total. Without any, the cells share it equally.
        sample_size: Option<f64> => range(0.0, 1e12),
        /// With `sample_size`, the count in every cell but the last, which takes the rest.
        other_cells: Option<f64> => range(0.0, 1e12),
        /// What draws show: parameters in a coding, probabilities, or conditional logits.
        parameters: Variables = "corner-point",
        /// A perfect numbering of the factors, as in `A,B,C`, for `logits` and `block-independence`.
        order: Option<String>,
        /// The likelihood's constant: n!/prod n(i)!, or Gamma(n)/prod Gamma(n(i)) as in the thesis's chapter 7.
        coefficient: Coefficient = "multinomial",
        reading: FactorKeys,
    }
}

impl FamilySpec for LogLinearSettings {
    const ABOUT: About = About::new("log-linear", "A hierarchical log-linear model of a contingency table: its prior, or its posterior.")
        .details(
            "The density is over corner-point parameters. It is prod p(i)^n(i) times the prior: prod \
             p(i)^alpha(i) for `dirichlet:ALPHA` and `perks`, the root determinant of the unit information for \
             `jeffreys`, or a normalised normal for `log-normal[:K]`. `log_evidence` includes the multinomial \
             coefficient. Constants are known for decomposable models under a Dirichlet prior, by quadrature \
             for models that lack few parameters of a decomposable one, and under Jeffreys' prior where it is \
             a product of Dirichlets. Such products also have exact draws and known means, and their `logits` \
             known densities. Empty cells are sampling zeros; structural zeros are not supported. The limits \
             are 1,048,576 cells and, for anything but a closed form, 2,048 parameters.",
        )
        .citation(THESIS);

    fn build(self) -> Result<Box<dyn Truth>> {
        let prior = match (self.prior.as_str(), self.alpha) {
            ("dirichlet", Some(alpha)) => Prior::Dirichlet(vec![alpha]),
            (_, Some(_)) => return Err(Error::setting("alpha", "it goes with `prior = \"dirichlet\"`")),
            (text, None) => at("prior", text.parse())?,
        };
        let table = match &self.data {
            Some(file) => self.table_in(file, &prior),
            None => self.table_as_written(),
        };
        let table = self.scaled(table?)?;
        let model = match &self.model {
            Some(text) => at("model", table.parse_model(text))?,
            None => Model::new([table.shape.all()], 0),
        };
        at("prior", prior.check(table.counts.len()))?;
        let mut target = LogLinear::new(table, model, prior);
        target.variables = self.parameters;
        if target.variables == Variables::Logits {
            at("parameters", target.families())?;
        }
        if let Some(order) = &self.order {
            target.order = Some(at("order", target.table.parse_factors(order, &[',']))?);
            at("order", target.families())?;
        }
        if self.coefficient == Coefficient::Gamma {
            let table = &target.table;
            if table.counts.contains(&0.0) {
                return Err(Error::setting("coefficient", "`gamma` needs a count in every cell"));
            }
            target.log_coefficient =
                ln_gamma(table.total()) - table.counts.iter().map(|&n| ln_gamma(n)).sum::<f64>();
        }
        Ok(Box::new(target))
    }
}

/// Blames `key` for a fault in its value.
fn at<T>(key: &str, result: Result<T>) -> Result<T> {
    result.map_err(|error| Error::setting(key, error))
}

fn refuse<T>(key: &str, value: Option<T>, why: &str) -> Result<()> {
    value.map_or(Ok(()), |_| Err(Error::setting(key, why)))
}

impl LogLinearSettings {
    fn table_in(&self, file: &DataFile, prior: &Prior) -> Result<Table> {
        refuse("levels", self.levels.as_ref(), "give `levels` or `data`, not both")?;
        refuse("counts", self.counts.as_ref(), "it goes with `levels`, not with `data`")?;
        let (table, baselines) =
            at("data", Table::read(file, self.count.as_deref(), &self.reading.options()?))?;
        if !matches!(self.parameters, Variables::Cells | Variables::Margins) {
            file.note([format!(
                "parameters are measured from the baselines {}",
                Baseline::listed(&baselines)
            )]);
        }
        prior.order_warning(&baselines).into_iter().for_each(|warning| file.warn(warning));
        Ok(table)
    }

    fn table_as_written(&self) -> Result<Table> {
        refuse("count", self.count.as_ref(), "it names a column of `data`")?;
        self.reading.refuse_without_data()?;
        let Some(text) = &self.levels else {
            return Err(Error::input("a log-linear target needs `data`, or `levels` such as \"2x2x2\""));
        };
        let levels: Result<Vec<usize>, _> =
            text.split(['x', 'X', '×']).map(|part| part.trim().parse()).collect();
        let levels = levels
            .map_err(|_| Error::setting("levels", format!("write levels as in \"2x3x2\", not `{text}`")))?;
        let table = at("levels", Table::empty(&levels))?;
        let (Some(counts), cells) = (&self.counts, table.counts.len()) else { return Ok(table) };
        if counts.len() != cells {
            return Err(Error::setting(
                "counts",
                format!("the table has {cells} cells, not {}", counts.len()),
            ));
        }
        at("counts", table.with_counts(counts.clone()))
    }

    fn scaled(&self, table: Table) -> Result<Table> {
        let (total, cells) = (table.total(), table.counts.len());
        if total > 0.0 || self.sample_size.is_none() {
            refuse(
                "other_cells",
                self.other_cells,
                "it goes with `levels` and `sample_size`, and no other counts",
            )?;
        }
        let Some(size) = self.sample_size else { return Ok(table) };
        let mut counts = vec![size / cells as f64; cells];
        if let Some(other) = self.other_cells {
            counts.fill(other);
            counts[cells - 1] = size - (cells - 1) as f64 * other;
            if counts[cells - 1] < 0.0 {
                return Err(Error::setting("other_cells", "the other cells hold more than `sample_size`"));
            }
        } else if total > 0.0 {
            counts = table.counts.iter().map(|count| count * size / total).collect();
        }
        at("sample_size", table.with_counts(counts))
    }
}
