//! CODA, as JAGS and BUGS write it: an index that gives each variable's lines, and a file for each
//! chain with an iteration and a value on every line.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::recording::{Chain, Origin, Recording, check_size};
use crate::data::DataFile;
use crate::data::number::Marks;
use crate::data::row::{Place, quote};
use crate::error::Result;

const MOST_BYTES: u64 = 1 << 30;

/// A file to read, with its chains if it is a CODA index.
type Group<'a> = (&'a DataFile, Option<Vec<&'a DataFile>>);

/// Gives each index its chains: those named with it, or else those that lie beside it.
pub fn group(files: Vec<&DataFile>) -> Result<Vec<Group<'_>>> {
    let (mut groups, mut chains) = (Vec::new(), Vec::new());
    for file in files {
        let head = decode(&file.head(1024)?);
        match head.lines().find(|line| !line.trim().is_empty()) {
            Some(line) if entry(line).is_some_and(|(_, lines)| lines.start == 0) => {
                groups.push((file, Some(file.companions().iter().collect::<Vec<_>>())));
            }
            Some(line) if draw(line).is_ok() => chains.push(file),
            _ => groups.push((file, None)),
        }
    }
    let mut indexes: Vec<_> = groups.iter_mut().filter_map(|(_, chains)| chains.as_mut()).collect();
    if let [only] = &mut indexes[..] {
        if !chains.is_empty() {
            **only = chains;
        }
    } else if let Some(stray) = chains
        .iter()
        .find(|chain| !indexes.iter().any(|own| own.iter().any(|other| other.hash() == chain.hash())))
    {
        return Err(stray.error(
            "the first row holds numbers; add a header that names the columns, or if this is a CODA chain, name its index",
        ));
    }
    Ok(groups)
}

pub fn read(index: &DataFile, files: &[&DataFile]) -> Result<Recording> {
    if files.is_empty() {
        return Err(index.error(
            "this is a CODA index, but no chain such as `CODAchain1.txt` lies beside it; name its chains too",
        ));
    }
    let mut next = 0;
    let (names, spans): (Vec<String>, Vec<Range<usize>>) = parse_lines(index, |line| match entry(line) {
        Some((name, lines)) if lines.start == std::mem::replace(&mut next, lines.end) => {
            Ok((name.to_owned(), lines))
        }
        Some((name, _)) => {
            Err(format!("the lines of {} do not follow those of the variable before it", quote(name)))
        }
        None => Err(format!("{} is not a variable's name with its first and last lines", quote(line))),
    })?
    .into_iter()
    .unzip();
    let longest = spans.iter().map(Range::len).max().unwrap_or(0);
    check_size(index, names.len(), longest.saturating_mul(files.len()))?;
    let mut chains = Vec::new();
    for (position, file) in files.iter().enumerate() {
        if let Some(twin) = files[..position].iter().find(|earlier| earlier.hash() == file.hash()) {
            return Err(file.error(format!(
                "it holds the same draws as {}, which would double the effective sizes",
                twin.name()
            )));
        }
        let draws = parse_lines(file, draw)?;
        if draws.len() != next {
            return Err(file.error(format!(
                "it has {} lines, but {} lists {next}",
                draws.len(),
                index.name()
            )));
        }
        let blocks: Vec<&[(u64, f64)]> = spans.iter().map(|span| &draws[span.clone()]).collect();
        if let Some(bad) = blocks.iter().position(|block| !block.is_sorted_by(|a, b| a.0 < b.0)) {
            let name = quote(&names[bad]);
            return Err(file.error(format!(
                "the iterations of {name} do not rise, so {} is not its index",
                index.name()
            )));
        }
        let chain = Chain { origin: Origin::new(file, None), columns: at_shared_iterations(&blocks) };
        if chain.len() == 0 {
            return Err(file.error("there is no iteration at which every variable was monitored"));
        }
        if chain.len() < longest {
            index.note([format!(
                "kept the {} iterations, of {longest}, at which every variable was monitored",
                chain.len()
            )]);
        }
        chains.push(chain);
    }
    Recording::new(index, names, chains)
}

/// A monitor may start late, or thin its draws more than the others.
fn at_shared_iterations(blocks: &[&[(u64, f64)]]) -> Vec<Vec<f64>> {
    let mut monitors = HashMap::<u64, usize>::new();
    blocks.iter().copied().flatten().for_each(|(iteration, _)| *monitors.entry(*iteration).or_default() += 1);
    let shared: HashSet<u64> =
        monitors.into_iter().filter(|(_, count)| *count == blocks.len()).map(|(at, _)| at).collect();
    blocks
        .iter()
        .map(|block| block.iter().filter(|draw| shared.contains(&draw.0)).map(|draw| draw.1).collect())
        .collect()
}

fn decode(bytes: &[u8]) -> String {
    encoding_rs::UTF_8.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n").replace(['\0', '\u{1a}'], "")
}

fn parse_lines<T>(file: &DataFile, mut parse: impl FnMut(&str) -> Result<T, String>) -> Result<Vec<T>> {
    let (bytes, place) = (file.head(MOST_BYTES + 1)?, Place { file: file.name().to_owned(), unit: "line" });
    if bytes.len() as u64 > MOST_BYTES {
        return Err(file.error("a CODA file may hold 1 GB at most; thin the draws"));
    }
    let text = decode(&bytes);
    let filled = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    filled.map(|(line, number)| parse(line).map_err(|cause| place.at_line(number, cause))).collect()
}

/// A line of an index: the variable, and its lines counted from 0.
fn entry(line: &str) -> Option<(&str, Range<usize>)> {
    let (rest, last) = line.trim().rsplit_once(char::is_whitespace)?;
    let (name, first) = rest.trim_end().rsplit_once(char::is_whitespace)?;
    let (name, lines) =
        (name.trim_end().trim_matches('"'), first.parse::<usize>().ok()?.checked_sub(1)?..last.parse().ok()?);
    let is_name =
        name.starts_with(char::is_alphabetic) && name.split('[').next()?.split_whitespace().count() == 1;
    (is_name && !lines.is_empty()).then_some((name, lines))
}

/// A line of a chain: the iteration and the value.
fn draw(line: &str) -> Result<(u64, f64), String> {
    let mut words = line.split_whitespace();
    match (words.next().and_then(|word| word.parse().ok()), words.next(), words.next()) {
        (Some(iteration), Some(value), None) => Ok((iteration, Marks::LIKELY_POINT.parse(value)?)),
        _ => Err(format!("{} is not an iteration and a value", quote(line))),
    }
}
