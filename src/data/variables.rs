//! A response and its predictors, each a column of numbers or a factor.

use super::names::{means_total, truth_value};
use super::number::is_number;
use super::predictors::{Values, factor, is_constant_text, is_factor, names_rows};
use super::row::quote;
use super::{Baseline, DataFile, ReadOptions, Sheet};
use crate::error::Result;

/// The part that each named column plays in a regression.
#[derive(Debug, Clone, Default)]
pub struct Roles<'a> {
    pub response: &'a str,
    /// By default, every other column but those that name the rows.
    pub predictors: Option<Vec<&'a str>>,
    /// Predictors that are read either way.
    pub also: Vec<&'a str>,
    /// Columns that are factors, whatever they hold.
    pub categorical: Vec<&'a str>,
    /// Columns that are numbers, however they are stored.
    pub numeric: Vec<&'a str>,
    /// The column of trials or exposure, which is no predictor by default.
    pub size: Option<&'a str>,
}

/// Complete data for a regression.
#[derive(Debug, Clone, Default)]
pub struct Variables {
    pub response: Vec<f64>,
    /// In the file's order.
    pub predictors: Vec<(String, Values)>,
    /// One for each predictor that is a factor.
    pub baselines: Vec<Baseline>,
}

impl Variables {
    /// Reads the variables, and gives with them the rows of the file that they came from.
    pub fn read(file: &DataFile, roles: &Roles<'_>, options: &ReadOptions) -> Result<(Self, Sheet)> {
        let mut sheet = Sheet::read_sheet(file, options.sheet.as_deref())?;
        let headers = sheet.headers().to_vec();
        let (response, size) =
            (sheet.position(roles.response)?, roles.size.map(|name| sheet.position(name)).transpose()?);
        let (categorical, numeric) =
            (positions(&sheet, &roles.categorical)?, positions(&sheet, &roles.numeric)?);
        if let Some(&both) = numeric.iter().find(|position| categorical.contains(position)) {
            return Err(
                file.error(format!("{} is named as both numeric and categorical", quote(&headers[both])))
            );
        }
        let chosen_levels = options.baselines_of(&headers).map_err(|cause| file.error(cause))?;
        leave_out_totals(file, &mut sheet)?;
        let mut chosen = positions(&sheet, roles.predictors.as_deref().unwrap_or_default())?;
        chosen.extend(positions(&sheet, &roles.also)?);
        if chosen.contains(&response) {
            return Err(file.error(format!(
                "{} is the response, so it cannot be a predictor",
                quote(&headers[response])
            )));
        }
        let others = (0..headers.len()).filter(|&position| position != response && Some(position) != size);
        for position in others.filter(|_| roles.predictors.is_none()) {
            let is_stated = [&chosen, &categorical, &numeric].iter().any(|list| list.contains(&position));
            let (is_free, name) =
                (!is_stated && chosen_levels[position].is_none(), quote(&headers[position]));
            if is_free && is_constant_text(&sheet, position) {
                file.note([format!("left out column {name}, which is the same in every row")]);
            } else if is_free && names_rows(&sheet, position) {
                file.note([format!("left out column {name}, which names the rows")]);
            } else {
                chosen.push(position);
            }
        }
        chosen.sort_unstable();
        chosen.dedup();
        sheet.complete(file, &[&[response], size.as_slice(), &chosen].concat(), options)?;
        if let Some(size) = size {
            // No events in no time, or no successes in no trials, have probability 1 under every model.
            let is_zero = |cell| sheet.marks.parse(cell) == Ok(0.0) || truth_value(cell) == Some(0.0);
            let pairs = sheet.cells(size).zip(sheet.cells(response));
            let kept: Vec<bool> = pairs.map(|(size, events)| !(is_zero(size) && is_zero(events))).collect();
            let fault = format!(
                "a zero in both {} and {}, which tells nothing",
                quote(&headers[size]),
                quote(&headers[response])
            );
            sheet.keep(file, &kept, &fault)?;
        }
        let mut variables = Self {
            response: read_response(file, &sheet, response, chosen_levels[response])?,
            ..Self::default()
        };
        for position in chosen {
            let (name, baseline) = (headers[position].clone(), chosen_levels[position]);
            let values = if categorical.contains(&position)
                || (!numeric.contains(&position) && is_factor(file, &sheet, position))
            {
                let (levels, codes) = factor(file, &sheet, position, baseline)?;
                variables.baselines.push(Baseline {
                    factor: name.clone(),
                    level: levels[0].clone(),
                    chosen: baseline.is_some(),
                });
                Values::Factor { levels, codes }
            } else if baseline.is_some() {
                return Err(file.error(format!(
                    "{} holds numbers, so it has no baseline; make it a factor with `--categorical` (in an experiment, `categorical`)",
                    quote(&name)
                )));
            } else {
                Values::Numbers(sheet.numbers(&name)?)
            };
            variables.predictors.push((name, values));
        }
        Ok((variables, sheet))
    }
}

