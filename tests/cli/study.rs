//! Comparisons and trends. The P3G figures are the thesis' own, or were computed from its forces with numpy.

use serde_json::Value;

use crate::support::*;

const WEAK: &str = "p3g --where soil=weak";

fn p3g() -> Lab {
    Lab::with(&[
        ("p3g/tests.csv", include_str!("../../raw/p3g/tests.csv")),
        ("p3g/series.toml", include_str!("../../raw/p3g/series.toml")),
    ])
}

fn ratio<'a>(comparison: &'a Value, from: &str, to: &str) -> &'a Value {
    &items(&comparison["pairs"])
        .iter()
        .find(|pair| pair["from"] == format!("P3G-{from}") && pair["to"] == format!("P3G-{to}"))
        .unwrap()["ratios"][2]
}

#[test]
fn matched_pairs_give_the_thesis_tables() {
    let lab = p3g();
    let width = lab.json("compare p3g --by width");
    let soil = lab.json("compare p3g --by soil");
    assert_eq!(
        (items(&width["pairs"]).len(), items(&soil["pairs"]).len()),
        (5, 4)
    );
    for (from, to, expected) in [
        ("1", "2", 1.07),
        ("3", "4", 1.25),
        ("5", "6", 1.07),
        ("7", "8+17", 1.43),
        ("18", "19", 1.12),
    ] {
        near(ratio(&width, from, to), expected, 0.005);
    }
    for (from, to, expected) in [
        ("1", "7", 2.20),
        ("3", "18", 2.81),
        ("2", "8+17", 2.94),
        ("4", "19", 2.52),
    ] {
        near(ratio(&soil, from, to), expected, 0.005);
    }
    named(
        &named(&soil["pairs"], "to", "P3G-18")["differences"],
        "name",
        "thickness",
    );
    assert_eq!(
        named(&soil["left_out"], "test", "P3G-9")["reason"],
        "yielded"
    );

    lab.write(
        "p3g/tests.csv",
        lab.read("p3g/tests.csv")
            .replace("13.58,ok", "13.58,excluded"),
    );
    let embedment = lab.json("compare p3g --by embedment");
    assert_eq!(items(&embedment["pairs"]).len(), 11);
    near(&embedment["square_law_mean_error"], 0.218, 5e-4);
}

#[test]
fn factors_are_inferred_where_none_are_named() {
    let lab = p3g();
    let declared = lab.json("compare p3g");
    std::fs::remove_file(lab.path("p3g/series.toml")).unwrap();
    assert_eq!(
        (
            items(&lab.json("compare p3g")["pairs"]).len(),
            items(&declared["pairs"]).len()
        ),
        (22, 22)
    );
}

#[test]
fn trends_give_the_checked_terms() {
    let lab = p3g();
    let weak = lab.json(&format!("fit {WEAK} --on width,embedment --at 15in"));
    let all = lab.json("fit p3g --on width,embedment,soil");
    let cases = [
        (
            &weak,
            10,
            -5.1624,
            [(0.7021, 0.1571), (1.4634, 0.1753)],
            0.9095,
            0.1190,
        ),
        (
            &all,
            14,
            -5.1478,
            [(0.7102, 0.1300), (1.4568, 0.1364)],
            0.9578,
            0.1079,
        ),
    ];
    for (fit, count, constant_in_kips, exponents, r2, error) in cases {
        assert!(fit["n"] == count && fit["square_law"]["rejected"] == true);
        for (name, (estimate, std_error)) in ["width", "embedment"].into_iter().zip(exponents) {
            near(
                &named(&fit["terms"], "name", name)["estimate"],
                estimate,
                5e-5,
            );
            near(
                &named(&fit["terms"], "name", name)["std_error"],
                std_error,
                5e-5,
            );
        }
        let to_inches = (number(&fit["terms"][1]["estimate"])
            + number(&fit["terms"][2]["estimate"]))
            * INCH.ln();
        near(
            &fit["terms"][0]["estimate"],
            constant_in_kips + KIP.ln() - to_inches,
            5e-5,
        );
        near(&fit["r2"], r2, 5e-5);
        near(&fit["loo_mape"], error, 5e-5);
    }
    near(
        &named(&all["terms"], "name", "soil=strong")["estimate"],
        0.9532,
        5e-5,
    );
    near(
        &named(&all["terms"], "name", "soil=strong")["std_error"],
        0.0777,
        5e-5,
    );

    let ranked = lab.json(&format!("fit {WEAK}"));
    assert_eq!(
        ranked["candidates"][2]["model"],
        "power law in width, embedment"
    );
    near(
        &named(
            &ranked["candidates"],
            "model",
            "power law in dimensionless groups",
        )["loo_mape"],
        0.254,
        5e-4,
    );
    let thick = lab.json(&format!("fit {WEAK} --on width,embedment,thickness"));
    assert!(thick["loo_mape"].is_null());
    mentions(&thick["notes"].to_string(), &["P3G-22", "leverage of 1"]);
}

