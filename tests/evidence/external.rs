//! Programs as methods and as densities. They are written for `sh` and `awk`.
#![cfg(unix)]

use std::collections::HashMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use assert_cmd::Command;
use bayesbench::StreamKey;
use tempfile::TempDir;

type Row = HashMap<String, String>;

const NORMAL: &str = "[[target]]\nfamily = 'correlated-normal'\n";

/// Answers each batch with the log of p (1 - p)^2 exp(-s), whose integral is 1/12.
const DENSITY: &str = r#"while read -r line; do
  echo "$line" | sed 's/.*\[\[//; s/\]\].*//' | tr -d '[' | tr ']' '\n' | sed 's/^,//' |
    awk -F, '{ printf "%s%.15g", (NR > 1 ? "," : "["), log($1) + 2 * log(1 - $1) - $2 } END { print "]" }'
done"#;

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, text) in files {
            fs::write(folder.path().join(name), text).unwrap();
        }
        Self(folder)
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    /// The exit status and standard error of a command.
    fn bayesbench(&self, arguments: &[&str]) -> (i32, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bayesbench"));
        let output = command.args(arguments).current_dir(self.path()).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8_lossy(&output.stderr).into_owned())
    }

    fn run(&self, experiment: &str) -> (i32, String) {
        fs::write(self.path().join("e.toml"), experiment).unwrap();
        self.bayesbench(&["run", "e.toml", "--out", "out"])
    }

    fn rows(&self, file: &str) -> Vec<Row> {
        let mut reader = csv::Reader::from_path(self.path().join("out/e").join(file)).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    fn estimate(&self, column: &str, value: &str) -> Row {
        self.rows("estimates.csv").into_iter().find(|row| row[column] == value).unwrap()
    }
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

fn script(label: &str, text: &str) -> String {
    format!("[[method]]\nname = 'external'\nlabel = '{label}'\ncommand = ['sh', '-c', '''{text} ''']\n")
}

#[test]
fn a_program_gets_the_job_and_a_seed_that_repeats() {
    let folder = Folder::with(&[]);
    let method =
        script("a", r#"cat >>requests; echo '{"estimates": {"x": {"value": 1.5, "std_error": 0.25}}}'"#);
    let target = "[[target]]\nfamily = 'log-linear'\ndata = 'builtin:lymphoma'\nprior = 'perks'\n";
    assert_eq!(folder.run(&format!("replicates = 2\n{target}{method}options = 'fast; $HOME'\n")).0, 0);
    assert_eq!(folder.bayesbench(&["run", "e.toml", "--out", "again"]).0, 0);
    let row = folder.estimate("quantity", "x");
    assert_eq!((number(&row, "value"), number(&row, "std_error")), (1.5, 0.25));

    let text = fs::read_to_string(folder.path().join("requests")).unwrap();
    let requests: Vec<serde_json::Value> =
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(requests[0]["target"]["family"], "log-linear");
    assert!(requests[0]["target"]["data"]["text"].as_str().unwrap().contains("count"));
    assert_eq!(requests[0]["method"]["options"], "fast; $HOME");
    let mut seeds: Vec<i64> = requests.iter().map(|request| request["seed"].as_i64().unwrap()).collect();
    seeds.sort_unstable();
    assert!(seeds[0] == seeds[1] && seeds[1] != seeds[2] && seeds[2] == seeds[3], "{seeds:?}");
}

#[test]
fn draws_are_summarised_and_joined_to_the_truth() {
    let folder = Folder::with(&[]);
    let reply = r#"echo '{"draws": {"x[1]": [[1, 2, 3, 4, 5, 9], [3, 1, 4, 1, 5, 10]]}}'"#;
    assert_eq!(folder.run(&format!("{NORMAL}{}", script("a", reply))).0, 0);
    let row = folder.estimate("quantity", "mean[x[1]]");
    assert_eq!((number(&row, "value"), number(&row, "truth")), (4.0, 0.0));
}

#[test]
fn a_crash_or_garbage_fails_its_own_job_alone() {
    let cases = [
        ("echo out of cheese >&2; exit 3", "out of cheese"),
        ("kill -9 $$", "signal"),
        ("true", "wrote nothing"),
        ("echo Loading...", "`Loading...`, which is not a reply"),
        (r"printf '\377\376'", "not a reply"),
        (r#"echo '{"estimate": {}}'"#, "unknown field `estimate`"),
        ("echo {}", "neither estimates nor draws"),
        (r#"echo '{"estimates": {"x": "1"}}'"#, "bad estimate of `x`"),
        (r#"echo '{"estimates": {"x": {"value": 1, "std_error": -1}}}'"#, "negative"),
        (r#"echo '{"draws": {"a": [1, 2], "b": [1]}}'"#, "chains of `b`"),
        (r#"echo '{"draws": {"a": []}}'"#, "chains of `a`"),
        (r#"echo '{"estimates": {"x": 1}}'; exit 1"#, "failed"),
        (r#"echo '{"skip": "no such model here"}'"#, "skipped: no such model here"),
    ];
    let methods: String =
        cases.iter().enumerate().map(|(i, (text, _))| script(&format!("case {i}"), text)).collect();
    let others = "[[method]]\nname = 'laplace'\n[[method]]\nname = 'external'\ncommand = ['./absent']\n";
    let folder = Folder::with(&[]);
    assert_eq!(folder.run(&format!("{NORMAL}{methods}{others}")).0, 1);
    for (i, (text, expected)) in cases.iter().enumerate() {
        let status = &folder.estimate("method_label", &format!("case {i}"))["status"];
        // The message quotes the command, which must not be what matches.
        assert!(status.replace(text, "").contains(expected), "{text}: {status}");
    }
    assert!(folder.estimate("method_label", "external")["status"].contains("cannot start `./absent`"));
    assert_eq!(folder.estimate("method", "laplace")["status"], "ok");
}

#[test]
fn the_time_limit_stops_a_program_and_its_children() {
    let folder = Folder::with(&[]);
    let method = script("slow", "(while :; do echo >>beats; sleep 0.05; done) & wait");
    assert_eq!(folder.run(&format!("time_limit = 1\n{NORMAL}{method}")).0, 1);
    assert!(folder.estimate("method_label", "slow")["status"].contains("time limit"));
    let beats = || fs::metadata(folder.path().join("beats")).unwrap().len();
    let before = beats();
    std::thread::sleep(std::time::Duration::from_millis(300));
    assert_eq!(beats(), before);
}

#[test]
fn a_programs_cpu_time_is_the_jobs() {
    let folder = Folder::with(&[]);
    // `times` gives the shell's own measure of what its children used.
    let busy =
        r#"awk 'BEGIN { for (i = 0; i < 5e6; i++) s += i }'; times >used; echo '{"estimates": {"x": 1}}'"#;
    assert_eq!(folder.run(&format!("{NORMAL}{}", script("busy", busy))).0, 0);
    let used = fs::read_to_string(folder.path().join("used")).unwrap();
    let children: f64 = used.lines().nth(1).unwrap().split(['m', 's']).nth(1).unwrap().parse().unwrap();
    assert!(number(&folder.rows("timings.csv")[0], "cpu_seconds") >= children);
}

#[test]
fn verify_and_merge_run_no_program_unasked() {
    let folder = Folder::with(&[("density.sh", "echo >>runs; while read -r line; do echo 0; done")]);
    let method = script("a", r#"echo >>runs; echo '{"estimates": {"x": 1}}'"#);
    let density = "[[target]]\nfamily = 'external-density'\ncommand = ['sh', 'density.sh']\nvariables = 'a'\n\
                   [[method]]\nname = 'laplace'\n";
    for experiment in [&format!("{NORMAL}{method}"), density] {
        folder.run(experiment);
        fs::remove_file(folder.path().join("runs")).unwrap();
        folder.bayesbench(&["verify", "out"]);
        folder.bayesbench(&["merge", "out", "--out", "merged"]);
        assert!(!folder.path().join("runs").exists());
    }
}

/// Two chains of p ~ Beta(2, 3) and s ~ Exp(1), with a column that is no parameter.
fn imported_draws() -> String {
    let mut stream = StreamKey::from_seed(1).stream(0);
    let mut text = String::from("chain,draw,lp__,p,s\n");
    for row in 0..1200 {
        let (p, s) = (stream.log_beta(2.0, 3.0).0.exp(), stream.exponential());
        writeln!(text, "{},{},0,{p},{s}", 1 + row / 600, 1 + row % 600).unwrap();
    }
    text
}

fn bridged(draws: &str, density: &str) -> (Folder, (i32, String)) {
    let folder = Folder::with(&[("draws.csv", draws), ("density.sh", density)]);
    let outcome = folder.run(
        "[[target]]\nfamily = 'external-density'\ncommand = ['sh', 'density.sh']\ndraws = 'draws.csv'\n\
         bounds = '0 < p < 1, s > 0'\n[[method]]\nname = 'bridge'\n",
    );
    (folder, outcome)
}

#[test]
fn imported_draws_of_bounded_variables_are_bridged() {
    let (folder, (status, errors)) = bridged(&imported_draws(), DENSITY);
    assert_eq!(status, 0, "{errors}");
    let row = folder.estimate("quantity", "log_evidence");
    assert!((number(&row, "value") + 12f64.ln()).abs() < 4.0 * number(&row, "std_error"), "{row:?}");
    assert!(row["status"] == "ok" && number(&row, "std_error") < 0.02, "{row:?}");
}

#[test]
fn a_draw_on_or_beyond_a_bound_is_an_error_that_names_its_place() {
    for (values, place) in [
        ("1,2", "line 4, column `p`: the draw lies exactly on the upper bound"),
        ("0.5,0", "line 4, column `s`: the draw lies exactly on the lower bound"),
        ("-0.5,2", "line 4, column `p`: -0.5 is beyond the lower bound"),
        ("0.5,NaN", "line 4, column `s`"),
    ] {
        let mut lines: Vec<String> = imported_draws().lines().map(String::from).collect();
        lines[3] = format!("1,3,0,{values}");
        let (_, (status, errors)) = bridged(&lines.join("\n"), DENSITY);
        assert!(status == 2 && errors.contains("draws.csv") && errors.contains(place), "{errors}");
    }
}

#[test]
fn a_density_that_breaks_is_reported_in_its_own_words() {
    for (density, expected) in [
        ("echo no module named numpy >&2; exit 1", "no module named numpy"),
        ("while read -r line; do echo '[-1]'; done", "not a list of 256 log densities"),
        ("read -r line; echo '[-1]'", "ended without a reply"),
    ] {
        let (folder, (status, _)) = bridged(&imported_draws(), density);
        let row = folder.estimate("method", "bridge");
        assert!(status == 1 && row["status"].contains(expected), "{row:?}");
    }
}

#[test]
fn numbers_that_json_lacks_are_read_as_python_and_r_write_them() {
    let reply = r#"{"estimates": {"a": NaN, "b": "NA", "c": -Infinity, "d \"NaN": {"value": 1e-2, "std_error": NaN},
        "e": {"value": 2, "std_error": "Inf"}}, "draws": {"x": [1, 2, "NA", 4, NaN, 6]}}"#;
    let folder = Folder::with(&[("reply.json", reply)]);
    assert_eq!(folder.run(&format!("{NORMAL}{}", script("a", "cat reply.json"))).0, 0);
    for (quantity, status) in [
        ("a", "gave NaN"),
        ("b", "gave NA"),
        ("c", "gave -Infinity"),
        ("e", "infinite"),
        ("mean[x]", "undefined"),
    ] {
        assert!(folder.estimate("quantity", quantity)["status"].contains(status), "{quantity}");
    }
    let row = folder.estimate("quantity", "d \"NaN");
    assert_eq!((number(&row, "value"), &*row["std_error"], &*row["status"]), (0.01, "", "ok"));
}

#[test]
fn estimators_refuse_variational_draws() {
    let (folder, (status, _)) = bridged(&imported_draws().replace("lp__", "log_g__"), DENSITY);
    let row = folder.estimate("method", "bridge");
    assert!(status == 1 && row["value"].is_empty() && row["status"].contains("variational"), "{row:?}");
}

#[test]
fn each_file_of_a_pattern_is_a_chain_and_part_of_the_jobs_identity() {
    let text = imported_draws();
    let rows: Vec<&str> = text.lines().skip(1).map(|line| line.splitn(4, ',').last().unwrap()).collect();
    let chain = |rows: &[&str]| format!("p,s\n{}\n", rows.join("\n"));
    let (first, second) = (chain(&rows[..600]), chain(&rows[600..]));
    let folder = Folder::with(&[("out_1.csv", &first), ("out_2.csv", &second), ("density.sh", DENSITY)]);
    let experiment = "[[target]]\nfamily = 'external-density'\ncommand = ['sh', 'density.sh']\ndraws = 'out_*.csv'\n\
                      bounds = '0 < p < 1, s > 0'\n[[method]]\nname = 'bridge'\n";
    assert_eq!(folder.run(experiment).0, 0);
    let row = folder.estimate("quantity", "log_evidence");
    assert!((number(&row, "value") + 12f64.ln()).abs() < 4.0 * number(&row, "std_error"), "{row:?}");
    let verify = || folder.bayesbench(&["verify", "out", "--strict", "--allow-programs"]).0;
    assert_eq!(verify(), 0);

    fs::write(folder.path().join("out_2.csv"), second.replace(rows[700], "0.5,1")).unwrap();
    assert_eq!(verify(), 1);
    assert_eq!(folder.run(experiment).0, 0);
    assert_ne!(folder.estimate("quantity", "log_evidence")["job"], row["job"]);
}