fn positions(sheet: &Sheet, names: &[&str]) -> Result<Vec<usize>> {
    names.iter().map(|name| sheet.position(name)).collect()
}

/// Numbers; or 1 for yes and 0 for no; or, of any two labels, 0 for the baseline and 1 for the other.
fn read_response(
    file: &DataFile,
    sheet: &Sheet,
    position: usize,
    baseline: Option<&str>,
) -> Result<Vec<f64>> {
    let name = &sheet.headers()[position];
    let coded: Option<Vec<f64>> = sheet.cells(position).map(truth_value).collect();
    let values = match (coded, baseline) {
        (Some(values), None) => values,
        (None, None) if sheet.cells(position).any(is_number) => return sheet.numbers(name),
        _ => match factor(file, sheet, position, baseline)? {
            (levels, codes) if levels.len() == 2 && baseline.is_some() => {
                codes.into_iter().map(f64::from).collect()
            }
            (levels, _) if levels.len() == 2 => {
                return Err(sheet.place.error(format!(
                    "{1} is not a number; the response {0} is {1} or {2}, so say which of them is 0 with `--baseline` (in an \
                     experiment, `baseline`), as in {3}",
                    quote(name),
                    quote(&levels[0]),
                    quote(&levels[1]),
                    quote(&format!("{name}={}", levels[0]))
                )));
            }
            (levels, _) => {
                let odd = sheet.cells(position).position(|cell| truth_value(cell).is_none()).unwrap_or(0);
                let cause = format!(
                    "{} is not a number; a response holds numbers or two labels, and this has {}",
                    quote(sheet.cells(position).nth(odd).unwrap_or("")),
                    levels.len()
                );
                return Err(sheet.error_at(odd, name, cause));
            }
        },
    };
    let coding = [1.0, 0.0].into_iter().filter_map(|code| {
        let (label, _) = sheet.cells(position).zip(&values).find(|(_, value)| **value == code)?;
        Some(format!("{} as {code}", quote(label)))
    });
    file.note([format!(
        "in the response {}, took {}",
        quote(name),
        coding.collect::<Vec<_>>().join(" and ")
    )]);
    Ok(values)
}

/// Leaves out a last row that is labelled as totals and in which every number sums its column.
/// One of the two signs alone leaves a doubt, and is refused.
fn leave_out_totals(file: &DataFile, sheet: &mut Sheet) -> Result<()> {
    let last = sheet.len() - 1;
    let labelled = (0..sheet.headers().len()).any(|position| {
        let label = sheet.cells(position).last().unwrap_or("");
        means_total(label) && sheet.cells(position).filter(|cell| *cell == label).count() == 1
    });
    let columns: Vec<Vec<f64>> = sheet.headers().iter().filter_map(|name| sheet.numbers(name).ok()).collect();
    let is_sum = |column: &Vec<f64>| {
        (column[..last].iter().sum::<f64>() - column[last]).abs() < 1e-6 * column[last].abs()
    };
    if labelled && !columns.is_empty() && columns.iter().all(is_sum) {
        let kept: Vec<bool> = (0..=last).map(|row| row < last).collect();
        return sheet.keep(file, &kept, "holding the totals of the others");
    }
    if labelled || (last >= 3 && columns.len() > 1 && columns.iter().all(is_sum)) {
        return Err(sheet.place.at_line(sheet.lines[last], "this is a row of totals; remove it"));
    }
    Ok(())
}
