//! Layouts that are quick to write out, limits, and seeded fuzzing. `tests/draws` has the tools' own files.

use std::io::Write;
use std::path::Path;

use super::{Approximation, Imported, read_draws};
use crate::data::DataFile;
use crate::error::{Error, Result};
use crate::numerics::{Stream, StreamKey};

fn read(bytes: impl AsRef<[u8]>) -> Result<Imported> {
    read_draws(&[DataFile::in_memory("t.csv", bytes.as_ref())])
}

/// A header, and `count` rows in which each `~` becomes a random number.
fn table(header: &str, count: usize, row: impl Fn(usize) -> String) -> String {
    let mut stream = StreamKey::from_seed(1).stream(0);
    let text: String = (0..count).map(|i| row(i) + "\n").collect();
    let fill =
        |letter: char| if letter == '~' { format!("{:.4}", stream.normal()) } else { letter.to_string() };
    format!("{header}\n{}", text.chars().map(fill).collect::<String>())
}

/// "CHAINS x DRAWS, DIVERGENCES: VARIABLES".
#[track_caller]
fn shape(text: &str) -> String {
    let Imported { draws, divergences, approximation, .. } = read(text).unwrap();
    assert_eq!(approximation, None);
    format!("{} x {}, {divergences}: {}", draws.chains(), draws.chain_length(), draws.variables().join(" "))
}

#[track_caller]
fn assert_refused(result: Result<Imported>, cause: &str) {
    assert!(
        matches!(&result, Err(Error::Input(message)) if message.contains(cause)),
        "{cause}: {:?}",
        result.err()
    );
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn fixture(name: &str) -> Vec<u8> {
    DataFile::open(name, Path::new("tests/fixtures/draws")).unwrap().contents().unwrap()
}

#[test]
fn approximations_are_known_by_their_header_or_their_columns() {
    use Approximation::*;
    for (header, row, count, expected) in [
        ("# method = variational\nlp__,x", "-1,~", 20, Variational),
        ("\"# method = laplace\",\nx,y", "~,~", 20, Laplace),
        ("# method = optimize\nlp__,x", "~,~", 20, Optimiser),
        ("# method = pathfinder\nlp__,x", "~,~", 20, Pathfinder),
        ("lp__,log_p__,log_g__,x", "0,~,~,~", 20, Variational),
        ("lp_approx__,lp__,path__,x", "~,~,1,~", 20, Pathfinder),
        ("log_p__,log_q__,x", "~,~,~", 20, Laplace),
        ("lp__,lp_approx__,x,.chain", "~,~,~,1", 20, Unnamed),
        ("\"('posterior', 'x')\",\"('sample_stats', 'lp_approx')\"", "~,~", 20, Unnamed),
        ("x,lp__", "~,0", 20, Variational),
        ("lp__,x", "~,~", 1, Optimiser),
    ] {
        let imported = read(table(header, count, |_| row.into())).unwrap();
        assert_eq!(imported.approximation, Some(expected), "{header}");
        assert!(imported.require_posterior().unwrap_err().to_string().contains("no Markov chain"));
    }
    assert_eq!(read(table("lp__,x", 12, |i| format!("{i},~"))).unwrap().approximation, Some(Optimiser));
    let with_mean = read("lp__,log_p__,log_g__,x\n0,0,0,9\n0,-1,-2,1\n0,-2,-1,2\n").unwrap();
    assert_eq!(with_mean.draws.column(1), [1.0, 2.0]);
}

#[test]
fn samplers_statistics_are_no_variables_but_a_models_own_names_are() {
    let two_chains = |header: &str, rest: &'static str| {
        let flag = |i: usize| ["false", "True"][usize::from(i % 10 == 3)];
        shape(&table(header, 40, |i| format!("{},{},{}", i / 20, i % 20, rest.replace('?', flag(i)))))
    };
    for (header, rest) in [
        (
            "chain,iteration,m,lp,n_steps,is_accept,hamiltonian_energy,tree_depth,numerical_error",
            "~,~,3,1,~,2,?",
        ),
        ("chain,draw,m,diverging,energy,potential_energy,num_steps,accept_prob", "~,?,~,~,7,~"),
        ("chain,draw,depth,maxdepth_reached,logp,energy,diverging,step_size,m", "2,false,~,~,?,~,~"),
        ("Chain ID,Iter,m,divergent__,accept_stat__", "~,?,~"),
    ] {
        assert_eq!(two_chains(header, rest), "2 x 20, 4: m", "{header}");
    }
    assert_eq!(two_chains("chain,iteration,m,lp", "~,~"), "2 x 20, 0: m");
    assert_eq!(
        two_chains("chain,draw,energy,depth,s_log__,z", "~,~,~,?"),
        "2 x 20, 0: energy depth s_log__ z"
    );
    assert_eq!(two_chains("chain,draw,lp__,tree_depth,lp", "~,~,~"), "2 x 20, 0: lp__ tree_depth lp");
    assert_eq!(two_chains(".chain,.iteration,draw,chain", "~,~"), "2 x 20, 0: draw chain");
}

