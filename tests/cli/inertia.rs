//! The sustained force, the soil-and-inertia model, and the warning that a post may yield.

use std::f64::consts::PI;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::support::*;

const POST: &str = "width=6in,soil=weak,post length=96in,post mass=137lb";

fn p3g() -> Lab {
    let lab = Lab::new();
    copy_folder("raw/p3g".as_ref(), &lab.path("raw/p3g"));
    lab
}

fn term<'a>(fit: &'a Value, name: &str) -> &'a Value {
    named(&fit["terms"], "name", name)
}

fn at_stations(result: &Value, key: &str, expected: [f64; 4], tolerance: f64) {
    assert_eq!(items(&result["stations"]).len(), 4);
    for (station, expected) in items(&result["stations"]).iter().zip(expected) {
        near(&station[key], expected, tolerance);
    }
}

/// The expected values are those of numpy and scipy.
#[test]
fn the_sustained_force_of_p3g_grows_faster_than_its_average() {
    let lab = p3g();
    let fit = lab.json("fit raw/p3g --of sustained-force --on width,embedment,soil");
    assert_eq!(fit["n"], 14);
    for (name, estimate, error) in [
        ("width", 0.7337, 0.1406),
        ("embedment", 2.3151, 0.1476),
        ("soil=strong", 1.3538, 0.0841),
    ] {
        near(&term(&fit, name)["estimate"], estimate, 5e-5);
        near(&term(&fit, name)["std_error"], error, 5e-5);
    }
    assert_eq!(fit["square_law"]["rejected"], false);

    // P3G-1 averages 12.80 kip up to 5 in. and 6.43 kip up to 15 in.
    let other = lab.json("fit raw/p3g --of sustained-force --between 5in,15in --on embedment");
    near(
        &other["tests"][0]["measured"],
        (15.0 * 6.43 - 5.0 * 12.8) / 10.0 * KIP,
        1e-6,
    );
    lab.refuses(
        "fit raw/p3g --of sustained-force --between 15in,5in",
        2,
        &["the nearer first"],
    );
}

#[test]
fn the_sustained_force_of_a_recording_is_its_closed_form() {
    let matrix = "test,file,mass [kg],speed [m/s],sustained force\nB,b.csv,1000,9,mine\n";
    let settings = "[trends]\nsustained = ['100 mm', '400 mm']\n[uncertainty]\nspeed = '0 %'\nmass = '3 %'\ncalibration = '0 %'\ncontact = '0 ms'";
    let lab = Lab::with(&[
        ("raw/s/tests.csv", matrix),
        ("raw/s/b.csv", &b_record()),
        ("raw/s/series.toml", settings),
    ]);
    lab.text("run --only-data");
    let summary: Value = serde_json::from_str(&lab.read("processed/s/summary.json")).unwrap();
    let test = &summary["tests"][0];
    let exact = (0.4 * b_average_force(0.4) - 0.1 * b_average_force(0.1)) / 0.3;
    within(&test["sustained_force_n"], exact, 0.002);
    // An error in the mass scales the force, however it is spread over the two stations.
    within(&test["sustained_force_uncertainty_n"], 0.03 * exact, 0.02);
    mentions(
        &lab.read("processed/s/summary.csv"),
        &[",sustained force,sustained force 2 [kN],uncertainty of sustained force [kN]"],
    );
}

