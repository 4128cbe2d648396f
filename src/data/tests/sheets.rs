use super::*;
use crate::data::{Roles, Sheet, Values, Variables};

fn column(text: &str, name: &str) -> Result<Vec<f64>> {
    Sheet::read(&file(text))?.numbers(name)
}

#[test]
fn numbers_are_read_as_their_file_means_them() {
    for text in [
        "x,y\n1,1234.5\n2,-0.25\n3,1.125",
        "x;Y\n1;1234,5\n2;-0,25\n3;1,125",
        "x;y\n1;1.234,5\n2;−0,25\n3;1,125",
        "x\ty\n1\t1\u{202f}234,5\n2\t-2,5E-1\n3\t1,125",
        "x,y\n1,\"1,234.5\"\n2,-.25\n3,1.125",
        "x,y\n1,\"1234,5\"\n2,\"-0,25\"\n3,\"1,125\"",
        "x;y\n1;1'234.5\n2;-0.25\n3;1.125",
        "y\n1234,5\n-0,25\n1,125",
        "A title\n\ny\n1234.5\n-0.25\n1.125",
        "\"y\"\n\"1\",1234.5\n\"2\",-0.25\n\"3\",1.125",
        "# x y\n1 1234.5\n2 -0.25\n3 1.125",
        "# x,y\n1,1234.5\n2,-0.25\n3,1.125",
        "Inputs,,Output\nw,x,y\n0,1,1234.5\n0,2,-0.25\n0,3,1.125",
    ] {
        assert_eq!(column(text, "y"), Ok(vec![1234.5, -0.25, 1.125]), "{text}");
    }
    assert_refused(column("x;y\n1,5;1.234\n2;7", "y"), "line 2, column `y`: `1.234` could be 1.234 or 1234");
    assert_refused(column("x\ty\n1\t1,234\n2\t7", "y"), "could be");
    assert_refused(column("x,y\n1,2\n3,\n5,6", "y"), "line 3, column `y`: the value is missing");
    assert_refused(column("x,y\n1,2\n3,Inf", "y"), "not a finite number");
    assert_refused(column("1.5,2\n3,4", "y"), "add a header");
}

#[test]
fn stan_comments_are_skipped_and_draws_may_be_missing_or_infinite() {
    let text = "# model = a, b\n#   num_samples = 3 (Default)\nlp__,mu\n# Adaptation terminated\n# 0.5, 0.3\n\
                -1,nan\n-2,+inf\n-3,NA\n-4,-Inf\n# \n#  Elapsed Time: 0.1 seconds\n#\n";
    let sheet = Sheet::read(&file(text)).unwrap();
    assert_eq!(sheet.numbers("lp__").unwrap(), [-1.0, -2.0, -3.0, -4.0]);
    assert_eq!(format!("{:?}", sheet.numbers_or_nan("mu").unwrap()), "[NaN, inf, NaN, -inf]");
    assert_refused(sheet.numbers("mu"), "line 6");
}

#[test]
fn a_value_that_starts_with_a_hash_is_no_comment() {
    assert_eq!(Sheet::read(&file("team,y\n#1,2\n#2,3")).unwrap().texts("team").unwrap(), ["#1", "#2"]);
    assert_refused(column("y,x\n1,2\n#N/A,3\n4,5", "y"), "line 3");
}

#[test]
fn text_columns_are_factors_but_a_slip_among_numbers_is_an_error() {
    let variables = |file: &DataFile, categorical: &[&'static str]| {
        let roles = Roles { response: "y", categorical: categorical.to_vec(), ..Roles::default() };
        Variables::read(file, &roles, &ReadOptions::default()).map(|(variables, _)| variables)
    };
    let read = |text: &str, categorical| variables(&file(text), categorical);
    let cars = file("car,g,x,y\nA,u,1,2\nB,v,2,3\nC,u,1,5");
    let data = variables(&cars, &[]).unwrap();
    let group = Values::Factor { levels: vec!["u".into(), "v".into()], codes: vec![0, 1, 0] };
    assert_eq!(data.predictors, [("g".into(), group), ("x".into(), Values::Numbers(vec![1.0, 2.0, 1.0]))]);
    assert_eq!(cars.notes(), ["left out column `car`, which names the rows"]);
    assert!(matches!(read("x,y\n1,2\n2,3\n1,5", &["x"]).unwrap().predictors[0].1, Values::Factor { .. }));
    assert_refused(read("x,y\n1,2\n2o,3\n1,5", &[]), "line 3, column `x`: `2o` is not a number");
    assert_refused(read("g,y\nu,2\nU,3\nu,5", &[]), "differ only in case");
    assert_refused(read("x,y\n1,2\n2,3\n4,5\n7,10", &[]), "line 5: this is a row of totals");
    assert_refused(read("g,y\nu,2\nv,3\nu,5\nTotal,11", &[]), "totals");
    assert_eq!(read("g,y\nu,2\nv,3\nu,5\nTotal,10", &[]).unwrap().response, [2.0, 3.0, 5.0]);
    assert_eq!(read("x,y,remark\n1,2,seen\n2,3,seen\n1,5,seen", &[]).unwrap().predictors.len(), 1);
    assert_refused(read("x,y\n1,(2)\n2,3\n1,5", &[]), "put a minus sign in front");
    assert_refused(read(",x,y\na,1,2\nb,2,3\nSum,3,5", &[]), "totals");
}
