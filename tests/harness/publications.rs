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
