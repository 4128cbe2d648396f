//! The lazy grid of jobs, and the identity of each.

use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::axes::Axes;
use super::selection::Condition;
use crate::catalog::{Family, Method, Settings};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::numerics::StreamKey;

/// The columns that name a job's entries, before those of its keys.
pub const NAME_COLUMNS: [&str; 4] = ["family", "target_label", "method", "method_label"];
/// The harness's other columns, which no key may take.
const RESERVED_COLUMNS: &str = "job replicate quantity stem index value std_error truth error status \
    mean sd bias rmse coverage replicates failures flagged cpu_seconds cpu_mse";

/// One `[[target]]` section.
#[derive(Debug)]
pub struct TargetEntry {
    pub family: &'static Family,
    pub label: Option<Arc<str>>,
    pub axes: Axes,
}

/// One `[[method]]` section.
#[derive(Debug)]
pub struct MethodEntry {
    pub method: &'static Method,
    pub label: Option<Arc<str>>,
    pub axes: Axes,
    pub replicates: u64,
    pub when: Vec<Condition>,
}

/// A column of the results that holds one key of the targets or of the methods.
#[derive(Debug)]
struct KeyColumn {
    name: String,
    key: String,
}

/// Every job of an experiment.
#[derive(Debug)]
pub struct Grid {
    pub seed: u64,
    pub targets: Vec<Arc<TargetEntry>>,
    pub methods: Vec<Arc<MethodEntry>>,
    target_columns: Vec<KeyColumn>,
    method_columns: Vec<KeyColumn>,
}

/// One target of the grid. While its jobs are in flight, they share what was built for it.
pub struct TargetPoint {
    pub entry: Arc<TargetEntry>,
    index: u64,
    key: StreamKey,
    built: OnceLock<Result<Arc<BuiltTarget>>>,
}

pub struct BuiltTarget {
    pub settings: Settings,
    pub target: Box<dyn Truth>,
}

/// One target with one method: the jobs that differ in their replicate alone.
#[derive(Clone)]
pub struct Group {
    pub target: Arc<TargetPoint>,
    pub method: Arc<MethodEntry>,
    method_index: u64,
    key: StreamKey,
}

/// A job's identity: a hash of its settings, the contents of its data, the seed and the replicate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct JobId([u8; 16]);

impl JobId {
    pub fn of(key: StreamKey) -> Self {
        Self(std::array::from_fn(|i| key.0[i]))
    }

    /// The leading 64 bits, which results show and which decide the shard.
    pub fn number(self) -> u64 {
        u64::from_be_bytes(std::array::from_fn(|i| self.0[i]))
    }
}

impl Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The letter keeps a spreadsheet from reading an identity such as 12e45 as a number.
        write!(f, "j{:016x}", self.number())
    }
}

impl Grid {
    pub fn new(seed: u64, targets: Vec<TargetEntry>, methods: Vec<MethodEntry>) -> Self {
        let reserved = || RESERVED_COLUMNS.split_whitespace().chain(NAME_COLUMNS);
        let target_keys: BTreeSet<&str> =
            targets.iter().flat_map(|entry| entry.axes.written_keys()).collect();
        let method_keys: BTreeSet<&str> =
            methods.iter().flat_map(|entry| entry.axes.written_keys()).collect();
        let column = |key: &str, prefix: &str, taken: bool| {
            let prefix = if taken || reserved().any(|name| name == key) { prefix } else { "" };
            KeyColumn { name: format!("{prefix}{key}"), key: key.to_owned() }
        };
        let target_columns = target_keys.iter().map(|key| column(key, "target_", false)).collect();
        let method_columns =
            method_keys.iter().map(|key| column(key, "method_", target_keys.contains(key))).collect();
        let (targets, methods) =
            (targets.into_iter().map(Arc::new).collect(), methods.into_iter().map(Arc::new).collect());
        Self { seed, targets, methods, target_columns, method_columns }
    }

    /// The names of the columns that describe a group: [`NAME_COLUMNS`], then the keys.
    pub fn columns(&self) -> Vec<&str> {
        let keys = self.target_columns.iter().chain(&self.method_columns);
        NAME_COLUMNS.into_iter().chain(keys.map(|column| column.name.as_str())).collect()
    }

    /// The columns that `when` may test.
    pub fn target_columns(&self) -> impl Iterator<Item = &str> + Clone {
        NAME_COLUMNS[..2].iter().copied().chain(self.target_columns.iter().map(|column| column.name.as_str()))
    }

