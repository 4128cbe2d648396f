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

#[test]
fn the_manual_maps_every_experiment_of_a_publication_and_names_no_other() {
    let page = std::fs::read_to_string(repository().join("docs/publications.md")).unwrap();
    let named: BTreeSet<&str> = page.split('`').skip(1).step_by(2).collect();
    let stems: Vec<String> = experiments().map(|(stem, _)| stem).collect();
    let is_of_a_publication = |name: &str| {
        ["grigsby-", "king-ross-", "berger-", "nicholls-", "jump-"].iter().any(|to| name.starts_with(to))
    };
    for stem in stems.iter().filter(|stem| is_of_a_publication(stem)) {
        assert!(named.contains(stem.as_str()), "docs/publications.md lacks `{stem}`");
    }
    let methods = Scratch::with(&[]).succeed("list --markdown").stdout;
    for name in named.into_iter().filter(|name| is_of_a_publication(name)) {
        let is_known = stems.iter().any(|stem| stem == name) || methods.contains(&format!("### {name}\n"));
        assert!(is_known, "docs/publications.md names `{name}`, which does not exist");
    }
}

#[test]
fn no_simulation_error_is_assumed_and_every_correction_has_a_finding() {
    for (stem, experiment) in experiments() {
        for claim in experiment.get("claim").and_then(toml::Value::as_array).into_iter().flatten() {
            let rows = claim.get("rows").and_then(toml::Value::as_array);
            for row in rows.map_or(std::slice::from_ref(claim), Vec::as_slice) {
                let has = |key: &str| row.get(key).or(claim.get(key)).is_some();
                assert!(!has("printed_error"), "{stem}: measure the error with `rerun`: {row}");
                assert!(has("finding") || !has("corrected"), "{stem}: name the finding: {row}");
            }
        }
    }
}
