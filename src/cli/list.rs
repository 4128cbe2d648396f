//! `bayesbench list`: the catalog, as text, as the manual's page or as a JSON Schema.

use super::{Context, Outcome, print};
use crate::{ListedEntry, ListedKey, Listing, Result};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Show the keys, formula and citation of this target, method or sampler
    name: Option<String>,
    /// Print the whole catalogue as Markdown
    #[arg(long, conflicts_with = "name")]
    markdown: bool,
    /// Print the JSON Schema of an experiment file
    #[arg(long, conflicts_with_all = ["name", "markdown"])]
    schema: bool,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let listing = context.catalog.listing();
    match &args.name {
        Some(name) => describe(&listing, name)?,
        None if args.schema => print::line(context.catalog.json_schema())?,
        None if args.markdown => print::line(markdown(&listing).trim_end())?,
        None => overview(&listing)?,
    }
    Ok(Outcome::Success)
}

fn overview(listing: &Listing) -> Result<()> {
    for section in &listing.sections {
        let row = |entry: &ListedEntry| vec![format!("  {}", entry.name), entry.summary.to_owned()];
        print::columns(&[section.title, ""], &section.entries.iter().map(row).collect::<Vec<_>>())?;
        print::line("")?;
    }
    print::line(format!("Built-in experiments\n  {}\n", listing.experiments.join("\n  ")))?;
    print::line(format!("Built-in data\n  {}\n", listing.data.join("\n  ")))?;
    print::line("`bayesbench list NAME` shows the keys of a target, method or sampler.")
}

fn describe(listing: &Listing, name: &str) -> Result<()> {
    for (section, entry) in listing.named(name)? {
        print::line(format!("{}: {name}\n\n{}", section.title, prose(entry)))?;
        if !entry.keys.is_empty() {
            print::columns(&KEY_HEADER, &entry.keys.iter().map(key_row).collect::<Vec<_>>())?;
        }
    }
    Ok(())
}

fn prose(entry: &ListedEntry) -> String {
    let citation =
        if entry.citation.is_empty() { String::new() } else { format!("Source: {}", entry.citation) };
    let parts = [entry.summary, entry.details, &citation].into_iter().filter(|part| !part.is_empty());
    parts.map(|part| format!("{}\n\n", part.trim())).collect()
}

const KEY_HEADER: [&str; 4] = ["Key", "Value", "Default", "Meaning"];

fn key_row(key: &ListedKey) -> Vec<String> {
    [key.name, &key.value, key.default, key.meaning].map(str::to_owned).into()
}

fn markdown(listing: &Listing) -> String {
    let mut text = "# Catalogue\n\nEverything that an experiment can name. `bayesbench list --markdown` writes this page.\n\n".to_owned();
    for section in &listing.sections {
        let names: Vec<String> = section.entries.iter().map(|entry| format!("`{}`", entry.name)).collect();
        text += &format!("## {}\n\n{}\n\n", section.title, names.join(", "));
        for entry in &section.entries {
            text += &format!("### {}\n\n{}", entry.name, prose(entry));
            if !entry.keys.is_empty() {
                text += &format!("| {} |\n| --- | --- | --- | --- |\n", KEY_HEADER.join(" | "));
                for row in entry.keys.iter().map(key_row) {
                    let rest: Vec<String> = row[1..].iter().map(|cell| cell.replace('|', "\\|")).collect();
                    text += &format!("| `{}` | {} |\n", row[0], rest.join(" | "));
                }
                text.push('\n');
            }
        }
    }
    text
}
