//! The built-in experiments cover the publications.

use std::collections::BTreeSet;

use crate::support::{Scratch, files_under, repository};

#[test]
fn every_built_in_experiment_is_valid_at_both_sizes_and_named_as_its_file() {
    let scratch = Scratch::with(&[]);
    let stems: BTreeSet<String> = experiments().map(|(stem, _)| stem).collect();
    for flags in ["", "--quick"] {
        let listing = scratch.succeed(&format!("reproduce --dry-run {flags}")).stdout;
        let names = listing.lines().skip(1).map(|line| line.split(' ').next().unwrap().to_owned());
        assert_eq!(names.collect::<BTreeSet<_>>(), stems);
    }
}

fn experiments() -> impl Iterator<Item = (String, toml::Table)> {
    let files = files_under(&repository().join("experiments")).into_iter();
    files.filter(|path| path.extension().is_some_and(|extension| extension == "toml")).map(|path| {
        (
            path.file_stem().unwrap().to_str().unwrap().to_owned(),
            std::fs::read_to_string(path).unwrap().parse().unwrap(),
        )
    })
}

#[test]
fn every_numbered_table_and_figure_is_regenerated_or_said_to_be_unavailable() {
    let mut covered = BTreeSet::new();
    for (_, experiment) in experiments() {
        let source = experiment.get("source").and_then(toml::Value::as_str).unwrap_or_default();
        let sections = |key: &str| experiment.get(key).and_then(toml::Value::as_array).into_iter().flatten();
        let unavailable = sections("claim").filter(|claim| claim.get("unavailable").is_some());
        for locator in sections("table")
            .chain(sections("plot"))
            .chain(unavailable)
            .filter_map(|section| section.get("locator")?.as_str())
        {
            covered.insert(format!(
                "{}: {}",
                source.split([' ', ',']).next().unwrap(),
                locator.split(',').next().unwrap()
            ));
        }
    }
    for (author, prefix, last) in [
        ("Grigsby", "Figure 4.", 8),
        ("Grigsby", "Figure 5.", 2),
        ("Grigsby", "Figure 6.", 1),
        ("Grigsby", "Figure 7.", 2),
        ("Grigsby", "Table 2.", 1),
        ("Grigsby", "Table 4.", 1),
        ("Grigsby", "Table 5.", 3),
        ("Grigsby", "Table 6.", 2),
        ("Grigsby", "Table 7.", 4),
        ("Grigsby", "Table 8.", 4),
        ("King", "Figure 1.", 7),
        ("King", "Figure 2.", 17),
        ("King", "Table 2.", 3),
        ("Berger", "Figure ", 1),
        ("Berger", "Table ", 1),
        ("Nicholls", "Figure ", 2),
    ] {
        for item in (1..=last).map(|number| format!("{author}: {prefix}{number}")) {
            assert!(covered.contains(&item), "{item} is missing");
        }
    }
}
