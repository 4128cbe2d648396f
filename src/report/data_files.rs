//! Streams the records, in the grid's order, into `estimates.csv`, `timings.csv`, `summary.csv`
//! and the saved draws. Memory does not grow with the grid.

use std::fmt::Write as _;
use std::path::Path;

use super::escape::{csv_line, push_csv};
use super::job_counts::{JobCounts, RowStatus};
use super::number::push_exact;
use super::parquet::{self, Columns};
use super::rows::{Row, Sources, summary_cells};
use super::summary::GroupSummary;
use crate::error::{Error, Result};
use crate::experiment::{DrawFormat, Experiment, NAME_COLUMNS};
use crate::numerics::{Draws, checkpoint};
use crate::store::{Log, Outcome, PendingFile, Record, Shard, remove_file};

/// Beyond this many rows, `estimates.parquet` is written only on request, since it is gathered in memory.
const DEFAULT_PARQUET_ROWS: usize = 100_000;
const SUMMARY_HEADER: &str =
    "quantity,replicates,failures,flagged,mean,std_error,sd,truth,bias,rmse,coverage,status\n";

/// Writes the files for a whole experiment or one shard, and feeds `sources`.
pub fn write(
    experiment: &Experiment,
    (log, shard): (&Log, Option<Shard>),
    folder: &Path,
    sources: &mut Sources,
) -> Result<JobCounts> {
    let grid = &experiment.grid;
    let shown = shown_columns(experiment);
    let names = grid.columns();
    let keys = || shown.iter().map(|&column| names[column]);
    let header: Vec<&str> = ["job", "method", "replicate"].into_iter().chain(keys()).collect();
    let header = [header, vec!["quantity", "value", "std_error", "truth", "status"]].concat();
    let mut estimates = PendingFile::create(&folder.join("estimates.csv"))?;
    let mut timings = PendingFile::create(&folder.join("timings.csv"))?;
    let mut summaries = PendingFile::create(&folder.join("summary.csv"))?;
    estimates.write(csv_line(&header))?;
    timings.write("job,cpu_seconds,wall_seconds\n")?;
    summaries.write(csv_line(["method"].into_iter().chain(keys())).replace('\n', ",") + SUMMARY_HEADER)?;
    let wants_parquet = cfg!(feature = "parquet") && shard.is_none() && experiment.parquet != Some(false);
    let mut columns =
        wants_parquet.then(|| Columns::new(&header, &["replicate"], &["value", "std_error", "truth"]));
    remove_saved_draws(folder)?;

    let (mut reader, mut counts, mut line) = (log.reader()?, JobCounts::default(), String::new());
    for group in grid.groups() {
        let cells: Vec<&str> = grid.cells(&group).collect();
        let method = cells[2];
        let key_fields = csv_line(shown.iter().map(|&column| cells[column]));
        let key_fields = key_fields.trim_end_matches('\n');
        let row = sources.is_hungry().then(|| Row(cells.iter().map(|&text| text.into()).collect()));
        let (mut summary, mut is_in_shard) = (GroupSummary::default(), false);
        for replicate in group.replicates() {
            checkpoint()?;
            let id = group.id(replicate);
            if shard.is_some_and(|shard| !shard.holds(id)) {
                continue;
            }
            let record = reader.get(id)?.ok_or_else(|| Error::failed(format!("job {id} has no record")))?;
            let job = id.to_string();
            is_in_shard = true;
            counts.add(&RowStatus::of_job(&record.outcome), || grid.describe(&group));
            summary.add(&record);
            for_each_row(&record, |quantity, numbers, status| {
                let _ = write!(line, "{job},{method},{replicate},{key_fields},");
                push_fields(&mut line, quantity, &numbers, status);
                if let Some(columns) = &mut columns {
                    let mut texts = vec![job.as_str(), method];
                    texts.extend(shown.iter().map(|&column| cells[column]));
                    texts.extend([quantity, status]);
                    columns.push(texts, [replicate as i64], numbers);
                }
            });
            estimates.write(&line)?;
            line.clear();
            let _ = writeln!(line, "{job},{:.6},{:.6}", record.cpu_seconds, record.wall_seconds);
            timings.write(&line)?;
            line.clear();
            columns.take_if(|columns| experiment.parquet.is_none() && columns.len() > DEFAULT_PARQUET_ROWS);
            if let (Some(format), Outcome::Done(finding), None) =
                (experiment.save_draws, &record.outcome, shard)
            {
                finding.output.draws().map_or(Ok(()), |draws| save_draws(draws, format, folder, &job))?;
            }
            if let Some(row) = &row {
                sources.add_record(row, replicate, &job, &record);
            }
        }
        let cpu_seconds = summary.cpu_seconds.mean();
        let finished = if is_in_shard { summary.finish() } else { Vec::new() };
        for summary in &finished {
            line.extend([method, ",", key_fields, ","]);
            push_fields(&mut line, &summary.quantity, &summary_cells(summary), summary.status());
        }
        summaries.write(&line)?;
        line.clear();
        if let Some(row) = &row {
            sources.add_summaries(row, &finished, cpu_seconds);
        }
    }
    let parquet_path = folder.join("estimates.parquet");
    columns.map_or_else(|| remove_file(&parquet_path), |columns| parquet::write(columns, &parquet_path))?;
    [estimates, timings, summaries].into_iter().try_for_each(PendingFile::finish)?;
    Ok(counts.finish())
}