#[test]
fn the_model_gives_the_checked_values_of_p3g() {
    let lab = p3g();
    let free = lab.json("fit raw/p3g --model inertia");
    let square = lab.json("fit raw/p3g --model inertia-square --at 20in");
    for (fit, [force, strong, width, slack, factor]) in [
        (&free, [8.230, 3.317, 0.815, 3.96, 2.262]),
        (&square, [8.227, 3.321, 0.816, 3.97, 2.264]),
    ] {
        assert_eq!(fit["n"], 13);
        near(&fit["reference_force_n"], force * KIP, 0.001 * KIP);
        near(&term(fit, "soil=strong")["estimate"], f64::ln(strong), 2e-4);
        near(&term(fit, "width")["estimate"], width, 0.001);
        near(&term(fit, "d0")["estimate"], slack * INCH, 0.005 * INCH);
        near(&term(fit, "k")["estimate"], factor, 0.001);
        at_stations(
            fit,
            "power_law_loo_mape",
            [0.232, 0.104, 0.104, 0.107],
            5e-4,
        );
    }
    near(&term(&free, "embedment")["estimate"], 1.997, 5e-4);
    near(&term(&free, "embedment")["std_error"], 0.1983, 5e-5);
    at_stations(&free, "loo_mape", [0.136, 0.089, 0.082, 0.090], 5e-4);
    at_stations(&square, "loo_mape", [0.134, 0.081, 0.071, 0.076], 5e-4);
    near(&free["loo_mape"], 0.082, 5e-4);
    near(&square["loo_mape"], 0.076, 5e-4);
    near(
        &named(&free["tests"], "test", "P3G-3")["moving_mass_kg"],
        55.9 * POUND,
        0.05 * POUND,
    );
}

#[test]
fn without_a_model_the_power_law_stands_and_the_better_one_is_named() {
    let lab = p3g();
    let fit = lab.json("fit raw/p3g");
    assert_eq!(fit["model"], "power law in width, embedment, soil");
    assert_eq!(
        fit["candidates"][0]["model"],
        "soil and inertia, square law"
    );
    assert_eq!(fit["candidates"][1]["model"], "soil and inertia");
    near(&fit["better_model"]["power_law_loo_mape"], 0.104, 5e-4);
    let text = lab.text("predict raw/p3g --for width=6in,embedment=60in,soil=weak");
    mentions(
        &text,
        &["by a power law", "8.2 %, against 10.4 %", "--model inertia"],
    );
}

#[test]
fn the_report_judges_the_square_law_twice_and_shows_the_outside_check() {
    let lab = p3g();
    lab.text("run");
    let study: Value = serde_json::from_str(&lab.read("processed/p3g/study.json")).unwrap();
    for (check, model) in items(&study["outside_checks"]).iter().zip([16.0, 19.2]) {
        near(&check["inertia"]["force_n"], model * KIP, 0.05 * KIP);
        near(&check["power_law"]["force_n"], 13.1 * KIP, 0.05 * KIP);
    }
    let words = [
        "s alone, the data do not reject",
        "inertia, the data reject",
        "own, and not a published result",
        "assumed, not shown",
        "18.4",
    ];
    mentions(&lab.read("reports/p3g/index.html"), &words);
}

#[test]
fn a_prediction_is_a_curve_in_two_parts_and_can_be_reversed() {
    let lab = p3g();
    let predict = |more: &str| {
        lab.json(&format!(
            "predict raw/p3g --model inertia --for '{POST}' {more}"
        ))
    };
    let found = predict("--for embedment=60in");
    for (key, kips) in [
        ("force_n", [12.966, 9.342, 8.134, 7.530]),
        ("low_n", [8.664, 7.412, 6.591, 6.051]),
    ] {
        at_stations(&found, key, kips.map(|own| own * KIP), 0.005 * KIP);
    }
    for point in items(&found["curve"]) {
        near(
            &point["force_n"],
            number(&point["soil_n"]) + number(&point["inertia_n"]),
            1e-6,
        );
        let swing = number(&found["moving_mass_kg"]) * (25.0 * MPH).powi(2);
        within(
            &point["inertia_n"],
            2.262 * swing / number(&point["deflection_m"]),
            5e-4,
        );
    }
    assert_eq!(found["extrapolated"], false);
    assert_eq!(
        predict("--for embedment=60in,speed=30mph")["extrapolated"],
        true
    );
    assert_eq!(
        predict("--for embedment=60in --at 30in")["extrapolated"],
        true
    );

    let driven = predict("--force 9kip");
    near(
        &predict(&format!("--for embedment={}m", driven["embedment_m"]))["force_n"],
        9.0 * KIP,
        0.01,
    );
    let lengthened = predict("--for embedment=60in --force 12kip");
    let length = number(&lengthened["post_length_m"]);
    near(&lengthened["force_n"], 12.0 * KIP, 0.01);
    near(&lengthened["embedment_m"], length - 36.0 * INCH, 1e-9);
    near(
        &lengthened["post_mass_kg"],
        length * 137.0 * POUND / (96.0 * INCH),
        1e-6,
    );
    assert!(number(&lengthened["assured_embedment_m"]) > number(&lengthened["embedment_m"]));
}