    /// A group's text in each of the [`columns`](Self::columns); empty where it has no such key.
    pub fn cells<'a>(&'a self, group: &'a Group) -> impl Iterator<Item = &'a str> {
        let (target, method) = (&group.target.entry, &group.method);
        let (family, name) = (target.family.about.name, method.method.about.name);
        let names = [
            family,
            target.label.as_deref().unwrap_or(family),
            name,
            method.label.as_deref().unwrap_or(name),
        ];
        let of_target =
            self.target_columns.iter().map(|column| cell(&target.axes, group.target.index, &column.key));
        let of_method =
            self.method_columns.iter().map(|column| cell(&method.axes, group.method_index, &column.key));
        names.into_iter().chain(of_target).chain(of_method)
    }

    /// A group in words, for messages.
    pub fn describe(&self, group: &Group) -> String {
        let cells: Vec<&str> = self.cells(group).collect();
        let keys = self
            .columns()
            .into_iter()
            .zip(&cells)
            .skip(NAME_COLUMNS.len())
            .filter(|(_, text)| !text.is_empty());
        let keys: String = keys.map(|(name, text)| format!(", {name} = {text}")).collect();
        format!("{} on {}{keys}", cells[3], cells[1])
    }

    /// Whether a method's `when` admits a target.
    pub fn admits(&self, method: &MethodEntry, target: &TargetEntry, index: u64) -> bool {
        method.when.iter().all(|condition| {
            let family = target.family.about.name;
            condition.admits(
                match self.target_columns.iter().find(|column| column.name == condition.column.name) {
                    Some(column) => cell(&target.axes, index, &column.key),
                    None if condition.column.name == "family" => family,
                    None => target.label.as_deref().unwrap_or(family),
                },
            )
        })
    }

    /// The number of jobs that each method has, counted without making them.
    pub fn jobs_by_method(&self) -> impl Iterator<Item = u64> {
        self.methods.iter().map(|method| {
            let admitted = |target: &Arc<TargetEntry>| match method.when.as_slice() {
                [] => target.axes.len(),
                _ => {
                    (0..target.axes.len()).filter(|&index| self.admits(method, target, index)).count() as u64
                }
            };
            self.targets.iter().map(admitted).sum::<u64>() * method.axes.len() * method.replicates
        })
    }

    /// Every group, in the file's order.
    pub fn groups(self: &Arc<Self>) -> impl Iterator<Item = Group> + Send + use<> {
        let (grid, seed) = (self.clone(), self.seed);
        let points = self.targets.clone().into_iter().flat_map(move |entry| {
            (0..entry.axes.len()).map(move |index| Arc::new(TargetPoint::new(entry.clone(), index, seed)))
        });
        points.flat_map(move |target| {
            let admitted =
                grid.methods.iter().filter(|method| grid.admits(method, &target.entry, target.index));
            admitted.cloned().collect::<Vec<_>>().into_iter().flat_map(move |method| {
                let target = target.clone();
                (0..method.axes.len()).map(move |method_index| Group {
                    key: target.key.child(method.axes.canonical(method_index)),
                    target: target.clone(),
                    method: method.clone(),
                    method_index,
                })
            })
        })
    }
}

fn cell<'a>(axes: &'a Axes, index: u64, key: &str) -> &'a str {
    axes.cells(index).find(|(name, _)| *name == key).map_or("", |(_, text)| text)
}

impl TargetPoint {
    pub fn new(entry: Arc<TargetEntry>, index: u64, seed: u64) -> Self {
        let key = StreamKey::from_seed(seed).child(entry.axes.canonical(index));
        Self { entry, index, key, built: OnceLock::new() }
    }

    /// The target of a replicate. Simulated data are keyed by the target and the replicate alone.
    pub fn build(&self, replicate: u64) -> Result<Arc<BuiltTarget>> {
        let build = || {
            let settings = self.entry.axes.settings(self.index)?;
            let target =
                self.entry.family.build(&settings, self.key.child("data").child(replicate.to_le_bytes()))?;
            Ok::<_, Error>(Arc::new(BuiltTarget { settings, target }))
        };
        if self.entry.family.is_simulated() { build() } else { self.built.get_or_init(build).clone() }
    }
}

impl Group {
    pub fn replicates(&self) -> std::ops::RangeInclusive<u64> {
        1..=self.method.replicates
    }

    /// The key of one job's random streams.
    pub fn key(&self, replicate: u64) -> StreamKey {
        self.key.child(replicate.to_le_bytes())
    }

    pub fn id(&self, replicate: u64) -> JobId {
        JobId::of(self.key(replicate))
    }

    pub fn method_settings(&self) -> Result<Settings> {
        self.method.axes.settings(self.method_index)
    }
}
