//! A mistake in an experiment is named, with its line, before any work starts.

use crate::support::{GRID, ON_DATA, Scratch, TABLE};

#[test]
fn each_mistake_gets_its_line_and_cause() {
    for (from, to, message) in [
        ("replicates", "replicats", "line 3: unknown experiment key `replicats`; did you mean `replicates`?"),
        ("\"log-linear\"", "\"loglinear\"", "line 6: unknown family `loglinear`; did you mean `log-linear`?"),
        ("family", "famly", "line 6: unknown key `famly`; did you mean `family`?"),
        ("\"bridge\"", "\"brige\"", "line 15: unknown method `brige`; did you mean `bridge`?"),
        ("draws =", "drawz =", "line 16: unknown `bridge` key `drawz`; did you mean `draws`?"),
        (
            "500",
            "500\nsampler = ['auto',\n'gibs-ars']",
            "line 18: unknown sampler `gibs-ars`; did you mean `gibbs-ars`?",
        ),
        (
            "500",
            "500\nsampler = { name = 'random-walk', scael = 1 }",
            "line 17: unknown `random-walk` key `scael`",
        ),
        ("500", "-5", "line 16: `draws` must be a whole number"),
        ("500", "2.5", "line 16: `draws` must be a whole number"),
        ("500", "nan", "line 16: `draws` must be a whole number"),
        ("500", "[]", "line 16: `draws` is an empty list"),
        ("500", "[[500]]", "line 16: `draws` must be a single value"),
        ("500", "[500, 5e2]", "line 16: `draws` lists `500` twice"),
        ("500", "", "line 16"),
        ("dirichlet:2", "dirichlet:-2", "line 9: `prior`"),
        ("\"AB\"]", "\"AZ\"]", "line 7: `model`"),
        ("levels = \"2x2\"", "data = 'absent.csv'", "line 8: cannot read absent.csv"),
        ("levels = \"2x2\"", "data = \"C:\\Users\\me.csv\"", "write a Windows path with /"),
        ("replicates = 3", "replicates = 0", "line 3: `replicates` must be a whole number from 1"),
        ("replicates = 3", "replicates = 100000000", "past the limit"),
        ("replicates = 3", "seed = -1", "line 3: `seed`"),
        ("replicates = 3", "format = 2", "line 3: `format` is newer"),
        ("\"grid\"", "'../outside'", "line 2: `name` must be"),
        ("\"grid\"", "'/outside'", "line 2: `name` must be"),
        ("\"grid\"", "'..'", "line 2: `name` must be"),
        ("\"grid\"", "'index.html'", "line 2: the harness uses the name"),
        (
            "500",
            "500\nwhen = { modle = 'AB' }",
            "line 17: unknown target column `modle`; did you mean `model`?",
        ),
        ("500", "500\nwhen = { model = 'ABC' }", "line 17: `when` matches no target"),
        ("500", "500\n[[table]]\nrows = ['modle']", "line 18: unknown column `modle`; did you mean `model`?"),
        ("500", "500\n[[table]]\nname = '../t'", "line 18: `name` must be"),
        ("500", "500\n[[table]]\nname = 't'\n[[table]]\nname = 'T'", "line 19: the name `T` is used twice"),
        ("500", "500\n[[table]]\nfilter = 'value >'", "line 18: cannot evaluate `value >`"),
        ("500", "500\n[[plot]]\nkind = 'scater'", "line 18: unknown kind `scater`; did you mean `scatter`?"),
        (
            "500",
            "500\n[[plot]]\nkind = 'line'\nx = 'prior'\ncolor = 'model'",
            "line 20: unknown plot key `color`; did you mean `colour`?",
        ),
        ("500", "500\n[[claim]]\nlocator = 'p. 1'\nprinted = 2.50", "line 19: `printed` must be in quotes"),
        (
            "500",
            "500\n[[claim]]\nlocator = 'p. 1'\nprinted = '1'\ncorrected = '2'",
            "line 20: `corrected` needs an independent route",
        ),
    ] {
        let scratch = Scratch::with(&[
            ("good.toml", &GRID.replace("\"grid\"", "'good'")),
            ("e.toml", &GRID.replacen(from, to, 1)),
        ]);
        scratch.run("run good.toml e.toml").exits(2).says("e.toml, line").says(message);
        assert!(!scratch.path("results").exists(), "{to}");
    }
}

