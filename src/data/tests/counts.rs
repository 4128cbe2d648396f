use super::*;

const CLEAN: &str = "Hair,Eye,count\ndark,brown,3\ndark,blue,1\nfair,brown,2\nfair,blue,4\n";
const BODY: &str = "dark,brown,3\ndark,blue,1\nfair,brown,2\nfair,blue,4\n";

fn cases(header: &str, row: impl Fn(usize, &str) -> String) -> String {
    let pairs = BODY.lines().flat_map(|line| {
        let (pair, count) = line.rsplit_once(',').unwrap();
        std::iter::repeat_n(pair, count.parse().unwrap())
    });
    pairs.enumerate().fold(format!("{header}\n"), |text, (index, pair)| text + &row(index, pair) + "\n")
}

#[test]
fn the_first_factor_varies_fastest() {
    let clean = file(CLEAN);
    let table = read_counts(&clean, None).unwrap();
    assert_eq!(table.counts, [3.0, 2.0, 1.0, 4.0]);
    assert_eq!((&*table.factors[1].name, &*table.factors[1].levels[1]), ("Eye", "blue"));
    assert!(clean.notes().is_empty());
}

#[test]
fn every_form_gives_the_clean_table() {
    let forms = [
        CLEAN.replace("count", "Freq"),
        CLEAN.replace("count", "N"),
        CLEAN.replace("count", "WEIGHT"),
        format!("\u{feff}{CLEAN}"),
        format!("{CLEAN}Total,,10"),
        CLEAN.replace("count\n", "count\n,,(people)\n"),
        CLEAN.replace("dark,blue", "dark.,blue").replace("fair,blue", "ｆａｉｒ,blue"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "|"),
        CLEAN.replace(',', "   "),
        CLEAN.replace(',', " ,\u{a0}"),
        CLEAN.replace(',', ";").replace('3', "3,0"),
        CLEAN.replace('3', "3e0").replace('4', "４"),
        CLEAN.replace('\n', ",,\n\n  \n,,,,\n"),
        CLEAN.replace("blue", " \"blue\""),
        CLEAN.replace("fair,blue,4", "fair,blue,1\nfair,blue,3"),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        format!("Hair and eyes\n\n{CLEAN}"),
        format!("Hair and eyes,,\nExported,2024-01-01,\n,,\n{CLEAN}"),
        format!("Hair, eyes\nby me, today\n{}", CLEAN.replace(',', ";")),
        format!("# one, two, three\n{CLEAN}# a, b, c\n"),
        format!("```csv\n{CLEAN}```\n"),
        CLEAN.lines().map(|line| format!(",,{line}\n")).collect(),
        "\"\",\"Hair\",\"Eye\",\"Freq\"\n\"1\",dark,brown,3\n\"2\",dark,blue,1\n\"3\",fair,brown,2\n\"4\",fair,blue,4".into(),
        "\"Hair\" \"Eye\" \"Freq\"\n\"1\" dark brown 3\n\"2\" dark blue 1\n\"3\" fair brown 2\n\"4\" fair blue 4".into(),
        "X,Hair,Eye,Freq\n1,dark,brown,3\n2,dark,blue,1\n3,fair,brown,2\n4,fair,blue,4".into(),
        cases("Hair,Eye", |_, pair| pair.to_owned()),
        cases(",Hair,Eye", |index, pair| format!("{index},{pair}")),
        cases("Unnamed: 0,Hair,Eye", |index, pair| format!("{index},{pair}")),
        cases("Hair,Eye", |index, pair| format!("{},{pair}", index + 1)),
        cases("ID,Hair,Eye", |index, pair| format!("p{index},{pair}")),
        cases("name,Hair,Eye", |index, pair| format!("p{index},{pair}")),
        cases("Unnamed: 0,Unnamed: 1,Hair,Eye", |index, pair| format!("{},{index},{pair}", index / 5)),
        "Hair,Eye,count\ndark,brown,3\n,blue,1\nfair,brown,2\n,blue,4".into(),
        ",brown,blue\ndark,3,1\nfair,2,4".into(),
        "brown,blue,Hair\n3,1,dark\n2,4,fair".into(),
        "Hair\\Eye;brown;blue\ndark;3;1\nfair;2;4".into(),
        "\"brown\" \"blue\"\n\"dark\" 3 1\n\"fair\" 2 4".into(),
        ",Hair,brown,blue\n0,dark,3,1\n1,fair,2,4".into(),
    ];
    for form in forms {
        assert_eq!(cells(&form), cells(CLEAN), "{form}");
    }
}