#[test]
fn stans_variables_may_be_named_like_an_index() {
    let text =
        table("lp__,accept_stat__,draw,chain,iteration", 30, |i| format!("~,1,{},{},~", i * i % 7, i % 2));
    assert_eq!(shape(&text), "1 x 30, 0: lp__ draw chain iteration");
    assert_eq!(
        shape(&table("mu,draw,lp__", 30, |i| format!("~,{},~", i * i % 7))),
        "1 x 30, 0: mu draw lp__"
    );
    let appended = table("lp__,x,chain,draw", 30, |i| format!("~,~,{},{}", i / 15, i % 15));
    assert_eq!(shape(&appended), "2 x 15, 0: lp__ x");
}

#[test]
fn warm_up_is_dropped_only_where_it_was_saved() {
    let settings = "# num_samples = 20\n# num_warmup = 8\n# save_warmup = 1\n";
    let fixed =
        table(&format!("{settings}# algorithm = fixed_param\nlp__,accept_stat__,y"), 20, |_| "0,0,~".into());
    assert_eq!(shape(&fixed), "1 x 20, 0: lp__ y");
    let removed = table(&format!("{settings}lp__,stepsize__,y"), 20, |_| "~,0.5,~".into());
    assert_eq!(shape(&removed), "1 x 20, 0: lp__ y");
    assert_eq!(shape(&table(&format!("{settings}y"), 28, |_| "~".into())), "1 x 20, 0: y");
    assert_eq!(
        shape(&table(&format!("{settings}LP__,DIVERGENT__,y"), 28, |_| "~,1,~".into())),
        "1 x 20, 20: lp__ y"
    );
    let step = |i: usize| if i % 28 < 8 { "~,1".into() } else { format!("0.{},0", 1 + i / 28) };
    let joined = table("lp__,stepsize__,divergent__,y", 84, |i| format!("~,{},~", step(i)));
    assert_eq!(shape(&joined), "3 x 20, 0: lp__ y");
    assert_eq!(shape(&table("lp__,stepsize__,y", 40, |_| "~,~,~".into())), "1 x 40, 0: lp__ y");
    for [during, after] in [["True", "False"], ["warmup", "sampling"]] {
        let row = |i: usize| format!("{},{},{},~", i / 20, i % 10, if i % 20 < 10 { during } else { after });
        assert_eq!(shape(&table("chain,draw,tune,y", 40, row)), "2 x 10, 0: y");
    }
}

#[test]
fn a_dense_metric_of_many_parameters_is_passed_over() {
    let names: Vec<String> = (1..=500).map(|i| format!("x.{i}")).collect();
    let metric = format!("\n# {}", ["0.125"; 500].join(", ")).repeat(500);
    let text =
        table(&format!("# method = sample\nlp__,{}{metric}", names.join(",")), 10, |_| ["~"; 501].join(","));
    assert!(shape(&text).starts_with("1 x 10, 0: lp__ x.1 x.2"));
}

#[test]
fn long_and_side_by_side_tables_are_spread() {
    let name = |i: usize| ["a", "b", "divergent__"][i % 3];
    let value = |i: usize| if i % 3 == 2 { usize::from(i == 5).to_string() } else { "~".into() };
    let ggmcmc = table("Iteration,Chain,Parameter,value", 60, |i| {
        format!("{},{},{},{}", i / 3 % 10, i / 30, name(i), value(i))
    });
    assert_eq!(shape(&ggmcmc), "2 x 10, 1: a b");
    let unnumbered =
        table("chains,parameters,value", 60, |i| format!("chain:{},{},{}", i / 30, name(i), value(i)));
    assert_eq!(shape(&unnumbered), "2 x 10, 1: a b");
    let element = |i: usize| ["NA,a", "1,b", "2,b"][i % 3];
    let gathered = table(".chain,.iteration,i,.variable,.value", 60, |i| {
        format!("{},{},{},~", i / 30, i / 3 % 10, element(i))
    });
    assert_eq!(shape(&gathered), "2 x 10, 0: a b[1] b[2]");
    for header in
        ["a,b,a.1,b.1", "a_chain1,b_chain1,a_chain2,b_chain2", "chain:1.a,chain:2.a,chain:1.b,chain:2.b"]
    {
        assert_eq!(shape(&table(header, 10, |_| "~,~,~,~".into())), "2 x 10, 0: a b", "{header}");
    }
    assert_eq!(shape(&table("a.1,a.2,X1.b", 10, |_| "~,~,~".into())), "1 x 10, 0: a.1 a.2 X1.b");
}

