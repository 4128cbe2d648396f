//! Writes draws for other tools to read.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::numerics::Draws;
use crate::store::PendingFile;

/// How a file of draws is laid out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DrawsLayout {
    /// One CSV file, with the `.chain`, `.iteration` and `.draw` columns of R's `posterior` package.
    Table,
    /// A file for each chain as CmdStan writes them, for ArviZ's `from_cmdstan`: `NAME_1.csv` and so on.
    StanCsv,
}

/// Finds out before sampling that the draws could not be written, or would replace an input.
pub fn check_destination<'a>(out: &Path, mut inputs: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    let whole = out.canonicalize().ok();
    let problem = if out.is_dir() || out.file_name().is_none() {
        "is a folder; name a file"
    } else if whole.is_some() && inputs.any(|input| input.canonicalize().ok() == whole) {
        "is one of the inputs"
    } else {
        return PendingFile::create(out).map(drop).map_err(Error::input);
    };
    Err(Error::input(format!("cannot write the draws: {} {problem}", out.display())))
}

pub fn write_draws(draws: &Draws, out: &Path, layout: DrawsLayout) -> Result<Vec<PathBuf>> {
    let (length, names) = (draws.chain_length(), draws.variables());
    if layout == DrawsLayout::Table {
        let header: Vec<String> = names
            .iter()
            .map(|name| if name.contains(',') { format!("\"{name}\"") } else { name.clone() })
            .collect();
        let rows = draws
            .rows()
            .enumerate()
            .map(|(i, row)| (format!("{},{},{}", i / length + 1, i % length + 1, i + 1), row));
        return write(out, format!(".chain,.iteration,.draw,{}", header.join(",")), rows)
            .map(|path| vec![path]);
    }
    // The log density is the last variable, and Stan's first column.
    let last = names.len() - 1;
    let dotted: Vec<String> =
        names[..last].iter().map(|name| name.replace(['[', ','], ".").replace(']', "")).collect();
    let chain = |chain: usize| {
        let path = out.with_file_name(format!(
            "{}_{}.csv",
            out.file_stem().unwrap_or_default().display(),
            chain + 1
        ));
        let header = format!(
            "# written by bayesbench\n# method = sample\n#   sample\n#     num_samples = {length}\n#     num_warmup = 0\n\
             #     save_warmup = 0\n#     thin = 1\n# id = {}\n{},{}",
            chain + 1,
            names[last],
            dotted.join(",")
        );
        let rows = draws
            .rows()
            .skip(chain * length)
            .take(length)
            .map(|row| (format!("{:?}", row[last]), &row[..last]));
        write(&path, header, rows)
    };
    (0..draws.chains()).map(chain).collect()
}

fn write<'a>(
    path: &Path,
    header: String,
    rows: impl Iterator<Item = (String, &'a [f64])>,
) -> Result<PathBuf> {
    let (mut file, mut digits) = (PendingFile::create(path)?, ryu::Buffer::new());
    file.write(header + "\n")?;
    for (mut line, row) in rows {
        for &value in row {
            let _ = write!(line, ",{}", digits.format(value).trim_end_matches(".0"));
        }
        file.write(line + "\n")?;
    }
    file.finish().map(|()| path.to_owned())
}