#[test]
fn encodings_give_the_same_names_and_levels() {
    let text = CLEAN.replace("fair", "doré").replace("Eye", "Couleur des yeux à 20 ans");
    let expected = read_counts(&file(&text), None).unwrap();
    assert_eq!(expected.factors[0].levels[1], "doré");
    for bytes in [
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        text.replacen('é', "e\u{301}", 1).replace('à', "a\u{300}").into_bytes(),
    ] {
        assert_eq!(read_counts(&file(bytes), None).unwrap(), expected);
    }
    let russian = CLEAN.replace("fair", "светлые");
    assert_refused(cells(encoding_rs::WINDOWS_1251.encode(&russian).0), "line 4: the encoding");
}

#[test]
fn a_crosstab_takes_its_factors_names_from_the_corner_or_the_caption() {
    for (top, names) in
        [("Hair\\Eye", ["Hair", "Eye"]), (",Eye,\nHair", ["Hair", "Eye"]), ("", ["row", "column"])]
    {
        let table = read_counts(&file(format!("{top},brown,blue\ndark,3,1\nfair,2,4")), None).unwrap();
        assert_eq!([&table.factors[0].name, &table.factors[1].name], names);
    }
}

#[test]
fn what_is_not_a_count_is_refused_with_its_line() {
    for (count, cause) in [
        ("-1", "negative"),
        ("1.5", "not a whole number"),
        ("inf", "not a whole number"),
        ("NA", "`NA` is not a count"),
        ("", "an empty cell is not a count"),
        ("about 4", "`about 4` is not a count"),
        ("4²", "is not a count"),
    ] {
        for end in ["\n", "\r\n", "\r"] {
            let text = CLEAN.replace("fair,blue,4", &format!("\nfair,blue,{count}")).replace('\n', end);
            assert_refused(cells(&text), "line 6, column `count`");
            assert_refused(cells(&text), cause);
        }
    }
    assert_refused(cells(CLEAN.replace(',', ";").replace('4', "4.000")), "could be 4 or 4000");
    assert_refused(cells(CLEAN.replace(',', "\t").replace('4', "4,000")), "could be 4 or 4000");
    assert_eq!(cells(CLEAN.replace('4', "\"4,000\"")), cells(CLEAN.replace('4', "4000")));
    assert_refused(cells(CLEAN.replace('4', "1e300")), "limit");
}

#[test]
fn structural_zeros_are_refused_and_absent_cells_are_zero() {
    assert_refused(cells(",a,b\na,-,3\nb,4,-"), "structural zeros");
    assert_refused(cells("A,count,structural_zero\na,0,yes\nb,3,no"), "structural zeros");
    let table = read_counts(&file(CLEAN.replace("dark,blue,1\n", "")), None).unwrap();
    assert_eq!(table.counts, [3.0, 2.0, 0.0, 4.0]);
}

#[test]
fn totals_are_never_taken_for_levels() {
    for text in [
        format!("{CLEAN}Total,,12"),
        format!("{CLEAN},Grand total:,11"),
        format!("{CLEAN}TOTAL,TOTAL,10"),
        format!("{CLEAN}All,All,10"),
        format!("{CLEAN}dark,both,4\nfair,both,6"),
        ",brown,blue,Sum\ndark,3,1,4\nfair,2,4,6".into(),
        "Hair,brown,blue\ndark,3,1\nfair,2,4\nAll,5,5".into(),
        cases("Hair,Eye", |_, pair| pair.to_owned()) + "Total,10",
    ] {
        assert_refused(cells(&text), "totals");
    }
    assert_refused(cells(format!("{CLEAN},,10")), "line 6, column `Hair`: the value is missing");
    assert!(cells("Type,n\nALL,47\nAML,25\nCLL,9").is_ok());
    assert!(cells(cases("Hair,Eye", |_, pair| pair.replace("dark", "total"))).is_ok());
}

