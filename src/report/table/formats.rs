//! A table as CSV, Markdown and LaTeX.

use super::Table;
use crate::report::escape::{csv_line, markdown, push_csv};
use crate::report::latex::{definitions, latex};
use crate::report::number::push_exact;

impl Table {
    /// Every digit, with standard errors in columns of their own.
    pub fn csv(&self) -> String {
        let has_errors = |column: usize| {
            self.rows.iter().any(|row| row[column].std_error.is_some_and(|error| error > 0.0))
        };
        let with_errors: Vec<bool> = (0..self.header.len()).map(has_errors).collect();
        let names = self.header.iter().zip(&with_errors);
        let names = names.flat_map(|(name, errors)| {
            [Some(name.clone()), errors.then(|| format!("{name} (standard error)"))]
        });
        let mut text = csv_line(names.flatten());
        for row in &self.rows {
            for (entry, &errors) in row.iter().zip(&with_errors) {
                match entry.value {
                    Some(value) => push_exact(&mut text, Some(value)),
                    None => push_csv(&mut text, &entry.text),
                }
                if errors {
                    text.push(',');
                    push_exact(&mut text, entry.std_error);
                }
                text.push(',');
            }
            text.pop();
            text.push('\n');
        }
        text
    }

    pub fn markdown(&self, caption: &str) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let mut text = line(self.header.iter().map(|name| markdown(name)).collect());
        text += &line(
            self.numeric.iter().map(|&numeric| if numeric { "---:" } else { "---" }.to_owned()).collect(),
        );
        text.extend(
            self.rows.iter().map(|row| line(row.iter().map(|entry| markdown(&entry.text)).collect())),
        );
        match format!("{caption} {}", self.note).trim() {
            "" => text,
            words => format!("{text}\n{}\n", markdown(words)),
        }
    }

    /// A `tabular` to `\input`. It needs the booktabs package.
    pub fn latex(&self, caption: &str) -> String {
        let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
        let alignment: String = self.numeric.iter().map(|&numeric| if numeric { 'r' } else { 'l' }).collect();
        let header = line(self.header.iter().map(|name| latex(name)).collect());
        let body: String =
            self.rows.iter().map(|row| line(row.iter().map(|entry| latex(&entry.text)).collect())).collect();
        let comment = latex(format!("Needs booktabs. {caption} {}", self.note).trim());
        let definitions = definitions(&format!("{header}{body}"));
        format!(
            "% {comment}\n{definitions}\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{header}\\midrule\n{body}\\bottomrule\n\\end{{tabular}}\n"
        )
    }
}