#[test]
fn predictions_have_intervals_flags_and_a_reverse() {
    let lab = p3g();
    let predict =
        |post: &str| lab.json(&format!("predict {WEAK} --on width,embedment --for {post}"));
    let inside = predict("width=6in,embedment=60in");
    for (key, kips) in [("force_n", 8.06), ("low_n", 5.77), ("high_n", 11.26)] {
        near(&inside[key], kips * KIP, 0.005 * KIP);
    }
    assert!(inside["extrapolated"] == false && items(&inside["stations"]).len() == 4);
    for post in [
        "width=10in,embedment=60in",
        "width=4in,embedment=48in",
        "width=6in,embedment=60in,speed=40mph",
    ] {
        assert_eq!(predict(post)["extrapolated"], true, "{post}");
    }
    assert_eq!(
        lab.json("predict p3g --for width=6in,embedment=90in,soil=strong")["extrapolated"],
        true
    );
    near(
        &predict("width=6in --force 8.06kip")["embedment_m"],
        60.0 * INCH,
        0.03 * INCH,
    );
    near(
        &predict("width=6in --force 5.77kip")["assured_embedment_m"],
        60.0 * INCH,
        0.04 * INCH,
    );
}

#[test]
fn dimensionless_groups_give_table_49_and_exact_fractions() {
    let lab = p3g();
    let thesis = lab.json(&format!("pi {WEAK}"));
    for (test, first) in items(&thesis["tests"]).iter().zip([
        0.643, 0.800, 0.785, 1.135, 1.130, 1.399, 0.441, 0.551, 0.630, 0.392,
    ]) {
        near(&test["values"][0], first, 1e-3);
    }
    near(&thesis["tests"][0]["values"][1], 6.0 / 48.0, 1e-12);
    near(&thesis["tests"][0]["values"][2], 32.0, 1e-12);
    let general = lab.json("pi p3g --vars speed --repeat force,width,mass");
    assert_eq!(
        general["groups"][0]["fractions"],
        serde_json::json!({"speed": "1", "average force": "-1/2", "width": "-1/2", "mass": "1/2"})
    );
    lab.refuses(
        "pi p3g --vars force --repeat width,embedment",
        1,
        &["not independent"],
    );
    lab.refuses(
        "pi p3g --vars force --repeat width,speed",
        1,
        &["cannot be cancelled"],
    );
}

#[test]
fn what_cannot_be_fitted_is_explained() {
    let lab = p3g();
    lab.refuses(
        "fit p3g --on width,embedment,thickness --where soil=strong",
        1,
        &["too few tests", "P3G-8+17 (no thickness)"],
    );
    lab.refuses("fit p3g --on speed", 1, &["'speed' is constant"]);
    lab.refuses("fit p3g --on embedmnet", 1, &["Did you mean 'embedment'?"]);
    lab.refuses(
        "predict p3g --for width=6in,embedment=60in,soil=clay",
        1,
        &["'clay'", "'weak', 'strong'"],
    );
    lab.refuses(
        "predict p3g --for width=6,embedment=60in,soil=weak",
        2,
        &["no unit"],
    );
    lab.refuses(
        "predict p3g --for width=6in,soil=weak",
        2,
        &["no embedment"],
    );
    lab.refuses("fit p3g p3g/tests.csv", 2, &["named twice"]);
    lab.write(
        "m.csv",
        "test,a [m],b [m],average force 15 in [kN]\n1,1,2,5\n2,2,4,6\n3,3,6,8\n4,4,8,9\n5,,1,3\n6,5,10,-1\n",
    );
    lab.refuses("fit m.csv --on a,b", 1, &["'b' is collinear with 'a'"]);
    let left_out = &lab.json("fit m.csv --on a")["left_out"];
    assert_eq!(left_out[0]["reason"], "no a");
    mentions(left_out[1]["reason"].as_str().unwrap(), &["not above zero"]);
}