#[test]
fn doubtful_files_are_refused_with_the_cause() {
    for (text, cause) in [
        (CLEAN.replacen("dark", "Dark", 1), "`dark` and `Dark` differ only in case"),
        (CLEAN.replacen("dark", "**dark**", 1), "differ only"),
        (CLEAN.replacen("dark", "<b>dark</b>&nbsp;", 1), "differ only"),
        (CLEAN.replacen("dark", "1", 1).replace("dark", "1.0"), "differ only"),
        (CLEAN.replacen("dark", "NA", 1), "line 2, column `Hair`: the value is missing"),
        (CLEAN.replace("Eye", "Hair"), "two columns are named `Hair`"),
        (CLEAN.replace("count", "people"), "`people` looks like counts"),
        (CLEAN.replace("dark,blue,1", "dark,1"), "line 3: the header has 3 cells"),
        (CLEAN.replace("dark,blue,1", "dark,blue,1,5"), "line 3: `5` is in column 4"),
        (CLEAN.replace("dark,blue", "# dark,blue"), "line 3: this could be a comment"),
        (CLEAN.replace("Hair", ""), "has no name"),
        (CLEAN.replace("Eye", ""), "line 2: `brown` is in column 2, which has no name"),
        (BODY.into(), "header"),
        (cases("dark,blue", |_, pair| pair.to_owned()), "header"),
        ("Exported,today\n\nHair,count\ndark,3\nfair,4\nred,3".into(), "count"),
        ("A,B\nx,y\nx,\"z\nw,y\nw,z".into(), "line break"),
        ("A,n,weight\na,1,2\nb,3,4".into(), "both `n` and `weight`"),
        ("N,P\n0,a\n1,a\n0,b\n1,b".into(), "`N` could hold counts or"),
        ("Sex,Y,N\nf,3,4\nm,5,6".into(), "`N` could hold counts or"),
        (",A,B,people\n0,0,0,12\n1,1,0,5\n2,0,1,7\n3,1,1,9".into(), "could be a crosstab"),
        (cases("age,Hair,Eye", |index, pair| format!("{index},{pair}")), "`age` differs in every row"),
        ("count\n1\n2".into(), "no factor"),
        ("Hair,Eye,count\n".into(), "no rows"),
        ("\n\n".into(), "empty"),
        ("PK\u{3}\u{4}broken".into(), "not a readable spreadsheet"),
    ] {
        assert_refused(cells(&text), cause);
    }
}

#[test]
fn the_form_can_be_stated() {
    let counts = |text: &str, count| read_counts(&file(text), Some(count)).map(|table| table.counts);
    assert_eq!(counts(&CLEAN.replace("count", "People"), "people").unwrap(), [3.0, 2.0, 1.0, 4.0]);
    assert_eq!(counts("N,P\n0,a\n1,a\n1,a", "none").unwrap(), [1.0, 2.0]);
    assert_eq!(counts("Sex,Y,N\nf,3,4\nm,5,6", "crosstab").unwrap(), [3.0, 5.0, 4.0, 6.0]);
    assert_refused(counts(CLEAN, "cuont"), "did you mean `count`");
}

#[test]
fn too_many_cells_are_refused_before_they_are_allocated() {
    let row = |cell: &dyn Fn(usize) -> String| (0..70).map(cell).collect::<Vec<_>>().join(",") + "\n";
    let text = row(&|factor| format!("F{factor}")) + &row(&|_| "a".into()) + &row(&|_| "b".into());
    assert_refused(cells(text), "limit of 1048576 cells");
}

