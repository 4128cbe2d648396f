//! Gathers, from a stream of records, the rows that an experiment's views ask for and no others.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::condition::admits;
use super::{Cell, Frame, Row};
use crate::error::{Result, unknown_name};
use crate::experiment::{ClaimCheck, Condition, Confirmation, Experiment, Written};
use crate::numerics::Draws;
use crate::output::{Column, Output, Series, split_quantity};
use crate::report::summary::Summary;
use crate::store::{Outcome, Record, TrueDensity};

const SUMMARY_COLUMNS: &str = "quantity stem index value std_error sd truth bias bias_se rmse rmse_se coverage \
    coverage_se replicates failures flagged status cpu_seconds cpu_mse cpu_mse_se";
const ESTIMATE_COLUMNS: &str = "replicate quantity stem index value std_error truth error status cpu_seconds";
/// Up to this many summaries are kept whether or not a view asks for them, for the default views.
const SPARE_SUMMARIES: usize = 5000;

/// Rows of one source that some view may use.
struct Demand {
    source: String,
    conditions: Vec<Condition>,
}

pub struct Sources {
    /// A frame with just the columns that describe a target and a method.
    grid: Frame,
    frames: BTreeMap<String, Frame>,
    demands: Vec<Demand>,
    series_seen: BTreeSet<String>,
    has_results: bool,
    /// Whether there were more summaries than were kept.
    pub is_abridged: bool,
    /// By the text of the `job` column.
    pub true_densities: HashMap<String, Vec<TrueDensity>>,
}

impl Sources {
    pub fn new(experiment: &Experiment) -> Self {
        let columns: Vec<String> = experiment.grid.columns().into_iter().map(str::to_owned).collect();
        let is_targets =
            |column: &usize| experiment.grid.target_columns().any(|name| name == columns[*column]);
        let (target_columns, method_columns) = (0..columns.len()).partition(is_targets);
        Self::with_grid(
            Frame { columns, rows: Vec::new(), target_columns, method_columns },
            demands(experiment),
        )
    }

    /// The rows of one output outside any experiment.
    pub fn of_output(output: &Output) -> Self {
        let mut sources = Self::with_grid(Frame::default(), Vec::new());
        for name in output.series.iter().map(|series| series.name.as_str()).chain(["draws"]) {
            sources.demands.push(Demand { source: name.to_owned(), conditions: Vec::new() });
        }
        output.series.iter().for_each(|series| sources.add_series(&Row::default(), 1, "", series));
        output.draws().into_iter().for_each(|draws| sources.add_draws(&Row::default(), "", draws));
        Self { has_results: true, ..sources }
    }

    fn with_grid(grid: Frame, demands: Vec<Demand>) -> Self {
        let fixed = [("summary", SUMMARY_COLUMNS), ("estimates", ESTIMATE_COLUMNS)].map(|(name, own)| {
            let mut frame = grid.clone();
            frame.columns.extend(own.split_whitespace().map(str::to_owned));
            (name.to_owned(), frame)
        });
        let (series_seen, true_densities) = (BTreeSet::new(), HashMap::new());
        Self {
            grid,
            frames: fixed.into(),
            demands,
            series_seen,
            has_results: false,
            is_abridged: false,
            true_densities,
        }
    }

    /// Whether a source's columns are known before any job has run.
    pub fn has_fixed_columns(source: &str) -> bool {
        ["summary", "estimates"].contains(&source)
    }

    /// False while views are being checked, before any job has run.
    pub fn has_results(&self) -> bool {
        self.has_results
    }

    pub fn summary(&self) -> &Frame {
        &self.frames["summary"]
    }

    pub fn get(&self, source: &Written) -> Result<&Frame> {
        self.frames.get(&source.name).ok_or_else(|| {
            let known = ["summary", "estimates", "jobs", "draws"]
                .into_iter()
                .chain(self.series_seen.iter().map(String::as_str));
            source.place.error(match known.clone().any(|name| name == source.name) {
                true => format!("no job that matches `where` gave `{}`", source.name),
                false => unknown_name("source", &source.name, known),
            })
        })
    }

