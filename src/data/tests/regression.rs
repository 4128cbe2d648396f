//! What each column becomes in a regression.

use super::*;
use crate::data::{Roles, Values, Variables};

fn read(file: &DataFile, options: &ReadOptions) -> Result<Variables> {
    Variables::read(file, &Roles { response: "y", ..Roles::default() }, options)
        .map(|(variables, _)| variables)
}

fn plain(text: &str) -> Result<Variables> {
    read(&file(text), &ReadOptions::default())
}

fn factors(variables: &Variables) -> Vec<&str> {
    variables.baselines.iter().map(|baseline| baseline.factor.as_str()).collect()
}

#[test]
fn a_declared_type_wins_over_a_guess() {
    let mut sources = vec![("batch-r.csv", ReadOptions::default()), ("batch.xlsx", sheet("text"))];
    if cfg!(feature = "parquet") {
        let names = ["batch-text.parquet", "batch-categories.parquet", "batch-integer-categories.parquet"];
        sources.extend(names.map(|name| (name, ReadOptions::default())));
    }
    let numbers = read(&fixture("batch.xlsx"), &sheet("numbers")).unwrap();
    assert!(numbers.baselines.is_empty());
    let batch = Values::Factor {
        levels: ["1", "2", "3"].map(String::from).into(),
        codes: (0..13).map(|row| row % 3).collect(),
    };
    for (name, options) in sources {
        let found = read(&fixture(name), &options).unwrap().predictors;
        assert_eq!(found, [numbers.predictors[0].clone(), ("batch".into(), batch.clone())], "{name}");
        let roles = Roles { response: "y", numeric: vec!["batch"], ..Roles::default() };
        assert_eq!(
            Variables::read(&fixture(name), &roles, &options).unwrap().0.predictors,
            numbers.predictors
        );
    }
    assert_eq!(read(&fixture("batch.xlsx"), &sheet("all text")).unwrap().predictors, numbers.predictors);
}

#[test]
fn quotes_declare_nothing_where_they_are_needed_or_everywhere() {
    for text in [
        "y,x\n1,\"0,5\"\n2,\"1,5\"\n3,\"0,5\"\n4,\"1,5\"",
        "\"y\",\"x\"\n\"1\",\"1\"\n\"2\",\"2\"\n\"3\",\"1\"\n\"4\",\"2\"",
    ] {
        assert!(plain(text).unwrap().baselines.is_empty(), "{text}");
    }
    assert_eq!(factors(&plain("\"y\" \"x\"\n1  \"1\"\n2  \"2\"\n3  \"1\"\n4  \"2\"").unwrap()), ["x"]);
    let measured = file("y,x\n1,\"0.5\"\n2,\"1.25\"\n3,\"0.7\"\n4,\"1.5\"");
    assert!(read(&measured, &ReadOptions::default()).unwrap().baselines.is_empty());
    assert!(measured.remarks().1[0].contains("took `x` as numbers"));
}

#[test]
fn a_response_of_two_labels_is_coded_and_the_coding_is_said() {
    for (no, yes) in [("No", "Yes"), ("FALSE", "TRUE"), ("false", "true"), ("N", "Y")] {
        let data = file(format!("x,y\n1,{yes}\n2,{no}\n4,{}", yes.to_lowercase()));
        assert_eq!(read(&data, &ReadOptions::default()).unwrap().response, [1.0, 0.0, 1.0]);
        assert_eq!(data.notes(), [format!("in the response `y`, took `{yes}` as 1 and `{no}` as 0")]);
    }
    let (text, mut options) = ("x,y\n1,dead\n2,alive\n4,dead", ReadOptions::default());
    assert_refused(plain(text), "say which of them is 0 with `--baseline`");
    options.choose_baselines("y=alive").unwrap();
    assert_eq!(read(&file(text), &options).unwrap().response, [1.0, 0.0, 1.0]);
    assert_refused(plain("x,y\n1,Yes\n2,No\n4,Maybe"), "line 4, column `y`: `Maybe` is not a number");
}

#[test]
fn names_are_left_out_though_some_repeat_or_are_missing_but_measurements_are_not() {
    let with = |cells: &str| {
        cells
            .split('|')
            .enumerate()
            .fold("who,x,y\n".to_owned(), |text, (row, cell)| format!("{text}{cell},{row},{}\n", row * row))
    };
    for cells in [
        "Ann|Bo|Cy|Di|Ed|Flo|Gus|Ann|Ida",
        "Ann||3M|(Di)|Ed",
        "2024-01-01|2024-01-02|2024-01-03",
        "\"001\"|\"002\"|\"003\"",
    ] {
        assert_eq!(plain(&with(cells)).unwrap().predictors.len(), 1, "{cells}");
    }
    assert_eq!(factors(&plain(&with("Ann|Ann|Bo|Bo|Cy|Cy|Di|Di")).unwrap()), ["who"]);
    assert_refused(plain(&with("12%|15%|7%|30%")), "`12%` is not a number");
}

#[test]
fn rows_with_missing_values_go_only_on_request_and_only_for_columns_in_use() {
    let text = "g,x,z,y\nu,1,NA,2\n,2,1,3\nv,NA,2,5\nv,4,3,\nv,5,4,1\nu,7,5,4";
    assert_refused(plain(text), "`--drop-missing`");
    let (data, options) = (file(text), ReadOptions { drop_missing: true, ..ReadOptions::default() });
    let roles = Roles { response: "y", predictors: Some(vec!["g", "x"]), ..Roles::default() };
    assert_eq!(Variables::read(&data, &roles, &options).unwrap().0.response, [2.0, 1.0, 4.0]);
    assert_eq!(data.notes(), ["left out 3 of 6 rows, for a missing value in `y` or `g` or `x`"]);
    assert_refused(read(&file("x,y\nNA,1\n2,NA"), &options), "every row has a missing value");
}
