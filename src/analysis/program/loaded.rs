//! A program with its data, and what its files have to say.

use std::path::{Path, PathBuf};

use crate::data::DataFile;
use crate::error::{Error, Result};
use crate::foreign::stan::{StanModel, is_program};
use crate::output::Output;

/// Whether a path names a `.stan` file or a library built by BridgeStan.
pub fn is_stan_program(path: &Path) -> bool {
    is_program(path)
}

pub struct Loaded {
    pub model: StanModel,
    /// The program comes first.
    files: Vec<DataFile>,
}

pub fn open(path: &Path) -> Result<DataFile> {
    DataFile::open(path, Path::new(""))
}

impl Loaded {
    pub fn new(program: &Path, data: Option<&DataFile>) -> Result<Self> {
        if !is_program(program) {
            let expected = "is no Stan program: give a `.stan` file, or a `_model.so` built by BridgeStan";
            return Err(Error::input(format!("{} {expected}", program.display())));
        }
        let program = open(program)?;
        Ok(Self { model: StanModel::new(&program, data)?, files: vec![program] })
    }

    pub fn name(&self) -> &str {
        self.files[0].name()
    }

    pub fn import(&mut self, draws: &[PathBuf]) -> Result<()> {
        self.files.extend(draws.iter().map(|path| open(path)).collect::<Result<Vec<_>>>()?);
        self.model.import(&self.files[1..])
    }

    /// The notes of a run that gave `output`, and the number of points that the program rejected in it.
    pub fn notes(&self, output: &Output) -> (Vec<String>, u64) {
        let of_file = |file: &DataFile| {
            file.notes().iter().map(|note| format!("{}: {note}", file.name())).collect::<Vec<_>>()
        };
        let mut notes: Vec<String> = self.files.iter().flat_map(of_file).collect();
        let rejected = output.get("rejected_points").map_or(0, |count| count.value as u64);
        let why = self.model.first_rejection().filter(|_| rejected > 0);
        let of_rejections =
            why.map(|why| format!("{rejected} points were rejected, for such reasons as: {why}"));
        notes.extend(
            of_rejections
                .into_iter()
                .chain(self.model.notes())
                .map(|note| format!("{}: {note}", self.name())),
        );
        (notes, rejected)
    }
}