#[test]
fn a_predicted_curve_keeps_its_energy_and_serves_a_design() {
    let lab = p3g();
    let post = format!("--for '{POST},embedment=60in'");
    let predicted = lab.json(&format!("predict raw/p3g --model inertia {post}"));
    let curve = lab.json(&format!("curve raw/p3g --unit-system m-s-kg {post}"));
    for station in items(&predicted["stations"]) {
        let at = number(&station["deflection_m"]);
        let pieces = items(&curve["points"])
            .windows(2)
            .filter(|pair| number(&pair[1]["deflection_m"]) < at + 1e-9);
        let work = |pair: &[Value]| {
            (number(&pair[1]["deflection_m"]) - number(&pair[0]["deflection_m"]))
                * (number(&pair[0]["force_n"]) + number(&pair[1]["force_n"]))
                / 2.0
        };
        within(
            &station["force_n"],
            pieces.map(work).sum::<f64>() / at,
            0.005,
        );
    }
    let values: Vec<&str> = POST.split(',').chain(["embedment=60in"]).collect();
    lab.write("d.toml", format!("[[check]]\nkind = 'bogie-trend'\nname = 'p'\nseries = 'raw/p3g'\nmodel = 'inertia'\nfor = {values:?}"));
    let check = &lab.json("design d.toml")["checks"][0];
    assert_eq!(
        (&check["force_n"], &check["force_low_n"]),
        (&predicted["force_n"], &predicted["low_n"])
    );
}

#[test]
fn a_post_at_or_beyond_one_that_yielded_is_warned_of() {
    let lab = p3g();
    for (post, yielded) in [
        ("width=6in,embedment=72in,soil=strong", "P3G-9,"),
        (
            "width=8in,embedment=70in,soil=strong,thickness=0.1875in",
            "P3G-9",
        ),
        (
            "width=6in,embedment=100in,soil=strong,thickness=0.375in",
            "P3G-20,",
        ),
        ("width=6in,embedment=72in,soil=strong,thickness=0.375in", ""),
        ("width=8in,embedment=48in,soil=strong", ""),
        ("width=8in,embedment=96in,soil=weak,thickness=0.1875in", ""),
    ] {
        for model in [
            "",
            "--model inertia --for 'post length=136in,post mass=200lb'",
        ] {
            let found = lab.json(&format!("predict raw/p3g --for {post} {model}"));
            assert_eq!(
                codes(&found) == ["may-yield"],
                !yielded.is_empty(),
                "{post} {model}: {}",
                messages(&found)
            );
            mentions(&messages(&found), &[yielded]);
        }
    }
    let narrowed = |soil: &str| {
        lab.json(&format!(
            "predict raw/p3g --where soil={soil} --for width=6in,embedment=72in"
        ))
    };
    assert!(codes(&narrowed("weak")).is_empty());
    assert_eq!(codes(&narrowed("strong")), ["may-yield"]);

    let design = "[[check]]\nkind = 'bogie-trend'\nname = 'p'\nseries = 'raw/p3g'\nfor = ['width=6in', 'embedment=72in', 'soil=strong']\n\
        [[check]]\nkind = 'load-height'\nname = 'r'\ncapacity = '@p.force'\nheight = '25 in'\nload_height = '25 in'\ndemand = '5 kip'";
    lab.write("d.toml", design);
    let rail = &lab.json("design d.toml")["checks"][1];
    assert_eq!(
        (codes(rail), &rail["verdict"]),
        (vec!["may-yield"], &"incomplete".into())
    );
    mentions(&lab.text("design d.toml"), &["P3G-9", "[may-yield]"]);
}