#[test]
fn remarks_are_left_out_but_what_could_be_misread_is_refused() {
    let remark = |i: usize| if i == 3 { "restarted,42" } else { "," };
    assert_eq!(shape(&table("x,why,Notes", 10, |i| format!("~,{}", remark(i)))), "1 x 10, 0: x");
    for (text, cause) in [
        (table("run,x", 20, |i| format!("{},~", ["A", "B"][i / 10])), "name it `chain`"),
        (table("1.a,2.a,1.b", 10, |_| "~,~,~".into()), "no column holds `b` of chain 2"),
        (
            "chain,draw,variable,value\n1,1,a,1\n1,2,a,2\n1,1,b,3\n".into(),
            "no row gives `b` for draw 2 of chain 1",
        ),
        ("draw,variable,value\n1,a,1\n2,a,2\n1,a,3\n".into(), "line 4, column `value`: `a` comes twice"),
        ("draw,variable,value\n1,a,1\n2,a,two\n".into(), "line 3"),
        ("CDF\u{1}".into(), "classic NetCDF"),
        ("mu 1 2\n".into(), "no chain such as"),
    ] {
        assert_refused(read(text), cause);
    }
}

fn coda(index: impl AsRef<[u8]>, chain: impl AsRef<[u8]>) -> Result<Imported> {
    read_draws(&[DataFile::in_memory("chain", chain.as_ref()), DataFile::in_memory("index", index.as_ref())])
}

#[test]
fn coda_is_checked_against_its_index() {
    let bugs =
        coda("p[1,2]\t1\t3\r\ndeviance\t4\t5\r\n", "1\t1.0E-1\r\n2\t0.2\r\n3\t0.3\r\n2\t7\r\n3\t8\r\n")
            .unwrap();
    assert_eq!(bugs.draws.variables(), ["p[1,2]", "deviance"]);
    assert_eq!(bugs.draws.values(), [0.2, 7.0, 0.3, 8.0]);
    assert_refused(coda("a 1 2\nb 3 4\n", "1 1\n2 2\n1 3\n"), "it has 3 lines, but index lists 4");
    assert_refused(coda("a 1 3\nb 4 4\n", "1 1\n2 2\n1 3\n2 4\n"), "is not its index");
    assert_refused(coda("a 1 2\nb 2 4\n", "1 1\n"), "index, line 2");
    assert_refused(coda("a 1 2\n", "1 1\n2 x\n"), "chain, line 2");
    assert_refused(coda("a 1 99999999999\n", "1 1\n"), "pass the limit");
}

#[test]
fn gzip_is_unpacked_within_its_limit() {
    assert_eq!(read([gzip(b"x\n1\n"), gzip(b"2\n")].concat()).unwrap().draws.values(), [1.0, 2.0]);
    assert_refused(read(gzip(&[b'0'; 1 << 20]).repeat(100)), "unpacks to over 64 MB");
    assert_refused(read(&gzip(&fixture("posterior-df.csv"))[..500]), "cut short");
    assert_refused(read(gzip(b"X\n\0\0\0\x03")), "R's own format");
}

fn damage(mut bytes: Vec<u8>, stream: &mut Stream, is_text: bool) -> Vec<u8> {
    const PIECES: [&str; 12] = [",", "\"", "\n", "# ", "NA", "1", "1e99", "chain", "lp__", "(", "é", " "];
    for _ in 0..=stream.index(if is_text { 5 } else { 40 }) {
        // Names and a binary file's structure come first.
        let reach = [200, 5000, usize::MAX][stream.index(3)].min(bytes.len());
        let start = stream.index(reach);
        if is_text {
            let end = bytes.len().min(start + [0, 1, 5, 300][stream.index(4)]);
            bytes.splice(start..end, PIECES[stream.index(PIECES.len())].bytes());
        } else if start >= 8 && stream.index(reach) > 1000 {
            bytes[start] = [0, 1, 0x7f, 0xff, stream.index(256) as u8][stream.index(5)];
        }
    }
    bytes
}

#[test]
fn damaged_files_are_read_or_refused_and_never_panic() {
    let names = "arviz-groups.csv cmdstanpy-warmup.csv pandas-long.csv rstan-array.csv xarray.csv stan/output_1.csv \
                 coda/CODAindex.txt coda/CODAchain1.txt arviz-h5netcdf.nc arviz-netcdf4.nc.gz arviz-transposed.nc.gz";
    let (index, chain) = (fixture("coda/CODAindex.txt"), fixture("coda/CODAchain1.txt"));
    for (number, name) in names.split(' ').enumerate() {
        let (clean, mut stream) = (fixture(name), StreamKey::from_seed(3).stream(number as u64));
        for trial in 0..200 {
            let bytes = damage(clean.clone(), &mut stream, !name.contains(".nc"));
            let result = match name {
                "coda/CODAindex.txt" => coda(bytes, &chain),
                "coda/CODAchain1.txt" => coda(&index, bytes),
                _ if trial % 20 == 0 => read(damage(gzip(&bytes), &mut stream, true)),
                _ => read(bytes),
            };
            match result {
                Ok(imported) => assert!(imported.draws.chain_length() > 0, "{name}, trial {trial}"),
                Err(error) => assert!(
                    matches!(&error, Error::Input(message) if !message.contains("panicked")),
                    "{name}, trial {trial}: {error}"
                ),
            }
        }
    }
}
