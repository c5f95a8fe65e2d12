//! What `run` writes. `tests/outside` reads the same files with other programs, and drives a browser.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use parquet::file::reader::{FileReader, SerializedFileReader};

use crate::support::*;

#[test]
fn the_examples_give_every_kind_of_file_and_label_what_is_simulated() {
    let lab = Lab::new();
    lab.text("init . --example");
    let before = lab.tree("raw");
    let run = lab.json("run");
    assert!(lab.tree("raw") == before);
    let simulated = named(&run["series"], "name", "simulated");
    assert!(
        items(&simulated["tests"])
            .iter()
            .all(|test| test["simulated"] == true && codes(test).is_empty())
    );
    for file in [
        "summary.csv",
        "summary.json",
        "curves/SIM-1.csv",
        "pairs.csv",
        "ls-dyna.k",
    ] {
        mentions(
            &lab.read(&format!("processed/simulated/{file}")),
            &["simulated"],
        );
    }
    for file in [
        "index.html",
        "SIM-1.html",
        "figures/SIM-1.force.svg",
        "figures/all-force.svg",
    ] {
        mentions(
            &lab.read(&format!("reports/simulated/{file}")),
            &["SIMULATED"],
        );
    }
    mentions(
        &lab.read("reports/p3g/index.html"),
        &[
            "Thomas Ammon",
            "inertia, the data reject the square law",
            "Strong gives 2.59 times",
            "π₁ against π₂",
        ],
    );
    mentions(
        &lab.read("reports/index.html"),
        &["href=\"p3g/index.html\"", "simulated (simulated): force"],
    );
    assert!(
        [
            "report.docx",
            "report.pdf",
            "report.xlsx",
            "figures/SIM-8.record.svg"
        ]
        .iter()
        .all(|file| lab.has(&format!("reports/simulated/{file}")))
    );

    let curves = std::fs::File::open(lab.path("processed/simulated/curves/SIM-1.parquet"));
    let reader = SerializedFileReader::new(curves.unwrap()).unwrap();
    let pairs = reader
        .metadata()
        .file_metadata()
        .key_value_metadata()
        .unwrap();
    let embedded = pairs
        .iter()
        .find(|pair| pair.key == "ARROW:schema")
        .unwrap();
    let embedded = BASE64_STANDARD
        .decode(embedded.value.as_ref().unwrap())
        .unwrap();
    let schema = arrow_ipc::convert::try_schema_from_ipc_buffer(&embedded).unwrap();
    let force = schema.field_with_name("force").unwrap();
    assert_eq!(force.metadata().get("unit").unwrap(), "N");
    assert_eq!(schema.metadata().get("bogie.format").unwrap(), "1");
}

#[test]
fn users_text_stays_text() {
    let ids = [
        "<script>alert(1)</script>",
        "=1+1",
        "../up",
        "CON",
        "a&b \"q\"",
        "Prüfung №7",
        "试验",
        "t1",
        "T1",
    ];
    let rows: String = ids
        .iter()
        .map(|id| format!("\"{}\",5,@x <b>\n", id.replace('"', "\"\"")))
        .collect();
    let lab = Lab::with(&[(
        "raw/s/tests.csv",
        &format!("test,average force 5 in [kip],note\n{rows}"),
    )]);
    lab.text("run");
    let page = lab.read("reports/s/index.html");
    mentions(
        &page,
        &[
            "&lt;script&gt;alert(1)&lt;/script&gt;",
            "a&amp;b &quot;q&quot;",
            "Prüfung №7",
            "试验",
            "@x &lt;b&gt;",
        ],
    );
    assert!(
        !page.contains("<script>alert")
            && !lab
                .read("reports/s/figures/all-force.svg")
                .contains("<script")
    );
    mentions(&lab.read("processed/s/summary.csv"), &["'=1+1,", "'@x <b>"]);
    let sheets = lab.tree("reports/s").into_keys().filter(|path| {
        path.extension()
            .is_some_and(|extension| extension == "html")
    });
    let names: std::collections::HashSet<String> = sheets
        .map(|path| path.file_name().unwrap().to_string_lossy().to_lowercase())
        .collect();
    assert!(names.len() == ids.len() + 1 && !names.contains("con.html"));
}

#[test]
fn report_settings_reach_the_pages() {
    let lab = Lab::with(&[
        (
            "raw/s/tests.csv",
            "test,mass [kg],speed [m/s],photo\nT,1000,9,logo.png; lost.jpg\n",
        ),
        ("raw/s/T.csv", &b_record()),
    ]);
    lab.text("filter-study --out study");
    std::fs::copy(
        lab.path("study/figures/peaks.png"),
        lab.path("raw/s/logo.png"),
    )
    .unwrap();
    lab.write(
        "raw/s/series.toml",
        "title = \"Posts\"\nlab = \"The Lab\"\nproject = \"P-7\"\nlogo = \"logo.png\"\nunits = \"both\"\n",
    );
    lab.text("run");
    // 10 g on 1000 kg is 98.07 kN, or 22.05 kip.
    mentions(
        &lab.read("reports/s/T.html"),
        &[
            "Posts · The Lab · P-7",
            "98.1 kN (22.05 kip)",
            "class=\"logo\"",
            "alt=\"logo\"",
            "'lost.jpg' cannot be read",
        ],
    );
    assert_eq!(lab.tree("reports/s/pictures").len(), 1);
}