#[test]
fn usage_mistakes_exit_with_2() {
    let scratch =
        Scratch::with(&[("e.toml", GRID), ("same.toml", GRID), ("empty/notes.txt", ""), ("blank.toml", "")]);
    for (arguments, message) in [
        ("run absent.toml", "cannot read absent.toml"),
        ("run empty", "holds no .toml file"),
        ("run blank.toml", "at least one [[target]]"),
        ("run e.toml same.toml", "both named `grid`"),
        ("run e.toml --shard 2/2", "I from 0 to N - 1"),
        ("run e.toml --jobs 0", "--jobs"),
        ("run e.toml --executor slurm", "--shards N"),
        ("run e.toml --out e.toml", "cannot write results into e.toml"),
        ("reproduce --only nothing-like-it", "unknown built-in experiment"),
        ("list brige", "did you mean `bridge`?"),
        ("init e.toml", "exists already"),
        ("verify empty", "holds no results"),
        ("merge empty", "nothing to merge"),
    ] {
        scratch.run(arguments).exits(2).says(message);
    }
    assert_eq!(scratch.read("e.toml"), GRID);
}

#[test]
fn what_was_assumed_about_the_data_is_said_once_before_any_work() {
    let text = ON_DATA.replace("model = \"AB\"", "model = ['AB', 'A+B']");
    let scratch = Scratch::with(&[("e.toml", &text), ("table.csv", "A,B\nno,no\nno,no\nyes,no\nyes,yes\n")]);
    let ran = scratch.succeed("run e.toml --dry-run");
    for note in ["table.csv: read each of the 4 rows as one case", "taken as sampling zeros"] {
        assert_eq!(ran.stderr.matches(note).count(), 1, "{}", ran.stderr);
    }
}

#[test]
fn a_file_saved_on_windows_gives_the_same_results() {
    let text = format!("title = 'Données'\n{}", ON_DATA.replace("\"table.csv\"", "'data\\table.csv'"));
    let scratch = Scratch::with(&[("e.toml", &text), ("data/table.csv", TABLE)]);
    scratch.succeed("run e.toml --out plain");
    let crlf = text.replace('\n', "\r\n");
    let utf16: Vec<u8> = [0xFEFF].into_iter().chain(crlf.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let windows_1252: Vec<u8> = crlf.chars().map(|c| c as u8).collect();
    for bytes in [format!("\u{FEFF}{crlf}").into_bytes(), utf16, windows_1252] {
        scratch.write("e.toml", bytes);
        scratch.succeed("run e.toml --force");
        scratch.assert_same_results("plain", "results");
    }
}

#[test]
fn results_never_overwrite_data() {
    let text = ON_DATA.replace("table.csv", "own/summary.csv");
    let scratch = Scratch::with(&[("e.toml", &text), ("own/summary.csv", TABLE)]);
    scratch.run("run e.toml --out .").exits(2).says("would overwrite");
    assert_eq!(scratch.read("own/summary.csv"), TABLE);
}

#[test]
fn the_starter_runs_and_shells_get_completions() {
    let scratch = Scratch::with(&[]);
    scratch.succeed("init");
    scratch.succeed("run experiment.toml --quick");
    assert!(scratch.read("results/starter/plots/bias.svg").contains("bias in the log constant"));
    scratch.succeed("list").says("bayesian-ipf").says("builtin:heart");
    for shell in ["bash", "zsh", "fish", "powershell"] {
        scratch.succeed(&format!("completions {shell}")).says("reproduce");
    }
}
