//! `bayesbench list`: the catalog, as text, as the manual's page or as a JSON Schema.

use super::{Context, Outcome, print};
use crate::catalog::{About, Catalog, Kind, Param, Presence};
use crate::data::DataFile;
use crate::error::{Error, Result, unknown_name};
use crate::experiment::{ExperimentFile, json_schema};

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
    let sections = sections(&context.catalog);
    match &args.name {
        Some(name) => describe(&sections, name)?,
        None if args.schema => print::line(json_schema(&context.catalog))?,
        None if args.markdown => print::line(markdown(&sections).trim_end())?,
        None => overview(&sections)?,
    }
    Ok(Outcome::Success)
}

type Section = (&'static str, Vec<&'static About>);

fn sections(catalog: &Catalog) -> [Section; 3] {
    [
        ("Families of targets", catalog.families.iter().map(|family| &family.about).collect()),
        ("Methods", catalog.methods.iter().map(|method| &method.about).collect()),
        ("Samplers", catalog.samplers.iter().map(|sampler| &sampler.about).collect()),
    ]
}

fn overview(sections: &[Section]) -> Result<()> {
    for (title, entries) in sections {
        let rows: Vec<_> =
            entries.iter().map(|about| vec![format!("  {}", about.name), about.summary.to_owned()]).collect();
        print::columns(&[title, ""], &rows)?;
        print::line("")?;
    }
    let experiments: Vec<String> = ExperimentFile::builtin().map(|source| source.stem).collect();
    print::line(format!("Built-in experiments\n  {}\n", experiments.join("\n  ")))?;
    print::line(format!(
        "Built-in data\n  {}\n",
        DataFile::builtin_names().collect::<Vec<_>>().join("\n  ")
    ))?;
    print::line("`bayesbench list NAME` shows the keys of a target, method or sampler.")
}

fn describe(sections: &[Section], name: &str) -> Result<()> {
    let all = || sections.iter().flat_map(|(title, entries)| entries.iter().map(move |about| (title, about)));
    if !all().any(|(_, about)| about.name == name) {
        return Err(Error::input(unknown_name("name", name, all().map(|(_, about)| about.name))));
    }
    for (title, about) in all().filter(|(_, about)| about.name == name) {
        print::line(format!("{title}: {name}\n\n{}", prose(about)))?;
        if !about.params.is_empty() {
            print::columns(&KEY_HEADER, &about.params.iter().map(key_row).collect::<Vec<_>>())?;
        }
    }
    Ok(())
}

fn prose(about: &About) -> String {
    let citation =
        if about.citation.is_empty() { String::new() } else { format!("Source: {}", about.citation) };
    [about.summary, about.details, &citation]
        .iter()
        .filter(|part| !part.is_empty())
        .map(|part| format!("{}\n\n", part.trim()))
        .collect()
}

const KEY_HEADER: [&str; 4] = ["Key", "Value", "Default", "Meaning"];

fn key_row(param: &Param) -> Vec<String> {
    let kind = match param.kind {
        Kind::Count => "whole number",
        Kind::Real => "number",
        Kind::Positive => "positive number",
        Kind::Reals => "numbers in text",
        Kind::Flag => "true or false",
        Kind::Text => "text",
        Kind::Choice(words) => &words.join(", "),
        Kind::File => "file",
        Kind::Sampler => "sampler",
        Kind::Samplers => "list of samplers",
        Kind::Command => "list of arguments",
    };
    let default = match param.presence {
        Presence::Required => "(required)",
        Presence::Optional => "",
        Presence::Default(value) => value,
    };
    [param.name, kind, default, param.help].map(str::to_owned).into()
}

fn markdown(sections: &[Section]) -> String {
    let mut text = "# Catalogue\n\nEverything that an experiment can name. `bayesbench list --markdown` writes this page.\n\n".to_owned();
    for (title, entries) in sections {
        let names: Vec<String> = entries.iter().map(|about| format!("`{}`", about.name)).collect();
        text += &format!("## {title}\n\n{}\n\n", names.join(", "));
        for about in entries {
            text += &format!("### {}\n\n{}", about.name, prose(about));
            if !about.params.is_empty() {
                text += &format!("| {} |\n| --- | --- | --- | --- |\n", KEY_HEADER.join(" | "));
                for row in about.params.iter().map(key_row) {
                    let rest: Vec<String> = row[1..].iter().map(|cell| cell.replace('|', "\\|")).collect();
                    text += &format!("| `{}` | {} |\n", row[0], rest.join(" | "));
                }
                text.push('\n');
            }
        }
    }
    text
}