#[test]
fn a_plastic_moment_screens_by_the_largest_moment() {
    // The force is E² kip/ft², and the load is at the ground, where the largest moment is 0.3399·P·E.
    let rows =
        [3.0, 4.0, 5.0, 6.0].map(|feet: f64| format!("T{feet},{feet},1000,{0},{0}\n", feet * feet));
    let matrix = format!(
        "test,embedment [ft],plastic moment [kip-ft],average force 10 in [kip],average force 20 in [kip]\n{}",
        rows.concat()
    );
    let lab = Lab::with(&[
        ("tests.csv", &matrix),
        (
            "series.toml",
            "simulated = true\n[trends]\nload_height = '0.001 mm'",
        ),
    ]);
    let with = |moment: &str| {
        lab.json(&format!(
            "predict . --on embedment --for 'embedment=5ft,plastic moment={moment}'"
        ))
    };
    assert!(codes(&with("43 kip-ft")).is_empty());
    mentions(
        &messages(&with("21.24 kip-ft")),
        &["is 2.00 times its plastic moment"],
    );
}

/// Each plastic moment is AISC's plastic modulus times the mill's yield strength in the thesis'
/// Appendix G. The ratios are those of numpy and scipy, from the trend of the sustained force.
#[test]
fn the_posts_of_p3g_that_yielded_were_far_past_their_plastic_moments() {
    let plastic_moment = |width: &str, wall: &str| match (width, wall) {
        ("4", "0.375") => 18.8 * 65.817,
        ("6", "0.375") => 24.1 * 64.868,
        ("8", "0.375") => 29.4 * 63.136,
        ("4", _) => 10.2 * 56.480,
        ("6", _) => 13.0 * 56.830,
        _ => 15.7 * 63.158,
    };
    let lab = p3g();
    let mut matrix = String::new();
    for line in lab.read("raw/p3g/tests.csv").lines() {
        let cells: Vec<&str> = line.split(',').collect();
        let added = match cells[0] {
            "test" => "plastic moment [kip-in]".to_string(),
            _ => plastic_moment(cells[2], cells[4]).to_string(),
        };
        matrix += &format!("{},{added},{}\n", cells[0], cells[1..].join(","));
    }
    lab.write("raw/p3g/tests.csv", matrix);
    let predicted = |embedment: u32, wall: &str| {
        lab.json(&format!(
            "predict raw/p3g --on width,embedment,soil \
             --for 'width=6in,embedment={embedment}in,soil=strong,plastic moment={} kip-in'",
            plastic_moment("6", wall)
        ))
    };
    let held = "times its plastic moment, and no post that held was past 1.25";
    mentions(
        &messages(&predicted(72, "0.1875")),
        &["P3G-9", &format!("is 1.84 {held}")],
    );
    mentions(
        &messages(&predicted(96, "0.375")),
        &["P3G-20", &format!("is 1.99 {held}")],
    );
    // P3G-18 is P3G-9 with twice the wall, and held.
    assert!(codes(&predicted(72, "0.375")).is_empty());
}

#[test]
fn what_the_model_cannot_fit_is_explained_and_the_power_law_stands() {
    let whole = p3g().read("raw/p3g/tests.csv");
    let few: Vec<&str> = whole.lines().take(5).collect();
    let one_station = whole
        .replace("average force 5 in", "a")
        .replace("average force 10 in", "b")
        .replace("average force 20 in", "c");
    // Forces that fall as 1/d² are no soil's.
    let mut falling = whole.lines().next().unwrap().to_string();
    for (index, depth) in [40, 50, 60, 70, 80, 90].into_iter().enumerate() {
        let forces = [1.0, 4.0, 9.0, 16.0].map(|share| (f64::from(depth) / share).to_string());
        falling += &format!(
            "\nT{index},weak,6,{depth},,{},{},1876,25,{},ok,",
            depth + 36,
            100 + 37 * (index % 3),
            forces.join(",")
        );
    }
    for (matrix, words) in [
        (
            whole.replace("post length", "size"),
            "needs each post's 'post length'",
        ),
        (few.join("\n"), "too few tests"),
        (one_station, "two or more stations"),
        (falling, "does not converge"),
    ] {
        let lab = Lab::with(&[
            ("raw/s/tests.csv", &matrix),
            (
                "raw/s/series.toml",
                "factors = ['width', 'embedment', 'soil']",
            ),
        ]);
        lab.refuses("fit raw/s --model inertia", 1, &[words]);
        let fit = lab.json("fit raw/s");
        mentions(fit["model"].as_str().unwrap(), &["power law"]);
        mentions(&fit["unranked"].to_string(), &[words]);
        lab.text("run --only-data");
    }
    let lab = p3g();
    lab.refuses(
        "fit raw/p3g --model inertia --at 3in",
        1,
        &["does not hold before 5 in."],
    );
    lab.refuses(
        "predict raw/p3g --model inertia --for width=6in,embedment=60in,soil=weak",
        2,
        &["post length, post mass"],
    );
    lab.refuses(
        &format!("predict raw/p3g --model inertia --for '{POST},embedment=99in'"),
        2,
        &["no longer than its embedment"],
    );
}

