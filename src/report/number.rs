//! Numbers with the digits that their errors support.

/// Significant digits of an exact value, and of one whose error is unknown.
const EXACT_DIGITS: i32 = 7;
const APPROXIMATE_DIGITS: i32 = 4;

/// `16.070 (0.004)`: the value, rounded where its standard error begins.
pub fn format_estimate(value: f64, std_error: Option<f64>) -> String {
    let Some(error) =
        std_error.filter(|&error| error > 1e-12 * value.abs() && error.is_finite() && value.is_finite())
    else {
        return significant(value, if std_error.is_some() { EXACT_DIGITS } else { APPROXIMATE_DIGITS });
    };
    // An error that begins with 1 or 2 keeps two digits.
    let last_place = magnitude(error / 2.95);
    let largest = magnitude(value.abs().max(error));
    if (-4..7).contains(&largest) {
        format!("{} ({})", rounded(value, last_place), rounded(error, last_place))
    } else {
        let unit = 10f64.powi(largest);
        let mantissa = |number: f64| rounded(number / unit, last_place - largest);
        format!("{}e{largest} ({}e{largest})", mantissa(value), mantissa(error))
    }
}

/// A whole number as it is, and any other to so many significant digits.
fn significant(value: f64, digits: i32) -> String {
    if !value.is_finite() || (value.fract() == 0.0 && value.abs() < 1e15) {
        return (value + 0.0).to_string();
    }
    let size = magnitude(value.abs());
    if !(-4..9).contains(&size) {
        return format!("{value:.*e}", digits as usize - 2);
    }
    // Log evidences run to thousands, and matter in their decimals.
    let least_decimals = if value < 0.0 { 2 } else { 0 };
    let text = rounded(value, (size + 1 - digits).min(-least_decimals));
    let is_short = text.parse::<f64>().is_ok_and(|short| (short - value).abs() <= 1e-12 * value.abs());
    if is_short && text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

fn magnitude(positive: f64) -> i32 {
    positive.log10().floor().max(-300.0) as i32
}

/// The value rounded to a multiple of 10^`place`, never as minus zero.
pub fn rounded(value: f64, place: i32) -> String {
    let unit = 10f64.powi(place.max(0));
    let text = format!(
        "{:.*}",
        (-place).max(0) as usize,
        if place > 0 { (value / unit).round() * unit } else { value }
    );
    if text.bytes().all(|byte| b"-0.".contains(&byte)) {
        text.trim_start_matches('-').to_owned()
    } else {
        text
    }
}

/// Appends the shortest text that reads back as the same number; nothing for NaN or no number.
pub fn push_exact(line: &mut String, value: Option<f64>) {
    match value {
        Some(value) if value.is_finite() => {
            let mut buffer = ryu::Buffer::new();
            let text = buffer.format_finite(value);
            line.push_str(text.strip_suffix(".0").unwrap_or(text));
        }
        // R and pandas both read this spelling.
        Some(value) if value.is_infinite() => line.push_str(if value > 0.0 { "Inf" } else { "-Inf" }),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_follow_the_error() {
        for (value, error, expected) in [
            (16.070_23, Some(0.004_2), "16.070 (0.004)"),
            (16.070_23, Some(0.012_4), "16.070 (0.012)"),
            (12_345.6, Some(410.0), "12300 (400)"),
            (-0.000_2, Some(0.05), "0.00 (0.05)"),
            (1.534e-7, Some(4e-9), "1.53e-7 (0.04e-7)"),
            (2.289_459_77, Some(0.0), "2.289460"),
            (0.25, Some(0.0), "0.25"),
            (-6731.5349, None, "-6731.53"),
            (1534.21, None, "1534"),
            (18_154.0, None, "18154"),
            (f64::NEG_INFINITY, Some(1.0), "-inf"),
        ] {
            assert_eq!(format_estimate(value, error), expected);
        }
    }
}