#[test]
fn series_in_other_units_are_pooled_by_name() {
    let lab = Lab::with(&[
        (
            "us.csv",
            "test,Width [in],soil,average force 15 in [kip]\nT,6,weak,10\n",
        ),
        (
            "si.csv",
            "test,soil,width [mm],average force 381 mm [kN]\nT,Weak,203.2,66.72332\n",
        ),
    ]);
    let pair = &lab.json("compare si.csv us.csv --by width --hold soil --out both")["pairs"][0];
    assert_eq!(
        (&pair["from"], &pair["to"]),
        (&"us/T".into(), &"si/T".into())
    );
    near(&pair["ratios"][2], 1.5, 1e-6);
    assert!(
        ["index.html", "report.pdf", "report.xlsx", "pairs.csv"]
            .iter()
            .all(|file| lab.has(&format!("both/{file}")))
    );
}

#[test]
fn a_planted_law_is_recovered_from_simulated_recordings() {
    let lab = Lab::new();
    let mut matrix = String::from("test,mass [kg],speed [m/s],width [m],embedment [m],soil\n");
    for index in 0..12_usize {
        let width: f64 = [0.1, 0.2][index % 2];
        let embedment: f64 = [1.0, 1.3, 1.7][index % 3];
        let firm: bool = index >= 6;
        // The bogie's mass follows the law and the motion is the same, so the force follows it too.
        let strength = (width / 0.1).powf(0.7) * embedment.powf(1.5) * if firm { 1.5 } else { 1.0 };
        let hum = |time: f64| 0.05 * (time * (2000.0 + 37.0 * index as f64)).sin();
        let samples = record(&b_times(), |time| 0.2 + b(time) + hum(time));
        lab.write(&format!("raw/s/SIM-{index}.csv"), samples);
        matrix += &format!(
            "SIM-{index},{},11,{width},{embedment},{}\n",
            600.0 * strength,
            if firm { "firm" } else { "soft" }
        );
    }
    lab.write("raw/s/tests.csv", matrix);
    lab.text("run --only-data");
    let study: Value = serde_json::from_str(&lab.read("processed/s/study.json")).unwrap();
    for (name, planted) in [
        ("width", 0.7),
        ("embedment", 1.5),
        ("soil=firm", 1.5_f64.ln()),
    ] {
        near(
            &named(&study["fit"]["terms"], "name", name)["estimate"],
            planted,
            0.01,
        );
    }
}

#[test]
fn a_load_curve_keeps_the_tests_energy_in_few_points() {
    let lab = Lab::new();
    lab.text("init . --example");
    let tests = &lab.json("run --only-data")["series"][1];
    let cases = [
        ("SIM-1", "mm-ms-kg", 1.0),
        ("SIM-8", "in-s-lbf", INCH * KIP / 1e3),
        ("SIM-4", "mm-s-t", 1e-3),
    ];
    for (name, units, joules) in cases {
        let text = lab.text(&format!(
            "curve raw/simulated {name} --unit-system {units} --id 77"
        ));
        let cards: Vec<&str> = text
            .lines()
            .filter(|line| !line.starts_with(['$', '*']))
            .collect();
        assert_eq!(cards[0][..10].trim(), "77");
        let points: Vec<[f64; 2]> = cards[1..]
            .iter()
            .map(|card| [&card[..20], &card[20..]].map(|field| field.trim().parse().unwrap()))
            .collect();
        assert!(points.len() < 120 && points.windows(2).all(|pair| pair[1][0] > pair[0][0]));
        let area: f64 = points
            .windows(2)
            .map(|pair| (pair[1][0] - pair[0][0]) * (pair[1][1] + pair[0][1]) / 2.0)
            .sum();
        within(
            &named(&tests["tests"], "test", name)["energy_j"],
            area * joules,
            0.005,
        );
    }
    mentions(
        &lab.text("curve raw/simulated '6 x 52 loose' --unit-system m-s-kg"),
        &["6 x 52 loose (simulated)"],
    );
}
