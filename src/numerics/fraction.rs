//! Numbers in settings, which may be fractions.

/// A finite number, or a fraction such as `1/64`.
pub fn parse_real(text: &str) -> Option<f64> {
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|value| value.is_finite());
    match text.split_once('/') {
        Some((top, bottom)) => Some(number(top)? / number(bottom)?).filter(|value| value.is_finite()),
        None => number(text),
    }
}
