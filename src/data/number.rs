//! Numbers as people write them: decimal commas, grouped digits and typographic signs.

use unicode_normalization::UnicodeNormalization;

use super::names::is_missing;
use super::row::quote;

/// What a mark means in a number such as `1,234`, which can be read in two ways.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Decimal,
    Thousands,
    Unknown,
}

/// What a file means by `.` and by `,`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Marks {
    point: Meaning,
    comma: Meaning,
    /// Whether the format itself writes decimal points, whatever the cells suggest.
    point_is_fixed: bool,
}

impl Marks {
    /// For comma-separated files, and formats that store numbers as such.
    pub const POINT: Self = Self { point: Meaning::Decimal, comma: Meaning::Unknown, point_is_fixed: true };
    /// For tabs and spaces, which say nothing of the writer's locale.
    pub const LIKELY_POINT: Self = Self { point_is_fixed: false, ..Self::POINT };
    /// For semicolons, which spreadsheets write where the decimal mark is a comma.
    pub const LIKELY_COMMA: Self =
        Self { point: Meaning::Unknown, comma: Meaning::Decimal, point_is_fixed: false };

    /// The meanings, given the cells that can be read in one way only.
    pub fn learn<'a>(self, cells: impl Iterator<Item = &'a str>) -> Self {
        let (mut points, mut commas) = (false, false);
        for cell in cells.filter(|cell| cell.contains(['.', ','])) {
            match reading(cell) {
                Some(Reading::Plain { decimal: Some('.'), .. }) => points = true,
                Some(Reading::Plain { decimal: Some(_), .. }) => commas = true,
                _ => {}
            }
        }
        let point = if points || self.point_is_fixed { Meaning::Decimal } else { Meaning::Unknown };
        match (points, commas) {
            (false, false) => self,
            (false, true) => Self { point, comma: Meaning::Decimal, ..self },
            (true, false) if self.point_is_fixed => Self { point, comma: Meaning::Thousands, ..self },
            (true, _) => Self { point, comma: Meaning::Unknown, ..self },
        }
    }

    /// The number in a cell, with NaN for a missing one; or else what is wrong with it.
    #[inline]
    pub fn parse(self, cell: &str) -> Result<f64, String> {
        if self.point == Meaning::Decimal
            && let Ok(value) = cell.parse()
        {
            return Ok(value);
        }
        match reading(cell) {
            Some(Reading::Plain { value, .. }) => Ok(value),
            Some(Reading::Either { mark, decimal, thousands }) => {
                match if mark == '.' { self.point } else { self.comma } {
                    Meaning::Decimal => Ok(decimal),
                    Meaning::Thousands => Ok(thousands),
                    Meaning::Unknown => Err(ambiguous(cell, decimal, thousands)),
                }
            }
            None if is_missing(cell) => Ok(f64::NAN),
            None if may_be_negative(cell) => Err(format!(
                "{} is not a number; if it is negative, as accountants write it, put a minus sign in front",
                quote(cell)
            )),
            None => Err(format!("{} is not a number", quote(cell))),
        }
    }

    /// The count in a cell, or else what is wrong with it.
    #[inline]
    pub fn count(self, cell: &str) -> Result<f64, String> {
        if let Ok(count) = cell.parse::<u32>() {
            return Ok(count.into());
        }
        let value = match reading(cell) {
            Some(Reading::Plain { value, .. }) => value,
            Some(Reading::Either { mark: '.', decimal, .. }) if self.point_is_fixed => decimal,
            // A count is whole, and a file with commas between its cells seldom has decimal commas.
            Some(Reading::Either { mark: ',', thousands, .. })
                if self.point_is_fixed && self.comma != Meaning::Decimal =>
            {
                thousands
            }
            Some(Reading::Either { decimal, thousands, .. }) => {
                return Err(ambiguous(cell, decimal, thousands));
            }
            None if is_missing(cell) || ["-", "--", "–", "—", "*", "x", "X"].contains(&cell) => f64::NAN,
            None => return Err(format!("{} is not a count", quote(cell))),
        };
        if value.is_nan() {
            let shown = if cell.is_empty() { "an empty cell".to_owned() } else { quote(cell) };
            Err(format!(
                "{shown} is not a count; write 0 if the cell could have had cases. Missing counts and \
                 structural zeros (cells that cannot occur) are not supported"
            ))
        } else if value < 0.0 {
            Err(format!("{} is not a count: it is negative", quote(cell)))
        } else if value.fract() != 0.0 {
            Err(format!("{} is not a count: it is not a whole number", quote(cell)))
        } else {
            Ok(value.abs())
        }
    }
}

/// Brackets may also hold a standard error, and a final dash may open a range.
fn may_be_negative(cell: &str) -> bool {
    let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    bracketed.or(cell.strip_suffix('-')).is_some_and(is_number)
}

fn ambiguous(cell: &str, decimal: f64, thousands: f64) -> String {
    format!("{} could be {decimal} or {thousands}; save the file without thousands separators", quote(cell))
}

/// Whether a cell is a number, other than NaN, on some reading.
pub fn is_number(cell: &str) -> bool {
    reading(cell).is_some_and(|reading| !matches!(reading, Reading::Plain { value, .. } if value.is_nan()))
}

enum Reading {
    Plain { value: f64, decimal: Option<char> },
    Either { mark: char, decimal: f64, thousands: f64 },
}

fn reading(cell: &str) -> Option<Reading> {
    let ascii;
    let cell = if cell.is_ascii() {
        cell
    } else if cell.contains(['¹', '²', '³']) || cell.contains(|c| ('⁰'..='₉').contains(&c)) {
        // A power or a footnote's mark would otherwise become one more digit.
        return None;
    } else {
        ascii = cell.nfkc().collect::<String>().replace('−', "-").replace('’', "'");
        &ascii
    };
    let Some(last) = cell.rfind(['.', ',', ' ', '\'']) else {
        return Some(Reading::Plain { value: cell.parse().ok()?, decimal: None });
    };
    let (whole, mark, fraction) = (&cell[..last], char::from(cell.as_bytes()[last]), &cell[last + 1..]);
    let as_decimal = || {
        let whole = match whole.chars().find(|c| ['.', ',', ' ', '\''].contains(c)) {
            _ if mark != '.' && mark != ',' => return None,
            Some(other) if other == mark => return None,
            Some(other) => ungrouped(whole, other)?,
            None => whole.to_owned(),
        };
        format!("{whole}.{fraction}").parse::<f64>().ok()
    };
    match (as_decimal(), ungrouped(cell, mark).and_then(|digits| digits.parse().ok())) {
        (Some(decimal), Some(thousands)) => Some(Reading::Either { mark, decimal, thousands }),
        (Some(value), None) => Some(Reading::Plain { value, decimal: Some(mark) }),
        (None, thousands) => Some(Reading::Plain { value: thousands?, decimal: None }),
    }
}

/// A whole number without its marks, if they part it into threes.
fn ungrouped(text: &str, mark: char) -> Option<String> {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = text.strip_prefix(['-', '+']).unwrap_or(text).split(mark);
    let first = groups.next()?;
    let leads = (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0');
    (leads && groups.all(|group| group.len() == 3 && digits(group))).then(|| text.replace(mark, ""))
}
