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
    let (numbers, lines): (Vec<u64>, Vec<Vec<char>>) =
        lines.drain(start..).map(|(number, line)| (number, line.chars().collect())).unzip();
    let spans = join_words(spans(&lines), &lines);
    // Ragged lines would otherwise make far more cells than the text has letters.
    (spans.len() * lines.len() <= text.len()).then(|| {
        let row = |(line, letters): (u64, &Vec<char>)| Row {
            line,
            cells: spans.iter().map(|span| within(letters, span).iter().collect::<String>()).collect(),
        };
        numbers.into_iter().zip(&lines).map(row).collect()
    })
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

/// Rejoins labels of several words, which the line that names the rows' factors tells from columns.
fn join_words(spans: Vec<Range<usize>>, lines: &[Vec<char>]) -> Vec<Range<usize>> {
    let fills =
        |line: &[char], span: &Range<usize>| within(line, span).iter().any(|letter| !letter.is_whitespace());
    let (Some(first), Some(last)) = (spans.first(), spans.last()) else { return spans };
    let names_line =
        lines.iter().rposition(|line| fills(line, first) && !fills(line, last)).filter(|&at| at > 0);
    let Some((heads, [names, body @ ..])) = names_line.map(|at| lines.split_at(at)) else { return spans };
    let last_named = spans.iter().rposition(|span| fills(names, span)).unwrap_or(0);
    // R names the columns' factors in a column of their own, and pandas in the corner.
    let has_own_column = !heads.iter().any(|line| fills(line, &(first.start..spans[last_named].end)));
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
