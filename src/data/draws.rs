//! Draws from any sampler: files with chain and iteration columns, one file a chain, or Stan CSV.

use std::io::{BufRead, BufReader};

use super::{DataFile, Sheet};
use crate::error::{Error, Result};
use crate::numerics::Draws;

const CHAIN_COLUMNS: [&str; 2] = [".chain", "chain"];
/// R's `posterior` counts `.iteration` within a chain and `.draw` across all; either gives the order.
const ORDER_COLUMNS: [&[&str]; 2] = [&[".iteration", ".draw"], &["iteration", "draw"]];

/// Draws, with what their files say beside them.
#[derive(Debug)]
pub struct Imported {
    pub draws: Draws,
    /// The transitions that Stan marked as divergent.
    pub divergences: usize,
}

/// Every chain of every file, in order. The rows of a file may come in any order if it numbers them.
pub fn read_draws(files: &[DataFile]) -> Result<Imported> {
    let files: Vec<ChainFile> = files.iter().map(ChainFile::read).collect::<Result<_>>()?;
    let first = files.first().ok_or_else(|| Error::input("no file of draws was named"))?;
    let Chain { place: first_place, rows: first_rows } = &first.chains[0];
    let count = files.iter().map(|file| file.chains.len()).sum();
    let draws = Draws::with_capacity(first.variables.clone(), count, first_rows.len())?;
    let mut imported = Imported { draws, divergences: 0 };
    for file in &files {
        for (has, lacks) in [(first, file), (file, first)] {
            if has.variables == lacks.variables {
                break;
            }
            if let Some(name) = has.variables.iter().find(|name| !lacks.variables.contains(name)) {
                return Err(Error::input(format!(
                    "{} has no column `{name}`, which {} has",
                    lacks.name, has.name
                )));
            }
        }
        let columns = first.variables.iter().map(|name| file.sheet.numbers_or_nan(name));
        let (columns, mut values) = (columns.collect::<Result<Vec<_>>>()?, vec![0.0; first.variables.len()]);
        for Chain { place, rows } in &file.chains {
            if rows.len() != first_rows.len() {
                return Err(Error::input(format!(
                    "{place} has {} draws, but {first_place} has {}; chains must be of one length",
                    rows.len(),
                    first_rows.len()
                )));
            }
            for &row in rows {
                values.iter_mut().zip(&columns).for_each(|(value, column)| *value = column[row]);
                imported.draws.push(&values);
            }
        }
        imported.divergences += file.divergences()?;
    }
    Ok(imported)
}

struct Chain {
    /// The file, and the chain's label in it.
    place: String,
    rows: Vec<usize>,
}

struct ChainFile {
    name: String,
    sheet: Sheet,
    variables: Vec<String>,
    chains: Vec<Chain>,
}

impl ChainFile {
    fn read(file: &DataFile) -> Result<Self> {
        let (name, sheet) = (file.name().to_owned(), Sheet::read(file)?);
        let find = |wanted: &&str| sheet.headers().iter().find(|header| header.eq_ignore_ascii_case(wanted));
        let chain = CHAIN_COLUMNS.iter().find_map(find);
        let orders = ORDER_COLUMNS.map(|names| names.iter().filter_map(find).collect::<Vec<_>>());
        let orders = orders.into_iter().find(|found| !found.is_empty()).unwrap_or_default();
        let is_stan = find(&"lp__").is_some();
        // Stan's own record of its steps: no part of the posterior, and mostly constant or discrete.
        let is_bookkeeping = |header: &&String| is_stan && header.ends_with("__") && *header != "lp__";
        if let Some(weights) = find(&".log_weight") {
            return Err(Error::input(format!(
                "{name}: `{weights}` makes these weighted draws; resample them first"
            )));
        }
        let is_variable =
            |header: &&String| Some(*header) != chain && !orders.contains(header) && !is_bookkeeping(header);
        let variables: Vec<String> = sheet.headers().iter().filter(is_variable).cloned().collect();
        if variables.is_empty() {
            return Err(Error::input(format!(
                "{name}: there are no variables beside the chain and iteration"
            )));
        }
        let mut chains = match chain {
            Some(column) => split_by_label(&sheet, column, &name)?,
            None => vec![Chain { place: name.clone(), rows: (0..sheet.len()).collect() }],
        };
        if let Some(column) = orders.first() {
            put_in_order(&sheet, column, &mut chains)?;
        }
        if let Some(warmup) = if is_stan && chain.is_none() { saved_warmup(file)? } else { None } {
            if warmup >= sheet.len() {
                return Err(Error::input(format!("{name}: every draw is warm-up")));
            }
            chains[0].rows.drain(..warmup);
            file.note([format!("left out {warmup} draws of warm-up")]);
        }
        Ok(Self { name, sheet, variables, chains })
    }

    fn divergences(&self) -> Result<usize> {
        if !self.sheet.headers().iter().any(|header| header == "divergent__") {
            return Ok(0);
        }
        let flags = self.sheet.numbers_or_nan("divergent__")?;
        Ok(self.chains.iter().flat_map(|chain| &chain.rows).filter(|&&row| flags[row] > 0.0).count())
    }
}

/// Chains in the order of their numbers, or else of their names.
fn split_by_label(sheet: &Sheet, column: &str, file: &str) -> Result<Vec<Chain>> {
    let mut by_label = std::collections::BTreeMap::<_, Vec<usize>>::new();
    for (row, label) in sheet.texts(column)?.into_iter().enumerate() {
        if label.is_empty() || label == "NA" {
            return Err(sheet.error_at(row, column, "the chain is missing"));
        }
        by_label.entry((label.len(), label)).or_default().push(row);
    }
    Ok(by_label
        .into_iter()
        .map(|((_, label), rows)| Chain { place: format!("{file}, chain {label}"), rows })
        .collect())
}

fn put_in_order(sheet: &Sheet, column: &str, chains: &mut [Chain]) -> Result<()> {
    let numbers = sheet.numbers(column)?;
    if let Some(row) = numbers.iter().position(|number| number.fract() != 0.0) {
        return Err(sheet.error_at(
            row,
            column,
            "a column of this name must count the draws in whole numbers",
        ));
    }
    for Chain { rows, .. } in chains {
        rows.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
        if let Some(pair) = rows.windows(2).find(|pair| numbers[pair[0]] == numbers[pair[1]]) {
            let cause = format!(
                "{} comes twice in one chain; name each row's chain in a column `chain`",
                numbers[pair[1]]
            );
            return Err(sheet.error_at(pair[1], column, cause));
        }
    }
    Ok(())
}

/// The rows of warm-up that the opening comments of CmdStan or RStan say the file begins with.
fn saved_warmup(file: &DataFile) -> Result<Option<usize>> {
    let (mut saved, mut warmup, mut thin) = (false, 0usize, 1);
    for line in BufReader::new(file.bytes()?).lines().map_while(std::io::Result::ok) {
        let Some(comment) = line.trim_start_matches('\u{feff}').strip_prefix('#') else { break };
        let Some((key, rest)) = comment.split_once('=') else { continue };
        let value = rest.split_whitespace().next().unwrap_or("");
        match key.trim() {
            "save_warmup" => saved = value == "1" || value == "true",
            "num_warmup" | "warmup" => warmup = value.parse().unwrap_or(0),
            "thin" => thin = value.parse().unwrap_or(1).max(1),
            _ => {}
        }
    }
    Ok((saved && warmup > 0).then(|| warmup.div_ceil(thin)))
}
