//! What a reader tells the user: notes on what it did, and warnings that the answer may mislead.

use super::DataFile;

/// Marks a warning among a file's notes, so that it shows wherever they do.
const WARNING: &str = "warning: ";

impl DataFile {
    /// Records that the answer rests on a guess, and how to settle it.
    pub(crate) fn warn(&self, warning: impl std::fmt::Display) {
        self.note([format!("{WARNING}{warning}")]);
    }

    /// The notes and the warnings so far, each after the file's name.
    pub(crate) fn remarks(&self) -> (Vec<String>, Vec<String>) {
        let (mut notes, mut warnings) = (Vec::new(), Vec::new());
        for note in self.notes() {
            match note.strip_prefix(WARNING) {
                Some(warning) => warnings.push(format!("{}: {warning}", self.name())),
                None => notes.push(format!("{}: {note}", self.name())),
            }
        }
        (notes, warnings)
    }
}