    /// Whether any view may use rows of this group. `shadows` names the source's own columns.
    fn is_wanted(&self, source: &str, group: &Row, shadows: impl Fn(&str) -> bool) -> bool {
        let holds = |condition: &Condition| {
            let column =
                self.grid.position(&condition.column.name).filter(|_| !shadows(&condition.column.name));
            column.is_none_or(|column| admits(condition, group.get(column)))
        };
        self.demands.iter().any(|demand| demand.source == source && demand.conditions.iter().all(holds))
    }

    fn frame(&mut self, source: &str) -> &mut Frame {
        self.frames.entry(source.to_owned()).or_insert_with(|| self.grid.clone())
    }

    /// Whether the next group's rows could be kept at all, which spares building them.
    pub fn is_hungry(&mut self) -> bool {
        self.has_results = true;
        let has_room = self.summary().rows.len() < SPARE_SUMMARIES;
        self.is_abridged |= !has_room;
        has_room || !self.demands.is_empty()
    }

    pub fn add_summaries(&mut self, group: &Row, summaries: &[Summary], cpu_seconds: Option<f64>) {
        if self.summary().rows.len() < SPARE_SUMMARIES || self.is_wanted("summary", group, |_| false) {
            for summary in summaries {
                let cpu_mse = |mse: Option<f64>| Cell::from(mse.zip(cpu_seconds).map(|(mse, cpu)| mse * cpu));
                let [replicates, failures, flagged, mean, std_error, sd, truth, bias, rmse, coverage] =
                    summary_cells(summary);
                let own = [
                    mean.into(),
                    std_error.into(),
                    sd.into(),
                    truth.into(),
                    bias.into(),
                    summary.std_error_of(&summary.errors).into(),
                    rmse.into(),
                    summary.rmse_error().into(),
                    coverage.into(),
                    summary.covered.std_error().filter(|&error| error > 0.0).into(),
                    replicates.into(),
                    failures.into(),
                    flagged.into(),
                    summary.status().into(),
                    cpu_seconds.into(),
                    cpu_mse(summary.squared_errors.mean()),
                    cpu_mse(summary.squared_errors.std_error().filter(|&error| error > 0.0)),
                ];
                let cells = group.0.iter().cloned().chain(quantity_cells(&summary.quantity)).chain(own);
                self.frame("summary").rows.push(Row(cells.collect()));
            }
        }
    }

    pub fn add_record(&mut self, group: &Row, replicate: u64, job: &str, record: &Record) {
        let Outcome::Done(finding) = &record.outcome else { return };
        let output = &finding.output;
        let estimates =
            output.estimates().zip(finding.truths.iter().copied()).map(|((quantity, estimate), truth)| {
                (quantity, estimate, Some(estimate.value).filter(|_| estimate.status.is_usable()), truth)
            });
        if self.is_wanted("estimates", group, |_| false) {
            for (quantity, estimate, value, truth) in estimates.clone() {
                let error = value.zip(truth).map(|(value, truth)| value - truth);
                let mut cells = group.0.clone();
                cells.push((replicate as f64).into());
                cells.extend(quantity_cells(quantity));
                cells.extend([value, estimate.std_error, truth, error].map(Cell::from));
                cells.extend([estimate.status.to_string().as_str().into(), record.cpu_seconds.into()]);
                self.frame("estimates").rows.push(Row(cells));
            }
        }
        if self.is_wanted("jobs", group, |name| output.get(name).is_some()) {
            let (frame, mut row) = (self.frame("jobs"), group.clone());
            row.set(frame.ensure("replicate"), replicate as f64);
            row.set(frame.ensure("cpu_seconds"), record.cpu_seconds);
            for (quantity, estimate, value, truth) in estimates {
                let words = quantity
                    .split(|c: char| !c.is_alphanumeric() && c != '_')
                    .filter(|word| !word.is_empty());
                let name = words.collect::<Vec<_>>().join("_");
                for (suffix, number) in [("", value), ("_se", estimate.std_error), ("_truth", truth)] {
                    row.set(frame.ensure(&format!("{name}{suffix}")), number);
                }
            }
            frame.rows.push(row);
        }
        output.series.iter().for_each(|series| self.add_series(group, replicate, job, series));
        let has_variable =
            |draws: &Draws, name: &str| draws.variables().iter().any(|variable| variable == name);
        if let Some(draws) = output.draws()
            && replicate == 1
            && self.is_wanted("draws", group, |name| has_variable(draws, name))
        {
            self.add_draws(group, job, draws);
            self.true_densities.insert(job.to_owned(), finding.true_densities.clone());
        }
    }

