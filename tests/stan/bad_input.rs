//! What is wrong with a program or its data is said in the user's own terms.

use crate::support::Scratch;

#[test]
fn a_missing_engine_gives_the_command_that_installs_it() {
    let scratch = Scratch::new();
    for library in ["", "absent.so", "schools.json"] {
        let mut command = scratch.command("sample pooled.stan --data schools.json");
        command
            .env("BAYESBENCH_STAN_LIBRARY", library)
            .env("HOME", scratch.path(""))
            .env("USERPROFILE", scratch.path(""));
        let output = command.output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(2) && said.contains("pip install") && said.contains("stanli=="),
            "{said}"
        );
    }
}

#[test]
fn files_of_the_wrong_kind_are_refused() {
    let scratch = Scratch::new();
    scratch.write("d.csv", "y,sigma\n28,15\n").write("fake_model.so", "text");
    scratch.write("loop.stan", "\n#include loop.stan").write("lost.stan", "#include <absent.stan>");
    scratch.says("sample pooled.stan --data d.csv", 2, &["d.csv", "CSV", "JSON"]);
    scratch.says("sample schools.json", 2, &["no Stan program"]);
    scratch.says("sample fake_model.so", 2, &["fake_model.so is no library"]);
    scratch.says("sample loop.stan", 2, &["loop.stan, line 2", "includes itself"]);
    scratch.says("sample lost.stan", 2, &["lost.stan, line 1", "absent.stan"]);
    scratch.says("sample pooled.stan --data schools.json --out schools.json", 2, &["one of the inputs"]);
    scratch.says("compare pooled.stan ./pooled.stan", 2, &["named twice"]);
    scratch.says("evidence pooled.stan --prior perks", 2, &["for a table"]);
}

#[test]
#[ignore = "needs the Stan engine"]
fn faults_in_a_program_have_their_own_line() {
    let scratch = Scratch::new();
    scratch.write("part.stan", "real a;\nreal b;\nreal c;\n").write("bad-part.stan", "real a;\nreal b c;\n");
    scratch.write(
        "p.stan",
        "parameters {\n#include part.stan\n}\nmodel {\n  a ~ normal(0, 1); b ~ normall(0, 1);\n}",
    );
    scratch.says("sample p.stan", 2, &["'p.stan', line 5, column 24", "normall"]);
    scratch.write("p.stan", "parameters {\n#include bad-part.stan\n}").says(
        "sample p.stan",
        2,
        &["bad-part.stan', line 2"],
    );
    scratch.write("p.stan", "").says("sample p.stan", 2, &["p.stan"]);
    scratch.write("p.stan", "model {}").says("sample p.stan", 2, &["no parameters"]);
    scratch.write("p.stan", "parameters { real a; } model { a ~ normal(0, -1 - square(a)); }");
    scratch.says("sample p.stan", 1, &["no starting point", "Scale parameter"]);
}

#[test]
#[ignore = "needs the Stan engine"]
fn faults_in_the_data_name_the_variable() {
    let scratch = Scratch::new();
    scratch.write(
        "p.stan",
        "data { int N; matrix<lower=0>[N, 3] x; } parameters { real a; } model { a ~ normal(sum(x), 1); }",
    );
    scratch.says("sample p.stan", 2, &["needs data", "`N`"]);
    for (data, words) in [
        (r#"{"N": 2}"#, "`x` is missing"),
        (r#"{"x": [[1, 2, 3]]}"#, "`N` is missing"),
        (r#"{"N": 1.5, "x": [[1, 2, 3]]}"#, "`N` is declared `int`"),
        (r#"{"N": 2, "x": [[1, 2, 3]]}"#, "`x` has the wrong size"),
        (
            r#"{"N": 2, "x": [[1, 2], [3, 4], [5, 6]]}"#,
            "`x` is declared with sizes [2, 3], but has sizes [3, 2]",
        ),
        (r#"{"N": 1, "x": [[1, -2, 3]]}"#, "-2"),
    ] {
        scratch.write("d.json", data).says("sample p.stan --data d.json", 2, &["d.json", words]);
    }
    for data in [r#"{"N": 0, "title": "unused"}"#, r#"{"N": 1.0, "x": [[1, 2, 3]]}"#] {
        scratch.write("d.json", data).run("sample p.stan --data d.json --draws 10", 0);
    }
}
