//! The names that ArviZ gives to columns and to its samplers' statistics.

use unicode_normalization::UnicodeNormalization;

use super::statistics::SUFFIX;

/// Its groups that hold no draws of the posterior, by how their names begin.
const OTHER_GROUPS: [&str; 8] = [
    "prior",
    "posterior_predictive",
    "predictions",
    "log_likelihood",
    "log_prior",
    "sample_stats_prior",
    "unconstrained_",
    "warmup_",
];

/// The statistics that bear on the draws: divergences, warm-up, and the signs of an approximation.
const TELLING: [&str; 10] = [
    "diverging",
    "divergent",
    "numerical_error",
    "tune",
    "tuning",
    "lp_approx",
    "log_g",
    "log_q",
    "log_p",
    "path",
];

/// The name under which a variable of the group `sample_stats` is kept, if it bears on the draws.
pub fn statistic(name: &str) -> Option<String> {
    let name = name.trim_end_matches(SUFFIX).to_lowercase();
    TELLING.contains(&name.as_str()).then(|| format!("{name}{SUFFIX}"))
}

/// What a column's name stands for.
pub enum Heading {
    /// It names no group.
    Plain(String),
    Posterior(String),
    Statistic(String),
    /// A statistic of no use here, or a variable of some other group.
    Unused,
}

/// `to_dataframe` names a column by a Python tuple: perhaps a group, then the variable, then any coordinates.
pub fn heading(header: &str) -> Heading {
    let plain: String = header.nfkc().collect();
    let Some(mut items) = tuple(&plain) else { return Heading::Plain(header.to_owned()) };
    // A spreadsheet's user may have tidied the names.
    let group = items.first().map_or(String::new(), |first| first.to_lowercase().replace(' ', "_"));
    let mut groups = ["posterior", "sample_stats"].iter().chain(&OTHER_GROUPS);
    if items.len() > 1 && groups.any(|known| group.starts_with(known)) && !group.ends_with(']') {
        items[0] = &group;
    }
    let element = |name: &str, coordinates: &[&str]| match name.ends_with(']') || coordinates.is_empty() {
        true => name.to_owned(),
        false => format!("{name}[{}]", coordinates.join(",")),
    };
    match items[..] {
        ["posterior", name, ref coordinates @ ..] => Heading::Posterior(element(name, coordinates)),
        ["sample_stats", name, ..] => statistic(name).map_or(Heading::Unused, Heading::Statistic),
        [group, _, ..]
            if !group.ends_with(']') && OTHER_GROUPS.iter().any(|other| group.starts_with(other)) =>
        {
            Heading::Unused
        }
        [name, ref coordinates @ ..] => Heading::Plain(element(name, coordinates)),
        [] => Heading::Plain(header.to_owned()),
    }
}

fn tuple(text: &str) -> Option<Vec<&str>> {
    let inner = text.strip_prefix('(')?.strip_suffix(')').filter(|inner| inner.starts_with(['\'', '"']))?;
    let mut open = None;
    let items = inner.split(|letter| {
        if open == Some(letter) || (open.is_none() && matches!(letter, '\'' | '"')) {
            open = open.xor(Some(letter));
        }
        letter == ',' && open.is_none()
    });
    Some(items.map(bare).filter(|item| !item.is_empty()).collect())
}

/// An item without its quotes, or the `np.int64(...)` that NumPy 2 prints round it.
fn bare(item: &str) -> &str {
    let item = item.trim();
    let wrapped = item.strip_prefix("np.").and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
    wrapped.unwrap_or(item).trim_matches(['\'', '"'])
}
