//! Reads the `[[target]]` and `[[method]]` sections into a grid, and checks it before any work.

use super::axes::Axes;
use super::document::{Node, Table};
use super::grid::{Grid, MethodEntry, TargetEntry, TargetPoint};
use super::keys;
use super::selection::Condition;
use super::values::{Reader, find};
use crate::catalog::{About, Family, Method};
use crate::error::{Error, Result, unknown_name};

/// The most jobs that one experiment may have.
pub const MAX_JOBS: u64 = 100_000_000;
/// Of an entry with more combinations, an even sample of this size is checked beforehand.
const MAX_CHECKED: u64 = 2000;

pub fn read_grid(document: &Table, seed: u64, reader: &mut Reader<'_>) -> Result<Grid> {
    let replicates = document.read("replicates", read_replicates)?.unwrap_or(1);
    let catalog = reader.catalog;
    let targets = sections(document, "target", "family", &catalog.families, |family| &family.about)?;
    let targets = targets.iter().map(|(family, table)| read_target(family, table, reader));
    let targets = targets.collect::<Result<Vec<_>>>()?;
    let methods = sections(document, "method", "name", &catalog.methods, |method| &method.about)?;
    let methods = methods.iter().map(|(method, table)| read_method(method, table, replicates, reader));
    let methods = methods.collect::<Result<Vec<_>>>()?;
    for (section, count) in [("target", targets.len()), ("method", methods.len())] {
        if count == 0 {
            return Err(document.place.error(format!("an experiment needs at least one [[{section}]]")));
        }
    }
    let target_count: f64 = targets.iter().map(|entry| entry.axes.len() as f64).sum();
    let runs: f64 = methods.iter().map(|entry| entry.axes.len() as f64 * entry.replicates as f64).sum();
    if target_count * runs > MAX_JOBS as f64 {
        let jobs = target_count * runs;
        return Err(document.place.error(format!(
            "the grid has {jobs:.0} jobs, past the limit of {MAX_JOBS}; split the experiment"
        )));
    }
    let grid = Grid::new(seed, targets, methods);
    check_conditions(&grid)?;
    Ok(grid)
}

/// Builds the targets and checks the methods' settings, so that mistakes show before any job runs.
pub fn check_settings(grid: &Grid) -> Result<()> {
    let sample = |axes: &Axes| (0..axes.len()).step_by(axes.len().div_ceil(MAX_CHECKED) as usize);
    // Anything else is the job's to report, as a skip or a failure.
    let mistake = |axes: &Axes, error: Option<Error>| match error {
        Some(error @ (Error::Input(_) | Error::Setting { .. })) => Err(axes.locate(error)),
        _ => Ok(()),
    };
    for entry in &grid.targets {
        for index in sample(&entry.axes) {
            let point = TargetPoint::new(entry.clone(), index, grid.seed);
            mistake(&entry.axes, crate::error::catch_panic(|| point.build(1)).err())?;
        }
    }
    for entry in &grid.methods {
        sample(&entry.axes).try_for_each(|index| mistake(&entry.axes, entry.axes.settings(index).err()))?;
    }
    Ok(())
}

/// Each section with the catalog entry that it names. A section that lists several names becomes
/// one for each, without the keys that only the others take.
fn sections<T>(
    document: &Table,
    section: &str,
    name_key: &str,
    entries: &[&'static T],
    about: fn(&T) -> &About,
) -> Result<Vec<(&'static T, Table)>> {
    let takes = |entry: &T, key: &str| about(entry).params.iter().any(|param| param.name == key);
    let what = if name_key == "name" { section } else { name_key };
    let mut found = Vec::new();
    for table in document.read_each(section, Node::table)? {
        table.require(name_key)?;
        let named = table.read_each(name_key, |node| find(entries, about, what, node))?;
        for &entry in &named {
            let mut own = table.clone();
            own.nodes
                .retain(|node| takes(entry, &node.key) || !named.iter().any(|other| takes(other, &node.key)));
            found.push((entry, own));
        }
    }
    Ok(found)
}

fn read_replicates(node: &Node) -> Result<u64> {
    Ok(node.count(1, MAX_JOBS as usize)? as u64)
}

fn read_target(family: &'static Family, table: &Table, reader: &mut Reader<'_>) -> Result<TargetEntry> {
    let own_keys: Vec<_> = keys::names(&[keys::TARGET]).collect();
    let axes = Axes::read(&family.about, table, &own_keys, reader)?;
    Ok(TargetEntry { family, label: table.read("label", Node::text)?.map(Into::into), axes })
}

fn read_method(
    method: &'static Method,
    table: &Table,
    replicates: u64,
    reader: &mut Reader<'_>,
) -> Result<MethodEntry> {
    let own_keys: Vec<_> = keys::names(&[keys::METHOD]).collect();
    let axes = Axes::read(&method.about, table, &own_keys, reader)?;
    let full = table.read("replicates", read_replicates)?.unwrap_or(replicates);
    let quick = table.read("quick", |node| node.table()?.read("replicates", read_replicates))?.flatten();
    Ok(MethodEntry {
        method,
        label: table.read("label", Node::text)?.map(Into::into),
        axes,
        replicates: if reader.quick { quick.unwrap_or((full / 5).max(2).min(full)) } else { full },
        when: table.read("when", Condition::read_all)?.unwrap_or_default(),
    })
}

fn check_conditions(grid: &Grid) -> Result<()> {
    for (method, jobs) in grid.methods.iter().zip(grid.jobs_by_method()) {
        for Condition { column, .. } in &method.when {
            if !grid.target_columns().any(|name| name == column.name) {
                return Err(column.place.error(unknown_name(
                    "target column",
                    &column.name,
                    grid.target_columns(),
                )));
            }
        }
        if let (0, Some(condition)) = (jobs, method.when.first()) {
            return Err(condition.column.place.error("`when` matches no target"));
        }
    }
    Ok(())
}
