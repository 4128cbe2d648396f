//! Seeded fuzzing of table detection.

use super::*;
use crate::data::{Roles, Sheet, Variables};
use crate::numerics::{Stream, StreamKey};

fn pick<T: Copy>(stream: &mut Stream, choices: &[T]) -> T {
    choices[stream.index(choices.len())]
}

/// A random table in a random form, as a header and rows, with the cells that it stands for.
fn random_table(stream: &mut Stream) -> (Vec<Vec<String>>, Cells) {
    const LEVELS: [[&str; 4]; 5] = [
        ["no", "yes", "don't know", "perhaps"],
        ["0", "1", "2", "3"],
        ["<140", "140-160", "(160;180]", "180+"],
        ["été", "hiver", "a, b", "#4"],
        ["0.5", "1.5", "2.5", "5\" nail"],
    ];
    let form = stream.index(3);
    let width = if form == 2 { 2 } else { 1 + stream.index(3) };
    let levels: Vec<Vec<&str>> =
        (0..width).map(|_| pick(stream, &LEVELS)[..2 + stream.index(3)].to_vec()).collect();
    let mut combinations = vec![Vec::new()];
    for factor in &levels {
        let extend = |start: &Vec<String>| {
            factor.iter().map(|&level| [start.clone(), vec![level.into()]].concat()).collect::<Vec<_>>()
        };
        combinations = combinations.iter().flat_map(extend).collect();
    }
    let most = pick(stream, &[3, 9, 30]);
    let cells: Cells =
        combinations.into_iter().map(|labels| (labels, (1 + stream.index(most)) as f64)).collect();
    let mut header: Vec<String> =
        ["Âge", "blood group", "C"][..width].iter().map(|&name| name.into()).collect();
    let mut rows: Vec<Vec<String>> = match form {
        0 => {
            header.push(pick(stream, &["count", "Freq", "n", "WEIGHT"]).into());
            cells.iter().map(|(labels, count)| [labels.clone(), vec![count.to_string()]].concat()).collect()
        }
        1 => cells.iter().flat_map(|(labels, &count)| vec![labels.clone(); count as usize]).collect(),
        _ => {
            header = [pick(stream, &["", "A", "A\\B"])]
                .iter()
                .chain(&levels[1])
                .map(|&name| name.into())
                .collect();
            let count = |row: &str, column: &str| cells[&vec![row.to_owned(), column.to_owned()]].to_string();
            let row = |&row: &&str| {
                [row.to_owned()]
                    .into_iter()
                    .chain(levels[1].iter().map(|column| count(row, column)))
                    .collect()
            };
            levels[0].iter().map(row).collect()
        }
    };
    stream.shuffle(&mut rows);
    if form < 2 && stream.index(3) == 0 {
        header.insert(0, String::new());
        rows.iter_mut().enumerate().for_each(|(index, row)| row.insert(0, (index + 1).to_string()));
    }
    rows.insert(0, header);
    (rows, cells)
}

fn save(rows: &[Vec<String>], stream: &mut Stream) -> Vec<u8> {
    let (separator, end) = (pick(stream, &[",", ";", "\t"]), pick(stream, &["\n", "\r\n", "\r"]));
    // With one column, nothing shows which character the writer would have used as a separator.
    let quote_all = stream.index(3) == 0 || rows[0].len() == 1;
    let padding = pick(stream, &["", "", " "]);
    let mut text = String::new();
    if stream.index(3) == 0 {
        let fill = separator.repeat(pick(stream, &[0, rows[0].len() - 1]));
        text += &format!("Survey of 2024{fill}{end}{fill}{end}");
    }
    for (index, row) in rows.iter().enumerate() {
        let cell = |cell: &String| match quote_all || cell.contains(separator) || cell.contains('"') {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => format!("{padding}{cell}{padding}"),
        };
        text += &row.iter().map(cell).collect::<Vec<_>>().join(separator);
        text += &end.repeat(if index > 0 && stream.index(10) == 0 { 2 } else { 1 });
    }
    match stream.index(4) {
        0 => utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        1 => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        2 => format!("\u{feff}{text}").into_bytes(),
        _ => text.into_bytes(),
    }
}