/// The deceleration, in g at 10 kHz from contact, of a bogie that meets this force against deflection.
fn struck(mass: f64, mut speed: f64, force: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut travel = 0.0;
    let mut samples = Vec::new();
    while travel < 0.8 {
        samples.push(force(travel) / mass / G);
        for _ in 0..100 {
            speed -= force(travel) / mass * 1e-6;
            travel += speed * 1e-6;
        }
    }
    samples
}

#[test]
fn a_planted_law_is_recovered_from_recordings_at_several_speeds() {
    const SLACK: f64 = 0.03;
    const FACTOR: f64 = 1.6;
    const BLOW: f64 = 0.06;
    let lab = Lab::with(&[(
        "raw/s/series.toml",
        "simulated = true\nfactors = ['width', 'embedment', 'soil']",
    )]);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(18);
    let mut matrix = "test,mass [kg],speed [m/s],width [m],embedment [m],post length [m],post mass [kg],load height [m],soil\n".to_string();
    for index in 0..16 {
        let speed = [7.5, 9.0, 11.0, 13.0][index % 4];
        let width: f64 = random.random_range(0.1..0.2);
        let depth: f64 = random.random_range(1.1..2.2);
        let height = random.random_range(0.5..0.7);
        let length = depth + 0.85;
        let mass = length * random.random_range(18.0..45.0);
        let (soil, strength) = if index < 9 {
            ("loose", 1.0)
        } else {
            ("dense", 1.8)
        };
        let steady =
            30e3 * strength * (width / (6.0 * INCH)).powf(0.7) * (depth / (72.0 * INCH)).powf(1.8);
        let moving = mass * (length.powi(2) / 12.0 + (length / 2.0 - 0.25 * depth).powi(2))
            / (height + 0.75 * depth).powi(2);
        let force = |travel: f64| {
            let blow = FACTOR * moving * speed * speed * PI / (2.0 * BLOW)
                * (PI * (travel / BLOW).min(1.0)).sin();
            blow + steady
                * (travel / (2.0 * SLACK))
                    .min((0.8 - travel) / 0.15)
                    .clamp(0.0, 1.0)
        };
        let pulse = struck(2500.0, speed, force);
        let mut text = "time [s],accel [g]\n".to_string();
        for sample in 0..8000usize {
            let own = sample
                .checked_sub(3000)
                .and_then(|since| pulse.get(since))
                .unwrap_or(&0.0);
            text += &format!(
                "{:.4},{:.4}\n",
                sample as f64 / 1e4,
                0.3 - own + random.random_range(-0.1..0.1)
            );
        }
        lab.write(&format!("raw/s/SIM-{index}.csv"), text);
        matrix +=
            &format!("SIM-{index},2500,{speed},{width},{depth},{length},{mass},{height},{soil}\n");
    }
    lab.write("raw/s/tests.csv", matrix);
    lab.text("run --only-data");
    let study: Value = serde_json::from_str(&lab.read("processed/s/study.json")).unwrap();
    let fit = &study["inertia"];
    assert_eq!(fit["n"], 16);
    within(&fit["reference_force_n"], 30e3, 0.02);
    for (name, planted, share) in [
        ("width", 0.7, 0.03),
        ("embedment", 1.8, 0.02),
        ("soil=dense", f64::ln(1.8), 0.02),
        ("k", FACTOR, 0.02),
        ("d0", SLACK, 0.1),
    ] {
        within(&term(fit, name)["estimate"], planted, share);
    }
    near(&fit["loo_mape"], 0.0, 0.01);
    assert!(!lab.text("fit raw/s --model inertia").contains("assumed"));
}
