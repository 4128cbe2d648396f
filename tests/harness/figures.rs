//! Plots as PDF and PNG, and the league's way of choosing rows.

use std::io::Read;

use crate::support::{Scratch, number};

/// Under a uniform prior, the evidence of n trials is 1/(n + 1) and the mean is (s + 1)/(n + 2).
const COINS: &str = "name = 'coins'\n[[target]]\nfamily = 'beta-binomial'\ntrials = [3, 8]\nsuccesses = [1, 2]\n\
    [[method]]\nname = 'exact'\n";
const HEATMAP: &str = "[[plot]]\nname = 'p'\nkind = 'heatmap'\nwhere = { quantity = 'mean' }\nx = 'trials'\n\
    y = 'successes'\nderive = { low = 'value < 0.25' }\ngrey = 'low'\nx_label = 'Ωж'\n";

fn inflate(bytes: &[u8]) -> Vec<u8> {
    let mut inflated = Vec::new();
    flate2::read::ZlibDecoder::new(bytes).read_to_end(&mut inflated).unwrap();
    inflated
}

fn after<'a>(bytes: &'a [u8], mark: &str) -> &'a [u8] {
    &bytes[bytes.windows(mark.len()).position(|window| window == mark.as_bytes()).unwrap() + mark.len()..]
}

#[test]
fn other_formats_are_written_on_request_and_removed_without_it() {
    let scratch = Scratch::with(&[("e.toml", &format!("{COINS}{HEATMAP}"))]);
    let written = || {
        ["svg", "pdf", "png"].map(|ending| scratch.path(&format!("results/coins/plots/p.{ending}")).exists())
    };
    scratch.succeed("run e.toml --figures pdf");
    assert_eq!(written(), [true, true, false]);
    scratch.succeed("run e.toml");
    assert_eq!(written(), [true, false, false]);
    scratch.run("run e.toml --figures jpg").exits(2).says("png");
    scratch.write("e.toml", format!("figures = 'png'\n{COINS}{HEATMAP}"));
    scratch.succeed("run e.toml --figures pdf");
    assert_eq!(written(), [true, true, true]);

    let pdf = std::fs::read(scratch.path("results/coins/plots/p.pdf")).unwrap();
    let table = String::from_utf8(after(&pdf, "65535 f \n").to_vec()).unwrap();
    for (line, object) in table.lines().take_while(|line| line.ends_with(" n ")).zip(1..) {
        assert!(
            pdf[line[..10].parse::<usize>().unwrap()..].starts_with(format!("{object} 0 obj").as_bytes())
        );
    }
    let characters = String::from_utf8(inflate(after(after(&pdf, "\n8 0 obj"), "stream\n"))).unwrap();
    assert!(characters.contains("<03A9>") && characters.contains("<0436>"), "{characters}");

    // One of the four cells, which together fill most of the picture, is grey.
    let png = std::fs::read(scratch.path("results/coins/plots/p.png")).unwrap();
    let [width, height] = [16, 20].map(|at| u32::from_be_bytes(png[at..at + 4].try_into().unwrap()) as usize);
    let rows = inflate(after(&png, "IDAT"));
    assert_eq!(rows.len(), height * (1 + 3 * width));
    let grey =
        rows.chunks(1 + 3 * width).flat_map(|row| row[1..].chunks(3)).filter(|pixel| **pixel == [0xD4; 3]);
    let share = grey.count() as f64 / (width * height) as f64;
    assert!((0.125..0.25).contains(&share), "{share}");
}

#[test]
fn rows_are_joined_reduced_to_their_worst_and_ranked() {
    let table = "[[table]]\nname = 't'\nwhere = { quantity = 'mean' }\nbeside = { fit = { quantity = 'log_evidence' } }\n\
        derive = { ratio = 'value / exp(fit_value)' }\nby = 'trials'\nworst = true\nsort = '-ratio'\nrank = []\n\
        rows = 'trials'\nvalues = ['ratio', 'rank']";
    let scratch = Scratch::with(&[("e.toml", &format!("{COINS}{table}"))]);
    scratch.succeed("run e.toml");
    let rows = scratch.rows("results/coins/tables/t.csv");
    assert_eq!(rows.len(), 2);
    for (row, expected) in rows.iter().zip([[8.0, 2.7, 1.0], [3.0, 2.4, 2.0]]) {
        let found = ["trials", "ratio", "rank"].map(|column| number(row, column));
        assert!(
            found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-9),
            "{found:?}"
        );
    }
    scratch.write("e.toml", format!("{COINS}{}", table.replace("by = 'trials'\n", "")));
    scratch.run("run e.toml").exits(2).says("goes with `by`");
}
