//! Groups of observations, and fractional Bayes factors with a fraction for each.

use std::sync::Arc;

use super::LECTURE;
use crate::catalog::{About, FamilySpec, Job, MethodSpec};
use crate::data::{DataFile, ReadOptions, Sheet};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::bayes_factors::{Compared, Group, NormalGroups};
use crate::models::capabilities::needed;
use crate::numerics::logspace::normalise;
use crate::numerics::moments::{mean, variance};
use crate::numerics::parse_real;
use crate::output::{Estimate, Output};
use crate::settings;

settings! {
    pub struct NormalGroupsTest {
        /// What the null model makes equal.
        compare: Compared = "means",
        /// A file with one observation a row.
        data: Option<Arc<DataFile>>,
        /// The column of `data` that holds the observations.
        column: Option<String>,
        /// The column of `data` that names their groups.
        group: Option<String>,
        /// In place of `data`, each group's number of observations.
        sizes: Option<Vec<f64>> => range(2.0, 1e9),
        /// With `sizes`, each group's mean.
        means: Option<Vec<f64>> => range(-1e100, 1e100),
        /// With `sizes`, each group's standard deviation, with n - 1 as the divisor.
        sds: Option<Vec<f64>> => range(0.0, 1e100),
    }

    pub struct FractionalByParts {
        /// `own` (each part's minimal size over its size), `common` (their totals' ratio), or a number for each part.
        fractions: String = "own",
    }
}

impl FamilySpec for NormalGroupsTest {
    const ABOUT: About = About::new("normal-groups-test", "Whether groups of normal observations share a mean, or a variance.")
        .details(
            "The models are `equal` and `different`, with flat priors on means and 1/sigma on standard \
             deviations. Each group is a part of the likelihood, in the order in which the groups first appear. \
             Its minimal size is 2 for `variances`, and for `means` 1 + 1/k among k groups.",
        )
        .citation(LECTURE);

    fn build(self) -> Result<Box<dyn Truth>> {
        let groups = match ((self.data, self.column, self.group), (self.sizes, self.means, self.sds)) {
            ((Some(file), Some(column), Some(group)), (None, None, None)) => read(&file, &column, &group)?,
            ((None, None, None), (Some(sizes), Some(means), Some(sds))) => {
                if means.len() != sizes.len()
                    || sds.len() != sizes.len()
                    || sizes.iter().any(|n| n.fract() != 0.0)
                {
                    return Err(Error::setting(
                        "sizes",
                        "give a whole number for each of `means` and of `sds`",
                    ));
                }
                let group = |((size, mean), sd): ((f64, f64), f64)| Group {
                    size,
                    mean,
                    squares: (size - 1.0) * sd * sd,
                };
                sizes.into_iter().zip(means).zip(sds).map(group).collect()
            }
            _ => {
                return Err(Error::input(
                    "give either `data`, `column` and `group`, or `sizes`, `means` and `sds`",
                ));
            }
        };
        Ok(Box::new(NormalGroups::new(groups, self.compare)?))
    }
}

fn read(file: &DataFile, column: &str, group: &str) -> Result<Vec<Group>> {
    let mut sheet = Sheet::read(file)?;
    sheet.complete(file, &[sheet.position(column)?, sheet.position(group)?], &ReadOptions::default())?;
    let mut groups: Vec<(&str, Vec<f64>)> = Vec::new();
    for (name, value) in sheet.texts(group)?.into_iter().zip(sheet.numbers(column)?) {
        match groups.iter_mut().find(|(known, _)| *known == name) {
            Some((_, values)) => values.push(value),
            None => groups.push((name, vec![value])),
        }
    }
    let summary = |(_, values): &(&str, Vec<f64>)| {
        let (size, varies) = (values.len() as f64, values.iter().any(|value| *value != values[0]));
        Group {
            size,
            mean: mean(values),
            squares: if varies { (size - 1.0) * variance(values) } else { 0.0 },
        }
    };
    Ok(groups.iter().map(summary).collect())
}

impl FractionalByParts {
    /// The numbers, if the fractions are not a rule.
    fn given(&self) -> Result<Option<Vec<f64>>> {
        if ["own", "common"].contains(&self.fractions.as_str()) {
            return Ok(None);
        }
        let numbers =
            self.fractions.split(',').map(|text| parse_real(text.trim()).filter(|b| *b > 0.0 && *b <= 1.0));
        let cause = "write `own`, `common`, or numbers above 0 and at most 1 with commas between";
        numbers.collect::<Option<_>>().map(Some).ok_or_else(|| Error::setting("fractions", cause))
    }
}

impl MethodSpec for FractionalByParts {
    const ABOUT: About = About::new("fractional-by-parts", "Fractional Bayes factors with a fraction for each part of the likelihood.")
        .details(
            "Runs on `normal-groups-test`. Reports `log_bayes_factor[model]` against the first model, \
             `probability[model]`, `fraction[part]` and the number of `observations`. It does not apply where \
             the fractions leave a prior improper, as a common one can for a small group.",
        )
        .citation(LECTURE);

    fn check(&self) -> Result<()> {
        self.given().map(drop)
    }

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let family = needed(
            job.target().capabilities().parted,
            "a likelihood in parts, such as `normal-groups-test`",
        )?;
        let parts = family.parts();
        let (size, minimal) = parts.iter().fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1));
        let fractions = match self.given()? {
            Some(given) if given.len() == parts.len() => given,
            Some(_) => {
                return Err(Error::setting("fractions", format!("the likelihood has {} parts", parts.len())));
            }
            None if self.fractions == "common" => vec![minimal / size; parts.len()],
            None => parts.iter().map(|(size, minimal)| minimal / size).collect(),
        };
        let (whole, trained) =
            (family.log_marginals(&vec![1.0; parts.len()]), family.log_marginals(&fractions));
        let logs: Vec<f64> = whole.iter().zip(trained).map(|(whole, part)| whole - part).collect();
        if !logs.iter().all(|log| log.is_finite()) {
            return Err(Error::not_applicable("the fractions are too small to make every prior proper"));
        }
        let (mut output, mut probabilities) = (Output::default(), logs.clone());
        normalise(&mut probabilities);
        for (model, name) in family.models().iter().enumerate() {
            if model > 0 {
                output.push_element("log_bayes_factor", name, Estimate::exact(logs[model] - logs[0]));
            }
            output.push_element("probability", name, Estimate::exact(probabilities[model]));
        }
        fractions
            .iter()
            .zip(1..)
            .for_each(|(&b, part)| output.push_element("fraction", part, Estimate::exact(b)));
        output.push("observations", Estimate::exact(size));
        Ok(output)
    }
}
