//! The manual's experiments and commands work, and its generated pages are current.

use std::path::PathBuf;

use crate::support::{Scratch, files_under, repository};

fn pages() -> Vec<(PathBuf, String)> {
    let paths = files_under(&repository().join("docs")).into_iter().chain([repository().join("README.md")]);
    let pages = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// Each fenced block's info string and body.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// Words as a shell splits them, given double quotes and comments.
fn words(line: &str) -> Vec<String> {
    let parts = line.split(" #").next().unwrap().split('"').enumerate();
    let split = |(index, part): (usize, &str)| match index % 2 {
        0 => part.split_whitespace().map(str::to_owned).collect(),
        _ => vec![part.to_owned()],
    };
    parts.flat_map(split).collect()
}

/// A block whose info string names a file, as in ```` ```csv trial.csv ````, is saved under that name.
/// Any other `toml` block is run; one without targets is first added to the page's last experiment.
/// Blocks marked `console` need a cluster or much time, and are left out.
#[test]
fn every_experiment_and_command_of_the_manual_runs() {
    let mut runs = 0;
    for (path, page) in pages() {
        let (scratch, mut experiment) = (Scratch::with(&[]), "");
        for (info, body) in blocks(&page) {
            println!("{}:\n{body}", path.display());
            match info.split_once(' ') {
                Some((_, file)) => scratch.write(file, format!("{body}\n")),
                None if info == "toml" => {
                    let is_whole = body.contains("[[target]]");
                    scratch
                        .write("block.toml", format!("{}\n{body}", if is_whole { "" } else { experiment }));
                    scratch.succeed("run block.toml --quick --out blocks");
                    experiment = if is_whole { body } else { experiment };
                    runs += 1;
                }
                None if info == "sh" => {
                    for line in
                        body.replace("\\\n", "").lines().filter_map(|line| line.strip_prefix("bayesbench "))
                    {
                        crate::support::Ran::from(scratch.command("").args(words(line)).output().unwrap())
                            .exits(0);
                        runs += 1;
                    }
                }
                None => {}
            }
        }
    }
    assert!(runs > 20, "only {runs} examples were found");
}

#[test]
fn the_generated_pages_are_current() {
    let scratch = Scratch::with(&[]);
    for (flag, file) in [("--markdown", "docs/catalogue.md"), ("--schema", "docs/experiment.schema.json")] {
        let stored = std::fs::read_to_string(repository().join(file)).unwrap().replace('\r', "");
        assert!(
            scratch.succeed(&format!("list {flag}")).stdout == stored,
            "run: bayesbench list {flag} > {file}"
        );
    }
}

#[test]
fn links_lead_somewhere() {
    for (path, page) in pages() {
        let prose: String = page.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        // The packaged crate has no results.
        for target in targets.filter(|target| {
            !target.contains("://") && (repository().join("results").exists() || !target.contains("results/"))
        }) {
            assert!(path.parent().unwrap().join(target).exists(), "{}: {target}", path.display());
        }
    }
}
