//! A table printed in columns of spaces, as R's `ftable` and pandas print theirs. Its blanks have
//! meaning, so it is cut where every line has a gap, not at each run of spaces.

use std::ops::Range;

use super::row::Row;

/// The most lines of title above the table.
const MOST_TITLES: usize = 3;
const MAX_LINE_LENGTH: usize = 1 << 16;

/// The cells of the table that ends the text, if the text holds no other.
pub fn cut(text: &str) -> Option<Vec<Row>> {
    let is_aside = |line: &str| ["```", "# ", "> "].iter().any(|start| line.starts_with(start));
    let mut lines: Vec<(u64, &str)> =
        (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty() && !is_aside(line)).collect();
    let start = (1..lines.len()).rfind(|&at| lines[at].0 > lines[at - 1].0 + 1).unwrap_or(0);
    // R prints an array in slices, each under a line that starts with commas.
    if start > MOST_TITLES
        || lines.iter().any(|(_, line)| line.starts_with(", ,") || line.len() > MAX_LINE_LENGTH)
    {
        return None;
    }
    let (numbers, mut lines): (Vec<u64>, Vec<Vec<char>>) =
        lines.drain(start..).map(|(number, line)| (number, line.chars().collect())).unzip();
    let (mut columns, mut corners) = (spans(&lines), Vec::new());
    if let Some((at, end)) = names_line(&columns, &lines) {
        // A long name in the corner would bridge the gaps between the labels below it.
        for line in &mut lines[..at] {
            corners.push(
                line.iter_mut().take(end).map(|letter| std::mem::replace(letter, ' ')).collect::<String>(),
            );
        }
        let has_own_column = corners.iter().all(|corner| corner.trim().is_empty());
        columns = join_words(&spans(&lines), &lines, at, has_own_column);
    }
    let row = |(at, (line, letters)): (usize, (u64, &Vec<char>))| {
        let cell = |(column, span)| match corners.get(at) {
            Some(corner) if column == 0 => corner.clone(),
            _ => within(letters, span).iter().collect(),
        };
        Row { line, cells: columns.iter().enumerate().map(cell).collect() }
    };
    // Ragged lines would otherwise make far more cells than the text has letters.
    (columns.len() * lines.len() <= text.len())
        .then(|| numbers.into_iter().zip(&lines).enumerate().map(row).collect())
}

fn fills(line: &[char], span: &Range<usize>) -> bool {
    within(line, span).iter().any(|letter| !letter.is_whitespace())
}

/// The line that holds only the names of the rows' factors, and the position at which their columns end.
fn names_line(spans: &[Range<usize>], lines: &[Vec<char>]) -> Option<(usize, usize)> {
    let (first, last) = (spans.first()?, spans.last()?);
    let at = lines.iter().rposition(|line| fills(line, first) && !fills(line, last)).filter(|&at| at > 0)?;
    Some((at, spans.iter().rfind(|span| fills(&lines[at], span))?.end))
}

fn within<'a>(line: &'a [char], span: &Range<usize>) -> &'a [char] {
    &line[span.start.min(line.len())..span.end.min(line.len())]
}

/// The runs of positions that some line fills.
fn spans(lines: &[Vec<char>]) -> Vec<Range<usize>> {
    let mut filled = vec![false; lines.iter().map(Vec::len).max().unwrap_or(0)];
    for line in lines {
        let mut quoted = false;
        for (position, &letter) in line.iter().enumerate() {
            quoted ^= letter == '"';
            // R's compact form joins two names in one column with ` | `.
            let is_by_bar = line[position.saturating_sub(1)..line.len().min(position + 2)].contains(&'|');
            filled[position] |= quoted || is_by_bar || !letter.is_whitespace();
        }
    }
    let mut end = 0;
    let span = |run: &[bool]| {
        end += run.len();
        run[0].then(|| end - run.len()..end)
    };
    filled.chunk_by(|a, b| a == b).filter_map(span).collect()
}

/// Rejoins labels of several words, which the line of names `at` tells from columns.
/// R names the columns' factors in a column of their own, and pandas in the corner.
fn join_words(
    spans: &[Range<usize>],
    lines: &[Vec<char>],
    at: usize,
    has_own_column: bool,
) -> Vec<Range<usize>> {
    let (heads, names, body) = (&lines[..at], &lines[at], &lines[at + 1..]);
    let last_named = spans.iter().rposition(|span| fills(names, span)).unwrap_or(0);
    let (mut joined, mut pending): (Vec<Range<usize>>, Option<usize>) = (Vec::new(), None);
    let mut in_labels = true;
    for (position, span) in spans.iter().enumerate() {
        let (has_head, has_body) =
            (heads.iter().any(|line| fills(line, span)), body.iter().any(|line| fills(line, span)));
        let starts_labels = position <= last_named && fills(names, span) && has_body;
        let continues_label = position <= last_named || (in_labels && !has_head);
        match joined.last_mut() {
            Some(previous) if continues_label && !starts_labels => previous.end = span.end,
            _ if continues_label || (in_labels && has_own_column) => joined.push(span.clone()),
            _ if !has_body => pending = pending.or(Some(span.start)),
            _ => joined.push(pending.take().unwrap_or(span.start)..span.end),
        }
        in_labels &= continues_label;
    }
    joined
}
