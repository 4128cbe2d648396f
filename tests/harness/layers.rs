//! Imports point down the table in `docs/architecture.md` and form no cycle, and only `cli/` prints.

use std::collections::{BTreeMap, BTreeSet};

use crate::imports::{Module, Sources};
use crate::support::repository;

#[track_caller]
fn assert_none(faults: impl IntoIterator<Item = String>) {
    let faults = Vec::from_iter(faults.into_iter().collect::<BTreeSet<_>>());
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn imports_point_one_way() {
    let page = std::fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `")?.split_once("/`"));
    let layers: Vec<(&str, &str)> = rows.filter(|(name, _)| *name != "src").collect();
    let position = |name: &str| layers.iter().position(|(layer, _)| *layer == name);
    let sources = Sources::read();
    assert_none(
        sources
            .code
            .keys()
            .filter(|module| module.len() > 1 && position(&module[0]).is_none())
            .map(|module| format!("{}/ is not in the table", module[0])),
    );

    let is_allowed = |from: &str, to: &str| match (position(from), position(to)) {
        (_, None) => true,
        _ if from == to || to == "numerics" => true,
        (Some(from), Some(position)) if from < position => {
            let may_use = layers[from].1.rsplit('|').nth(1).unwrap();
            ["public library", "the rows below", &format!("`{to}`")]
                .iter()
                .any(|words| may_use.contains(words))
        }
        _ => false,
    };
    let imports = sources.imports();
    assert!(imports.len() > 1000, "only {} imports were found", imports.len());
    let upward = imports.iter().filter(|(from, to, _)| !to.is_empty() && !is_allowed(&from[0], &to[0]));
    assert_none(upward.map(|(from, to, _)| format!("{} uses {}", from.join("/"), to.join("/"))));
}

#[test]
fn the_commands_use_only_the_public_library() {
    let sources = Sources::read();
    let imports = sources.imports();
    let outward = imports.iter().filter(|(from, to, _)| from[0] == "cli" && to.first() != from.first());
    let private = outward.filter(|(_, to, name)| !to.is_empty() && !sources.is_public(name));
    assert_none(private.map(|(from, to, name)| format!("{} uses {}::{name}", from.join("/"), to.join("::"))));
}

#[test]
fn only_the_commands_print_or_handle_signals() {
    let forbidden = [
        "println!",
        "print!",
        "dbg!",
        "io::stdout",
        "io::stderr",
        "indicatif",
        "ctrlc",
        "sigaction",
        "process::exit",
    ];
    let sources = Sources::read();
    let library = sources.code.iter().filter(|(module, _)| module.first().is_none_or(|layer| layer != "cli"));
    assert_none(library.flat_map(|(module, code)| {
        let found = forbidden.iter().filter(|word| code.contains(**word));
        found.map(move |word| format!("{} has {word}", module.join("/")))
    }));
}

/// A subfolder counts as one file of its folder. What `mod.rs` itself defines is open to all.
#[test]
fn the_files_of_a_folder_form_no_cycle() {
    let mut uses: BTreeMap<Module, BTreeSet<Module>> = BTreeMap::new();
    for (from, to, _) in Sources::read().imports() {
        if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
            uses.entry(from[..=fork].to_vec()).or_default().insert(to[..=fork].to_vec());
        }
    }
    let reach = |start: &Module| {
        let (mut reached, mut ahead) =
            (BTreeSet::new(), Vec::from_iter(uses.keys().filter(|key| *key == start)));
        while let Some(module) = ahead.pop() {
            ahead.extend(uses.get(module).into_iter().flatten().filter(|&next| reached.insert(next)));
        }
        reached
    };
    assert_none(uses.keys().filter(|module| reach(module).contains(module)).map(|module| {
        let cycle = reach(module).into_iter().filter(|other| reach(other).contains(module));
        format!("a cycle: {}", cycle.map(|other| other.join("/")).collect::<Vec<_>>().join(", "))
    }));
}
