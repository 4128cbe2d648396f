//! Keeps users' text as text in CSV, Markdown and LaTeX. HTML and SVG are escaped by their writers.

/// Appends one CSV field. Text that a spreadsheet would run as a formula gets a leading apostrophe.
pub fn push_csv(line: &mut String, text: &str) {
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r'])
        && !text.bytes().all(|byte| b"0123456789.eE+-/, ".contains(&byte));
    let guard = if is_formula { "'" } else { "" };
    if text.contains([',', '"', '\n', '\r', ';', '\t']) {
        line.extend(["\"", guard, &text.replace('"', "\"\""), "\""]);
    } else {
        line.extend([guard, text]);
    }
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

/// The symbols that pdfLaTeX cannot read as text, each followed by its name in maths mode.
const MATHS: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda \
    μ mu ν nu ξ xi π pi ρ rho σ sigma τ tau υ upsilon φ phi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta \
    Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega ≤ leq ≥ geq ≠ neq ≈ approx ∞ infty √ surd ∝ propto \
    ∈ in → to ∫ int ∑ sum ∼ sim";

pub fn latex(text: &str) -> String {
    let mut escaped = String::new();
    let mut characters = text.chars().peekable();
    let mut previous = ' ';
    while let Some(character) = characters.next() {
        let is_minus = character == '-'
            && " (e".contains(previous)
            && characters.peek().is_some_and(char::is_ascii_digit);
        let position_in = |set: &str| set.chars().position(|member| member == character);
        escaped += &match character {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{character}"),
            '\\' => r"\textbackslash{}".to_owned(),
            '~' => r"\textasciitilde{}".to_owned(),
            '^' => r"\textasciicircum{}".to_owned(),
            '<' | '>' | '|' => format!("${character}$"),
            // After the end of a row, these would be read as its options.
            '[' | ']' | '*' => format!("{{{character}}}"),
            _ if is_minus || character == '−' => "$-$".to_owned(),
            _ if character.is_control() => " ".to_owned(),
            _ if character.is_ascii() => character.to_string(),
            _ => match (position_in("₀₁₂₃₄₅₆₇₈₉"), position_in("⁰¹²³⁴⁵⁶⁷⁸⁹"))
            {
                (Some(digit), _) => format!("$_{digit}$"),
                (_, Some(digit)) => format!("$^{digit}$"),
                _ => {
                    let name =
                        MATHS.split_whitespace().skip_while(|word| !word.starts_with(character)).nth(1);
                    name.map_or_else(|| character.to_string(), |name| format!("$\\{name}$"))
                }
            },
        };
        previous = character;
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
        assert_eq!(latex(r"[5%] \input{x}_α -2"), r"{[}5\%{]} \textbackslash{}input\{x\}\_$\alpha$ $-$2");
    }
}
