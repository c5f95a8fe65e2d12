//! No input, no file of the user's and no good result is lost.

use crate::support::*;

const MATRIX: &str = "test,mass [kg],speed [m/s]\nA,1000,9\n";

fn lab() -> Lab {
    Lab::with(&[("raw/s/tests.csv", MATRIX), ("raw/s/A.csv", &b_record())])
}

#[test]
fn no_command_replaces_an_input() {
    let results = "test,width [in],average force 15 in [kip]\nA,6,5\nB,8,7\n";
    let lab = Lab::with(&[
        ("curves.csv", &b_record()),
        ("spectrum.csv", &b_record()),
        ("result.json", &b_record()),
        ("pairs.csv", results),
        ("s/A.csv", &b_record()),
        ("s/tests.csv", MATRIX),
    ]);
    let before = lab.tree(".");
    for line in [
        "reduce curves.csv --mass 1000kg --speed 9m/s --out .",
        "spectrum spectrum.csv --out s/..",
        "validate curves.csv result.json --out .",
        "filter curves.csv --cfc 60 --out ./curves.csv",
        "compare pairs.csv --out .",
        "curve s A --unit-system m-s-kg --out s/tests.csv",
        "curve s A --unit-system m-s-kg --out s/A.csv",
    ] {
        lab.refuses(line, 2, &["would replace"]);
        assert!(lab.tree(".") == before, "{line}");
    }
}

#[test]
fn a_file_in_the_way_is_set_aside_once() {
    let lab = Lab::with(&[
        ("a.csv", &b_record()),
        ("out/report.xlsx", "mine"),
        ("f.csv", "mine"),
    ]);
    let reduce = |mass: u32| {
        lab.run(&format!(
            "reduce a.csv --mass {mass}kg --speed 9m/s --out out"
        ))
    };
    mentions(&reduce(1000).err, &["report (set aside 1).xlsx"]);
    assert_eq!(reduce(1100).err, "");
    lab.write("out/report.xlsx", "edited");
    mentions(
        &reduce(1100).err,
        &["had been changed", "report (set aside 2).xlsx"],
    );
    assert!(
        lab.read("out/report (set aside 1).xlsx") == "mine"
            && lab.read("out/report (set aside 2).xlsx") == "edited"
    );

    mentions(
        &lab.run("filter a.csv --cfc 60 --out f.csv").err,
        &["f (set aside 1).csv"],
    );
    assert_eq!(lab.run("filter a.csv --cfc 180 --out f.csv").err, "");
}

#[test]
fn run_keeps_what_the_user_edited_or_put_in_its_way() {
    let lab = lab();
    lab.write("processed/s/summary.csv", "mine");
    assert_eq!(codes(&lab.json("run")), ["set-aside"]);
    let page = lab.read("reports/s/index.html");
    // The same length, so only the hash can tell.
    let edited = page.replace("Results", "Rezults");
    lab.write("reports/s/index.html", &edited);

    mentions(&lab.run("run").err, &["index (set aside 1).html"]);

    assert!(
        lab.read("reports/s/index.html") == page
            && lab.read("reports/s/index (set aside 1).html") == edited
    );
    assert_eq!(lab.read("processed/s/summary (set aside 1).csv"), "mine");
    assert!(codes(&lab.json("run --force")).is_empty());
}

#[test]
fn a_mistake_in_the_matrix_or_settings_leaves_the_outputs_marked_as_stale() {
    let lab = lab();
    lab.text("run");
    let curves = lab.read("processed/s/curves/A.csv");
    for (file, text) in [
        ("raw/s/tests.xlsx", "a second matrix"),
        ("raw/s/series.toml", "titel = 1"),
    ] {
        lab.write(file, text);
        lab.refuses("run", 1, &["marked as stale"]);
        std::fs::remove_file(lab.path(file)).unwrap();
    }
    assert!(
        lab.read("processed/s/curves/A (stale).csv") == curves
            && lab.has("reports/s/report (stale).pdf")
            && lab.has("reports/s/report (stale).docx")
    );
    for file in [
        "processed/s/STALE.txt",
        "reports/s/STALE.txt",
        "reports/s/index.html",
        "reports/s/A.html",
    ] {
        assert_eq!(lab.read(file).matches("Stale:").count(), 1, "{file}");
        mentions(&lab.read(file), &["titel"]);
    }
    mentions(&lab.read("processed/s/summary.json"), &["\"stale\": true"]);
    mentions(&lab.read("reports/index.html"), &["stale"]);

    lab.write("raw/s/tests.csv", MATRIX.replace("1000", "1100"));
    mentions(&lab.text("run"), &["A: peak force", "+10.00 %"]);
    let fresh = self::lab();
    fresh.write("raw/s/tests.csv", MATRIX.replace("1000", "1100"));
    fresh.text("run");
    assert!(lab.tree(".") == fresh.tree("."));
}

#[test]
fn a_mistake_in_one_row_keeps_its_curves_and_what_moved() {
    let lab = lab();
    lab.text("run --only-data");
    lab.write("raw/s/tests.csv", MATRIX.replace("1000", "1l00"));
    for _ in 0..2 {
        lab.refuses("run --only-data", 1, &["line 2"]);
    }
    assert!(lab.has("processed/s/curves/A (stale).csv"));
    mentions(
        &lab.read("processed/s/STALE.txt"),
        &["curves/A (stale).csv"],
    );
    lab.write("raw/s/tests.csv", MATRIX.replace("1000", "1100"));
    mentions(
        &lab.text("run --only-data"),
        &["was failed, is now ok", "+10.00 %"],
    );
    assert!(!lab.has("processed/s/STALE.txt"));
}

#[test]
fn a_damaged_file_is_made_again_and_never_trusted() {
    let lab = lab();
    lab.text("run --only-data");
    let whole = lab.tree("processed");
    let path = "processed/s/curves/A.parquet";
    let good = std::fs::read(lab.path(path)).unwrap();
    let damages: [fn(&mut Vec<u8>); 3] = [
        |bytes| bytes[8192..12288].fill(0),
        |bytes| *bytes.iter_mut().nth_back(40).unwrap() ^= 0x55,
        |bytes| bytes.truncate(999),
    ];
    for damage in damages {
        let mut bytes = good.clone();
        damage(&mut bytes);
        lab.write(path, bytes);
        // The load curve is made from the stored one.
        std::fs::remove_file(lab.path("processed/s/ls-dyna.k")).unwrap();
        assert_eq!(lab.json("run --only-data")["series"][0]["reduced"], 1);
        assert!(lab.tree("processed") == whole);
    }
}

#[test]
fn a_damaged_ledger_is_not_believed() {
    let lab = lab();
    let energy = lab.json("run --only-data")["series"][0]["tests"][0]["energy_j"].take();
    let ledger = lab.read("processed/.bogie-ledger");
    let damaged = ledger.replace("energy_j\\\":36", "energy_j\\\":86");
    assert_ne!(damaged, ledger);
    lab.write("processed/.bogie-ledger", damaged);
    let run = lab.json("run --only-data");
    assert!(run["series"][0]["tests"][0]["energy_j"] == energy && codes(&run).is_empty());
}
