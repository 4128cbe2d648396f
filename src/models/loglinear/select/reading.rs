//! Bayes factors in words.

/// The least 2 log Bayes factor for each reading (Grigsby, 2001, Table 2.1, after Kass and Raftery).
pub const READINGS: [(f64, &str); 5] = [
    (f64::NEG_INFINITY, "negative"),
    (0.0, "low"),
    (2.0, "positive"),
    (6.0, "strong"),
    (10.0, "overwhelming"),
];

/// The strength of evidence that a log Bayes factor stands for.
pub fn reading(log_bayes_factor: f64) -> &'static str {
    READINGS
        .iter()
        .rfind(|(least, _)| 2.0 * log_bayes_factor >= *least)
        .map_or("undefined", |(_, words)| words)
}
