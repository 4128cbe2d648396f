//! Keeps users' text as text in CSV and Markdown. HTML and SVG are escaped by their writers.

/// Appends one CSV field. Text that a spreadsheet would run as a formula gets a leading apostrophe.
pub fn push_csv(line: &mut String, text: &str) {
    let guard = if is_formula(text) { "'" } else { "" };
    if text.contains([',', '"', '\n', '\r', ';', '\t']) {
        line.extend(["\"", guard, &text.replace('"', "\"\""), "\""]);
    } else {
        line.extend([guard, text]);
    }
}

/// A field's text, without the apostrophe that [`push_csv`] may have given it.
pub fn unguarded(field: &str) -> &str {
    field.strip_prefix('\'').filter(|text| is_formula(text)).unwrap_or(field)
}

fn is_formula(text: &str) -> bool {
    text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r'])
        && !text.bytes().all(|byte| b"0123456789.eE+-/, ".contains(&byte))
}

/// One line of CSV, with its end.
pub fn csv_line<S: AsRef<str>>(fields: impl IntoIterator<Item = S>) -> String {
    let mut line = String::new();
    for field in fields {
        push_csv(&mut line, field.as_ref());
        line.push(',');
    }
    line.pop();
    line + "\n"
}

pub fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if "\\`*_[]<>|&~$".contains(character) {
            escaped.push('\\');
        }
        escaped.push(if character.is_control() { ' ' } else { character });
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_disarmed_and_numbers_left_alone() {
        assert_eq!(
            csv_line(["=1+A1", "@x", "-1.5e-3", "a,\"b\"", "AB+C"]),
            "'=1+A1,'@x,-1.5e-3,\"a,\"\"b\"\"\",AB+C\n"
        );
    }

    #[test]
    fn markup_stays_text() {
        assert_eq!(markdown("a|<b>\n*c*"), r"a\|\<b\> \*c\*");
    }
}
