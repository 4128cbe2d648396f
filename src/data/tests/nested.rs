//! Crosstabs of more than two factors give the table that they were printed from.

use super::*;

/// The cells by their labels in any order, since a layout decides the order of the factors.
fn unordered(table: &Counts) -> Cells {
    let sorted = |(mut labels, count): (Vec<String>, f64)| {
        labels.sort();
        (labels, count)
    };
    cells_of(table).into_iter().map(sorted).collect()
}

fn titanic() -> Cells {
    unordered(&read_counts(&fixture("titanic.csv"), None).unwrap())
}

fn names(table: &Counts) -> String {
    table.factors.iter().map(|factor| factor.name.as_str()).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_layout_of_r_and_pandas_gives_the_table() {
    let texts = "r-print.txt r-margins.txt r-non.compact.txt r-row.compact.txt r-col.compact.txt r-compact.txt \
                 r-unquoted.txt r-rows-only.txt r-format.csv pandas-both.csv pandas-down.csv pandas-across.csv \
                 pandas-margins.csv pandas-print.txt pandas-print-down.txt";
    let texts = texts.split(' ').map(|name| (name, read_counts(&fixture(name), None)));
    let sheets = ["both", "down", "across", "margins"]
        .map(|name| (name, Counts::read(&fixture("pandas.xlsx"), None, &sheet(name))));
    for (name, table) in texts.chain(sheets) {
        let table = table.unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(unordered(&table), titanic(), "{name}");
        // pandas saves no name for a single factor across the top.
        let last = if ["pandas-down.csv", "down"].contains(&name) { "column" } else { "Survived" };
        assert_eq!(names(&table), format!("Class Sex Age {last}"), "{name}");
    }
}

#[test]
fn printed_labels_may_hold_spaces() {
    let table = read_counts(&fixture("spaces-in-labels.txt"), None).unwrap();
    assert_eq!([&table.factors[0].levels[3], &table.factors[3].levels[1]], ["Ship crew", "Was saved"]);
    assert_eq!(table.counts, read_counts(&fixture("titanic.csv"), None).unwrap().counts);
}

#[cfg(feature = "parquet")]
#[test]
fn an_index_of_two_unnamed_levels_is_left_out() {
    assert_eq!(unordered(&read_counts(&fixture("two-index-levels.parquet"), None).unwrap()), titanic());
}

const PIVOT: &str = "Sum of n,,dose,,\nsite,cured,low,high,Grand Total\nnorth,no,17,7,24\n,yes,10,,10\n\
                     north Total,,27,7,34\nsouth,no,20,8,28\n,yes,11,16,27\nsouth Total,,31,24,55\n\
                     Grand Total,,58,31,89\n";

#[test]
fn a_pivot_tables_totals_are_checked_and_left_out() {
    let outline = "Count of id,,dose,\nsite,cured,low,high\nnorth,,27,7\n,no,17,7\n,yes,10,\nsouth,,31,24\n,no,20,8\n,yes,11,16";
    let across = "Sum of n,cured,dose,,,,,\n,no,,no Total,yes,,yes Total,Grand Total\nsite,low,high,,low,high,,\n\
                  north,17,7,24,10,,10,34\nsouth,20,8,28,11,16,27,55\nGrand Total,37,15,52,21,16,37,89";
    for text in [PIVOT, outline, across] {
        let pivot = file(text);
        let table = read_counts(&pivot, None).unwrap();
        assert_eq!(names(&table), "site cured dose");
        assert_eq!(table.counts, [17.0, 20.0, 10.0, 11.0, 7.0, 8.0, 0.0, 16.0], "{text}");
        assert!(pivot.notes()[0].ends_with("left out its totals, which add up"));
    }
    assert_refused(
        cells(PIVOT.replace(",58,", ",59,")),
        "line 9: `total, total, low` reads as one of the totals",
    );
    let compact = "Sum of n,Column Labels,\nRow Labels,low,high\nnorth,27,7\nno,17,7\nyes,10,0\nsouth,31,24\nno,20,8\nyes,11,16";
    assert_refused(cells(compact), "tabular form");
}

#[test]
fn what_only_looks_nested_is_refused() {
    for (text, cause) in [
        ("Hair,brown,blue\ndark,,\nfair,2,4\nred,1,2", "an empty cell"),
        ("Hair,brown,blue\ndark,3,1\nfair,,\nred,1,2", "an empty cell"),
        ("Hair,Eye,count\ndark,brown,3\n,blue,1\nfair,brown,2\nfair,blue,4", "the value is missing"),
        ("A,B,people,year\na,x,3,2020\na,y,1,2020\nb,x,2,2020\nb,y,4,2020", "set `--count`"),
        (",,dose,low,high\nsite,cured,,,\nnorth,no,,17,\n,yes,,10,11", "structural zeros"),
        (",,dose,low,high\nsite,cured,,,\nnorth,no,,17,7\n,no,,10,11", "appears twice"),
        (",,dose,low,high\nsite,cured,,,\nnorth,no,,17,7\nsouth,,,10,11", "reads as one of the totals"),
    ] {
        assert_refused(cells(text), cause);
    }
}

#[test]
fn labels_that_are_numbers_need_the_form_stated() {
    let text = file("sex,dose,ill,well\nf,1,3,14\nf,2,5,9\nm,1,2,16\nm,2,8,7");
    assert_refused(read_counts(&text, None), "`crosstab`");
    let table = read_counts(&text, Some("crosstab")).unwrap();
    assert_eq!(
        (&*names(&table), table.counts),
        ("sex dose column", vec![3.0, 2.0, 5.0, 8.0, 14.0, 16.0, 9.0, 7.0])
    );
}

#[test]
fn a_sheet_is_chosen_by_name_or_number() {
    let read = |name| Counts::read(&fixture("pandas.xlsx"), None, &sheet(name));
    assert_eq!(read("2").unwrap(), read("DOWN").unwrap());
    assert_refused(read("acros"), "did you mean `across`");
    assert_refused(Counts::read(&fixture("titanic.csv"), None, &sheet("both")), "not a workbook");
}