    fn add_series(&mut self, group: &Row, replicate: u64, job: &str, series: &Series) {
        self.series_seen.insert(series.name.clone());
        let is_own = |name: &str| series.columns.iter().any(|(column, _)| column == name);
        if Self::has_fixed_columns(&series.name) || !self.is_wanted(&series.name, group, is_own) {
            return;
        }
        let (frame, mut row) = (self.frame(&series.name), group.clone());
        row.set(frame.ensure("job"), job);
        row.set(frame.ensure("replicate"), replicate as f64);
        let positions: Vec<usize> = series.columns.iter().map(|(name, _)| frame.ensure(name)).collect();
        for index in 0..series.columns.iter().map(|(_, column)| column.len()).min().unwrap_or(0) {
            for (&position, (_, column)) in positions.iter().zip(&series.columns) {
                match column {
                    Column::Numbers(values) => row.set(position, values[index]),
                    Column::Texts(values) => row.set(position, values[index].as_str()),
                }
            }
            frame.rows.push(row.clone());
        }
    }

    fn add_draws(&mut self, group: &Row, job: &str, draws: &Draws) {
        let (frame, mut row) = (self.frame("draws"), group.clone());
        row.set(frame.ensure("job"), job);
        let (chain, iteration) = (frame.ensure("chain"), frame.ensure("iteration"));
        let positions: Vec<usize> = draws.variables().iter().map(|name| frame.ensure(name)).collect();
        let length = draws.chain_length().max(1);
        for (index, values) in draws.rows().enumerate() {
            row.set(chain, (1 + index / length) as f64);
            row.set(iteration, (1 + index % length) as f64);
            positions.iter().zip(values).for_each(|(&position, &value)| row.set(position, value));
            frame.rows.push(row.clone());
        }
    }
}

/// The numbers of `summary.csv`: replicates, failures, flagged, mean, its error, sd, truth, bias,
/// RMSE and coverage.
pub fn summary_cells(summary: &Summary) -> [Option<f64>; 10] {
    [
        Some(summary.replicates() as f64),
        Some(summary.failures as f64),
        Some(summary.flagged as f64),
        summary.values.mean(),
        summary.std_error_of(&summary.values),
        summary.values.sd(),
        summary.truths.mean(),
        summary.errors.mean(),
        summary.rmse(),
        summary.covered.mean(),
    ]
}

fn quantity_cells(quantity: &str) -> [Cell; 3] {
    let (stem, index) = split_quantity(quantity);
    [quantity.into(), stem.into(), index.unwrap_or("").into()]
}

fn demands(experiment: &Experiment) -> Vec<Demand> {
    let is_confirmed_by_a_row = experiment.claims.iter().any(|claim| {
        matches!(&claim.check, ClaimCheck::Compare(comparison) if matches!(comparison.correction, Some((_, Confirmation::Estimate(_)))))
    });
    let demand = |selection: &crate::experiment::Selection| {
        // A partner row lies outside `where`.
        let has_partners = !selection.minus.is_empty()
            || !selection.beside.is_empty()
            || (is_confirmed_by_a_row && selection.from.name != "draws");
        let conditions = if has_partners { Vec::new() } else { selection.conditions.clone() };
        Demand { source: selection.from.name.clone(), conditions }
    };
    experiment.selections().map(demand).collect()
}
