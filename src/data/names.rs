//! When two spellings are the same name, and the words that files use for particular things.

use unicode_normalization::UnicodeNormalization;

/// The text with its accents composed, as every system but macOS stores them.
pub(super) fn composed(text: &str) -> String {
    text.nfc().collect()
}

/// What is left when case, character width, spacing and a final full stop are ignored.
pub(super) fn folded(text: &str) -> String {
    tidied(text).to_lowercase()
}

/// As [`folded`], but in the same case. Case alone can part two levels, as in the genotypes `Aa` and `aa`.
pub(super) fn tidied(text: &str) -> String {
    let plain = text.nfkc().collect::<String>();
    plain.trim_end_matches('.').split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The text within the HTML or Markdown that was copied with it.
pub(super) fn unmarked(text: &str) -> &str {
    let text = text.trim_end_matches("&nbsp;");
    let tagged = text.strip_prefix('<').and_then(|rest| rest.split_once('>')?.1.rsplit_once("</"));
    let wrapped = ["**", "__", "*", "`"].iter().find_map(|mark| text.strip_prefix(mark)?.strip_suffix(mark));
    tagged
        .map(|(inner, _)| inner)
        .or(wrapped)
        .filter(|inner| inner.contains(char::is_alphanumeric))
        .unwrap_or(text)
}

/// Whether a cell is what a row of units holds under the header: nothing, a dash, or a unit in brackets.
pub(super) fn may_be_a_unit(cell: &str) -> bool {
    let bracketed = [('(', ')'), ('[', ']')]
        .iter()
        .find_map(|&(open, close)| cell.strip_prefix(open)?.strip_suffix(close));
    is_among(cell, &["", "-", "–", "%"])
        || bracketed.is_some_and(|unit| !unit.starts_with(|c: char| c.is_ascii_digit() || c == '-'))
}

/// The position of `name` among `names`: spelled exactly so, or else the only one spelled alike.
pub fn find_name<S: AsRef<str>>(name: &str, names: &[S]) -> Option<usize> {
    names.iter().position(|other| other.as_ref() == name).or_else(|| {
        let name = folded(name);
        let mut alike = (0..names.len()).filter(|&index| folded(names[index].as_ref()) == name);
        alike.next().filter(|_| alike.next().is_none())
    })
}

fn is_among(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Whether a cell says that its value is missing, as R, pandas, SAS and spreadsheets write it.
pub(super) fn is_missing(cell: &str) -> bool {
    is_among(cell, &["", "NA", "N/A", "NaN", "<NA>", "null", ".", "?", "#N/A"])
        || is_among(cell, &["#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"])
}

/// Whether a column's name can only mean counts.
pub(super) fn means_counts(name: &str) -> bool {
    is_among(name, &["count", "counts", "freq", "frequency"])
}

/// Whether a column's name means counts if the column holds numbers.
pub(super) fn may_mean_counts(name: &str) -> bool {
    means_counts(name) || is_among(name, &["n", "weight", "weights"])
}

/// Whether a column's name is what R, readr or pandas call a column of row names.
pub(super) fn means_row_names(name: &str) -> bool {
    is_among(name, &["", "#", "Unnamed: 0", "...1", "row.names", "rownames"]) || means_index_level(name)
}

/// Whether a column's name is what pandas calls a level of an index that has no name.
pub(super) fn means_index_level(name: &str) -> bool {
    let number = name.strip_prefix("__index_level_").and_then(|rest| rest.strip_suffix("__"));
    number.or(name.strip_prefix("Unnamed: 0.")).is_some_and(|number| number.parse::<u8>().is_ok())
}

/// 1 for yes or true and 0 for no or false, as people, R, pandas and spreadsheets write them.
pub(super) fn truth_value(cell: &str) -> Option<f64> {
    let yes = is_among(cell, &["yes", "y", "true", "t"]);
    (yes || is_among(cell, &["no", "n", "false", "f"])).then_some(f64::from(yes))
}

/// Whether a column's name suggests that it numbers the rows.
pub(super) fn may_mean_row_names(name: &str) -> bool {
    is_among(name, &["id", "index", "case", "subject", "obs", "row", "no", "no."])
}

/// Whether a label marks a row or column of totals.
pub(super) fn means_total(label: &str) -> bool {
    const WORDS: &[&str] =
        &["total", "totals", "subtotal", "sum", "gesamt", "summe", "totale", "totaal", "totaux", "suma"];
    let label = folded(label);
    let words: Vec<&str> = label.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).collect();
    match words[..] {
        [word] | ["grand" | "sub" | "row" | "column" | "col", word] | [word, "général" | "general"] => {
            is_among(word, WORDS)
        }
        _ => false,
    }
}

/// Whether a label marks totals if its counts are the sums of the others. `ALL` is a leukaemia too.
pub(super) fn may_mean_total(label: &str) -> bool {
    let label = folded(label);
    is_among(&label, &["all", "overall", "both", "margin", "combined"]) || label.contains("total")
}