#[test]
fn a_table_saved_in_any_way_is_read_rightly_or_refused() {
    let (trials, mut doubts, mut faults) = (2000, 0, Vec::new());
    for trial in 0..trials {
        let mut stream = StreamKey::from_seed(1).stream(trial);
        let (rows, expected) = random_table(&mut stream);
        let bytes = save(&rows, &mut stream);
        match cells(&bytes) {
            Ok(found) if found == expected => {}
            Err(error) if error.to_string().contains("set `--count`") => doubts += 1,
            found => faults.push(format!("{:?} gave {found:?}", String::from_utf8_lossy(&bytes))),
        }
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
    assert!(doubts * 20 < trials, "{doubts} files needed their form stated");
}

#[test]
fn damaged_files_never_panic() {
    const PIECES: [&[u8]; 14] = [
        b",",
        b";",
        b"\"",
        b"\n",
        b"\r",
        b"# ",
        b"\0",
        b"\xff",
        b"\xe2\x88",
        b"Total",
        b"count",
        b"1,000",
        b" ",
        b"\t",
    ];
    for trial in 0..3000 {
        let mut stream = StreamKey::from_seed(2).stream(trial);
        let mut bytes = if trial % 3 == 0 {
            random_nested(&mut stream).0.into_bytes()
        } else {
            let (rows, _) = random_table(&mut stream);
            save(&rows[..rows.len().min(12)], &mut stream)
        };
        for _ in 0..=stream.index(6) {
            let start = stream.index(bytes.len() + 1);
            let end = bytes.len().min(start + pick(&mut stream, &[0, 1, 5, 500]));
            bytes.splice(start..end, pick(&mut stream, &PIECES).iter().copied());
        }
        let file = file(bytes);
        for count in [None, Some("none"), Some("crosstab")] {
            match read_counts(&file, count) {
                Ok(table) => {
                    assert_eq!(
                        table.counts.len(),
                        table.factors.iter().map(|factor| factor.levels.len()).product::<usize>()
                    );
                    assert!(table.counts.iter().all(|count| *count >= 0.0 && count.fract() == 0.0));
                }
                refusal => assert_refused(refusal, ""),
            }
        }
        if let Ok(whole) = Sheet::read(&file) {
            let roles = Roles { response: &whole.headers()[0], ..Roles::default() };
            let options = ReadOptions { drop_missing: trial % 2 == 0, ..ReadOptions::default() };
            match Variables::read(&file, &roles, &options) {
                Ok((data, kept)) => assert!(data.response.len() == kept.len() && kept.len() <= whole.len()),
                refusal => assert_refused(refusal, ""),
            }
        }
    }
}

/// A random table with several factors down the side or across the top, laid out as R or pandas would.
fn random_nested(stream: &mut Stream) -> (String, Cells) {
    const LEVELS: [[&str; 3]; 3] = [["no", "yes", "perhaps"], ["1", "2", "3"], ["<140", "été", "180+"]];
    let (down, across) = pick(stream, &[(2, 1), (1, 2), (2, 2), (3, 1), (2, 3)]);
    let mut combinations = |factors: usize| {
        (0..factors).fold(vec![Vec::new()], |starts: Vec<Vec<&str>>, _| {
            let levels = pick(stream, &LEVELS)[..2 + stream.index(2)].to_vec();
            starts
                .iter()
                .flat_map(|start| levels.iter().map(|&level| [&start[..], &[level]].concat()))
                .collect()
        })
    };
    let (sides, heads) = (combinations(down), combinations(across));
    let (repeats, has_spacer) = (stream.index(2) == 0, stream.index(2) == 0);
    let label = |all: &[Vec<&str>], at: usize, depth: usize| {
        let is_repeat = at > 0 && all[at - 1][..=depth] == all[at][..=depth];
        if is_repeat && !repeats { String::new() } else { all[at][depth].to_owned() }
    };
    let (corner, mut rows, mut cells) = (down + usize::from(has_spacer), Vec::new(), Cells::new());
    for depth in 0..across {
        let mut row = vec![String::new(); corner];
        row[corner - 1] = format!("top{depth}");
        rows.push(
            row.into_iter().chain((0..heads.len()).map(|at| label(&heads, at, depth))).collect::<Vec<_>>(),
        );
    }
    rows.push((0..down).map(|depth| format!("side{depth}")).collect());
    for (at, side) in sides.iter().enumerate() {
        let mut row: Vec<String> = (0..down).map(|depth| label(&sides, at, depth)).collect();
        row.resize(corner, String::new());
        for head in &heads {
            let count = 1 + stream.index(200);
            cells.insert(side.iter().chain(head).map(|&label| label.to_owned()).collect(), count as f64);
            row.push(count.to_string());
        }
        rows.push(row);
    }
    let separator = pick(stream, &[",", ";", "\t", " "]);
    let line = |row: &Vec<String>| {
        let padded = (0..corner + heads.len()).map(|at| row.get(at).map_or("", String::as_str));
        let width = if separator == " " { 7 } else { 0 };
        padded.map(|cell| format!("{cell:width$}")).collect::<Vec<_>>().join(separator) + "\n"
    };
    (rows.iter().map(line).collect(), cells)
}

#[test]
fn nested_crosstabs_are_read_rightly() {
    for trial in 0..500 {
        let (text, expected) = random_nested(&mut StreamKey::from_seed(3).stream(trial));
        assert_eq!(cells(&text), Ok(expected), "\n{text}");
    }
}

#[test]
fn damaged_workbooks_never_panic() {
    for trial in 0..300 {
        let mut stream = StreamKey::from_seed(4).stream(trial);
        let name = pick(&mut stream, &["pandas.xlsx", "formula-with-result.xlsx"]);
        let mut bytes = fixture(name).contents().unwrap();
        let at = 4 + stream.index(bytes.len() - 4);
        bytes[at] = stream.index(256) as u8;
        match read_counts(&file(bytes), None) {
            Ok(table) => assert!(table.counts.iter().all(|count| *count >= 0.0 && count.fract() == 0.0)),
            refusal => assert_refused(refusal, ""),
        }
    }
}