/// The grid's columns that the files show after `method`. A label that nobody set is left out.
fn shown_columns(experiment: &Experiment) -> Vec<usize> {
    let grid = &experiment.grid;
    let target_label = grid.targets.iter().any(|entry| entry.label.is_some()).then_some(1);
    let method_label = grid.methods.iter().any(|entry| entry.label.is_some()).then_some(3);
    [0].into_iter()
        .chain(target_label)
        .chain(method_label)
        .chain(NAME_COLUMNS.len()..grid.columns().len())
        .collect()
}

/// Visits each row's quantity, its value, error and truth, and its status.
fn for_each_row(record: &Record, mut visit: impl FnMut(&str, [Option<f64>; 3], &str)) {
    match &record.outcome {
        Outcome::Done(finding) if !finding.truths.is_empty() => {
            for ((quantity, estimate), &truth) in finding.output.estimates().zip(&finding.truths) {
                let value = Some(estimate.value).filter(|value| !value.is_nan());
                visit(quantity, [value, estimate.std_error, truth], &estimate.status.to_string());
            }
        }
        outcome => visit("", [None; 3], &outcome.status()),
    }
}

fn push_fields(line: &mut String, quantity: &str, numbers: &[Option<f64>], status: &str) {
    push_csv(line, quantity);
    for &number in numbers {
        line.push(',');
        push_exact(line, number);
    }
    line.push(',');
    push_csv(line, status);
    line.push('\n');
}

/// Removes the draws of an earlier run, whose jobs may no longer exist.
fn remove_saved_draws(folder: &Path) -> Result<()> {
    let is_job = |stem: &str| {
        stem.len() == 17 && stem.starts_with('j') && stem[1..].bytes().all(|b| b.is_ascii_hexdigit())
    };
    let paths =
        std::fs::read_dir(folder.join("draws")).into_iter().flatten().flatten().map(|entry| entry.path());
    paths
        .filter(|path| path.file_stem().and_then(|stem| stem.to_str()).is_some_and(is_job))
        .try_for_each(|path| remove_file(&path))
}

/// Writes draws with the `.chain`, `.iteration` and `.draw` columns of R's `posterior` package.
fn save_draws(draws: &Draws, format: DrawFormat, folder: &Path, job: &str) -> Result<()> {
    let counters = [".chain", ".iteration", ".draw"];
    let variables: Vec<&str> = draws.variables().iter().map(String::as_str).collect();
    let header = [&counters[..], &variables].concat();
    let length = draws.chain_length().max(1);
    let rows = draws
        .rows()
        .enumerate()
        .map(|(index, row)| ([index / length, index % length, index].map(|n| n as i64 + 1), row));
    let path = folder.join("draws").join(job);
    match format {
        DrawFormat::Parquet => {
            let mut columns = Columns::new(&header, &counters, &variables);
            rows.for_each(|(counters, row)| columns.push([], counters, row.iter().copied().map(Some)));
            parquet::write(columns, &path.with_extension("parquet"))
        }
        DrawFormat::Csv => {
            let mut file = PendingFile::create(&path.with_extension("csv"))?;
            file.write(csv_line(&header))?;
            for ([chain, iteration, draw], row) in rows {
                let mut line = format!("{chain},{iteration},{draw}");
                for &value in row {
                    line.push(',');
                    push_exact(&mut line, Some(value));
                }
                file.write(line + "\n")?;
            }
            file.finish()
        }
    }
}