#[test]
fn counts_that_may_be_a_factor_are_warned_of_unless_the_file_says_which() {
    let read = |text: &str, count| {
        let file = file(text);
        (read_counts(&file, count).unwrap().factors.len(), file.remarks().1)
    };
    for name in ["weight", "n", "Frequency"] {
        let text = cases(&format!("Hair,Eye,{name}"), |index, pair| format!("{pair},{}", 1 + index % 3));
        let (factors, warnings) = read(&text, None);
        assert!(factors == 2 && warnings[0].contains("may be a factor; set `--count`"), "{warnings:?}");
        assert_eq!(read(&text, Some("none")), (3, vec![]));
        assert_eq!(read(&text, Some(name)), (2, vec![]));
        assert_eq!(read(&CLEAN.replace("count", name), None), (2, vec![]));
        let quoted =
            cases(&format!("Hair,Eye,{name},dose"), |index, pair| format!("{pair},\"{}\",1", 1 + index % 3));
        assert_eq!(read(&quoted, None), (4, vec![]));
    }
}

#[test]
fn chosen_baselines_make_the_table_the_same_for_any_order_of_rows() {
    let mut options = ReadOptions::default();
    options.choose_baselines("dose=10, group=(0,5]").unwrap();
    let mut rows = ["2,\"(5,9]\",1", "10,\"(5,9]\",2", "1,\"(5,9]\",3", "2,\"(0,5]\",4", "1,\"(0,5]\",6"];
    for _ in 0..rows.len() {
        rows.rotate_left(1);
        let table =
            Counts::read(&file(format!("dose,group,count\n{}", rows.join("\n"))), None, &options).unwrap();
        assert_eq!(table.factors[0].levels, ["10", "1", "2"]);
        assert_eq!(table.counts, [0.0, 6.0, 4.0, 2.0, 3.0, 1.0]);
    }
    for (text, cause) in [
        ("Hair=fari", "did you mean `fair`"),
        ("Hiar=fair", "did you mean `Hair`"),
        ("Eye=blue,eye=brown", "two baselines"),
    ] {
        let mut options = ReadOptions::default();
        options.choose_baselines(text).unwrap();
        assert_refused(Counts::read(&file(CLEAN), None, &options), cause);
    }
}

#[test]
fn a_missing_level_may_be_dropped_but_a_missing_count_may_not() {
    let options = ReadOptions { drop_missing: true, ..ReadOptions::default() };
    let text = format!("{CLEAN}NA,blue,5\n");
    assert_refused(cells(&text), "`--drop-missing`");
    let gapped = file(text);
    assert_eq!(Counts::read(&gapped, None, &options).unwrap().counts, [3.0, 2.0, 1.0, 4.0]);
    assert_eq!(gapped.notes(), ["left out 1 of 5 rows, for a missing level"]);
    assert_refused(Counts::read(&file(CLEAN.replace('4', "NA")), None, &options), "not a count");
}

#[test]
fn a_formula_is_read_only_if_it_has_a_result() {
    for name in ["formula-xlsxwriter.xlsx", "formula-openpyxl.xlsx"] {
        assert_refused(
            read_counts(&fixture(name), None),
            "cell C3 holds the formula `=5+9`, which was never calculated",
        );
    }
    assert_eq!(
        read_counts(&fixture("formula-with-result.xlsx"), None).unwrap().counts,
        [12.0, 7.0, 14.0, 0.0]
    );
}

#[test]
fn a_calculated_formula_may_be_zero() {
    use std::io::{Cursor, Read, Write};
    // A spreadsheet program that saves the workbook withdraws its request for a calculation.
    let bytes = fixture("formula-xlsxwriter.xlsx").contents().unwrap();
    let (mut written, mut saved) =
        (zip::ZipArchive::new(Cursor::new(bytes)).unwrap(), zip::ZipWriter::new(Cursor::new(Vec::new())));
    for index in 0..written.len() {
        let (mut part, mut text) = (written.by_index(index).unwrap(), String::new());
        part.read_to_string(&mut text).unwrap();
        saved
            .start_file_from_path(part.enclosed_name().unwrap(), zip::write::SimpleFileOptions::default())
            .unwrap();
        saved.write_all(text.replace(" fullCalcOnLoad=\"1\"", "").replace("5+9", "5-5").as_bytes()).unwrap();
    }
    assert_eq!(
        read_counts(&file(saved.finish().unwrap().into_inner()), None).unwrap().counts,
        [12.0, 7.0, 0.0, 0.0]
    );
}
