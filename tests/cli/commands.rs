//! Flags, overrides, refusals and the manners of the command line.

use std::process::Stdio;

use crate::support::*;

fn with_trap(speed: f64) -> String {
    let trap = |time: f64| {
        (0..3).any(|target| {
            (0.0..0.004).contains(&(time + 0.02 + f64::from(target) * 18.0 * INCH / speed))
        })
    };
    table(
        "time [s],lateral [g],longitudinal [g],gate [V]",
        &times(-0.2, 0.2, 1e4),
        |time| {
            format!(
                "{time:.4},{:.6},{:.6},{}",
                0.1 * b(time),
                b(time),
                5 * u8::from(trap(time))
            )
        },
    )
}

#[test]
fn speed_comes_from_the_trap_and_checks_a_given_one() {
    let lab = Lab::with(&[("b.csv", &with_trap(9.0))]);
    let trap = "reduce b.csv --mass 1000kg --trap-channel gate --trap-spacing 18in";
    let test = lab.json(trap);
    within(&test["impact_speed_m_s"], 9.0, 0.001);
    assert_eq!(
        (&test["channel"], &test["choices"]["speed"]),
        (&"longitudinal".into(), &"trap".into())
    );
    let given = lab.json(&format!("{trap} --speed 10m/s"));
    assert_eq!(
        (number(&given["impact_speed_m_s"]), codes(&given)),
        (10.0, vec!["speed-mismatch"])
    );
}

#[test]
fn overrides_are_obeyed() {
    let lab = Lab::with(&[("b.csv", &b_record())]);
    let test = lab.json(&format!(
        "reduce b.csv {B_SETUP} --sign - --offset 0g --contact 0ms --end 50ms --stations 100mm,1m"
    ));
    assert_eq!(
        (&test["end_reason"], &test["stations"][1]["average_force_n"]),
        (&"given".into(), &serde_json::Value::Null)
    );
    near(&test["velocity_change_m_s"], B_CHANGE / 2.0, 0.001);
    within(
        &test["stations"][0]["average_force_n"],
        b_average_force(0.1),
        0.005,
    );
    lab.refuses(
        &format!("reduce b.csv {B_SETUP} --sign +"),
        1,
        &["negative"],
    );
    lab.refuses(
        &format!("reduce b.csv {B_SETUP} --contact 5s"),
        1,
        &["outside the record"],
    );
    lab.refuses(
        &format!("reduce b.csv {B_SETUP} --end -10ms"),
        1,
        &["not after its contact"],
    );
}

#[test]
fn a_bogie_that_stops_has_spent_its_kinetic_energy() {
    let test = Lab::with(&[("b.csv", &b_record())]).json(&format!(
        "reduce b.csv --mass 1000kg --speed {}m/s",
        0.75 * B_CHANGE
    ));
    assert_eq!(test["end_reason"], "stopped");
    // 1 − cos ωt = 1.5 at two thirds of the pulse.
    near(&test["end_time_s"], 0.2 / 3.0, 1e-5);
    within(&test["energy_j"], 500.0 * (0.75 * B_CHANGE).powi(2), 1e-3);
}

#[test]
fn the_worksheet_method_drops_the_impulse_before_contact() {
    // A zero-phase filter spreads a step symmetrically, so j211 recovers the whole of a constant 5 g.
    let lab = Lab::with(&[(
        "step.csv",
        &record(&b_times(), |time| {
            if (0.0..0.1).contains(&time) {
                -5.0
            } else {
                0.0
            }
        }),
    )]);
    let [j211, worksheet] = ["j211", "worksheet"].map(|method| {
        lab.json(&format!(
            "reduce step.csv {B_SETUP} --contact 0s --method {method}"
        ))
    });
    within(&j211["stations"][0]["average_force_n"], 5000.0 * G, 0.005);
    assert!(number(&worksheet["stations"][0]["average_force_n"]) < 0.97 * 5000.0 * G);
    assert_eq!(
        j211["stations"][0]["other_method_average_force_n"],
        worksheet["stations"][0]["average_force_n"]
    );
}

#[test]
fn what_is_ambiguous_is_refused_with_what_to_do() {
    let two = table("time [s],left [g],right [g]", &b_times(), |time| {
        format!("{time:.4},{0:.5},{0:.5}", b(time))
    });
    let lab = Lab::with(&[
        ("two.csv", &two),
        ("bare.csv", &b_record().replace(" [g]", "")),
        (
            "quiet.csv",
            &record(&b_times(), |time| 0.1 * (900.0 * time).sin()),
        ),
    ]);
    lab.refuses(
        &format!("reduce two.csv {B_SETUP}"),
        1,
        &["two.csv", "'left', 'right'", "--channel"],
    );
    lab.refuses(
        &format!("reduce two.csv {B_SETUP} --channel rigth"),
        1,
        &["Did you mean 'right'?"],
    );
    lab.refuses(&format!("reduce bare.csv {B_SETUP}"), 1, &["--unit"]);
    lab.refuses(&format!("reduce quiet.csv {B_SETUP}"), 1, &["no impact"]);
    lab.refuses(
        &format!("reduce twoo.csv {B_SETUP}"),
        1,
        &["twoo.csv", "Did you mean 'two.csv'?"],
    );
    lab.refuses("reduce two.csv --mass 1000 --speed 9m/s", 2, &["no unit"]);
    lab.refuses(
        "reduce two.csv --mass 1000kg --speed 25mhp",
        2,
        &["Did you mean 'mph'?"],
    );
    lab.refuses("reduce two.csv --channel left --speed 9m/s", 2, &["--mass"]);
}

#[test]
fn filter_keeps_units_and_never_replaces_its_input() {
    let pulse = table("t [ms],load [kN]", &b_times(), |time| {
        format!("{:.1},{:.9}", 1e3 * time, -0.1 * b(20.0 * time))
    });
    let lab = Lab::with(&[("p.csv", &pulse)]);
    near(
        &lab.json("filter p.csv --cfc 60 --out f.csv")["channels"][0]["max"],
        0.702384,
        1e-6,
    );
    assert!(
        lab.read("f.csv")
            .starts_with("time [s],load CFC 60 [kN]\n-0.05,")
    );
    assert_eq!(
        codes(&lab.json("filter f.csv --cfc 60 --out g.csv")),
        ["already-filtered"]
    );
    lab.refuses(
        "filter p.csv --cfc 60 --out ./p.csv",
        2,
        &["replace the recording"],
    );
    lab.refuses("filter p.csv --cfc 3000 --out g.csv", 1, &["30000 Hz"]);
}

#[test]
fn spectrum_finds_the_ringing_on_a_pulse() {
    let ringing = |time: f64| {
        if time > 0.0 {
            2.0 * (-30.0 * time).exp() * (std::f64::consts::TAU * 420.0 * time).sin()
        } else {
            0.0
        }
    };
    let lab = Lab::with(&[("b.csv", &record(&b_times(), |time| b(time) + ringing(time)))]);
    near(
        &lab.json("spectrum b.csv --out s")["peaks"][0]["frequency_hz"],
        420.0,
        2.0,
    );
    assert!(
        lab.has("s/figures/spectrum.png")
            && lab.read("s/spectrum.csv").starts_with("frequency [Hz],raw")
    );
}

#[test]
fn the_filter_study_gives_the_checked_peaks() {
    let study = Lab::new().json("filter-study");
    let peak = |shape: &str, duration: f64| {
        &items(&study["pulses"])
            .iter()
            .find(|pulse| pulse["shape"] == shape && pulse["duration_s"] == duration)
            .unwrap()["peak_ratio"]
    };
    near(peak("square", 0.05), 1.0336, 5e-5);
    near(peak("triangle", 0.005), 0.5668, 5e-5);
    near(peak("half-sine", 0.005), 0.702384, 5e-7);
    near(&study["half_power_hz"], 100.0, 0.1);
}

#[test]
fn init_drafts_a_matrix_and_replaces_nothing() {
    let lab = Lab::with(&[
        ("lab/T-10.csv", &b_record()),
        ("lab/T-2.csv", &b_record()),
        ("lab/notes.txt", "Windy.\nCold.\nWet.\n"),
    ]);
    lab.text("init lab --units si");
    let drafted = "test,file,mass [kg],speed [km/h],note\nT-2,T-2.csv,,,\nT-10,T-10.csv,,,\n";
    assert_eq!(lab.read("lab/raw/series-1/tests.csv"), drafted);
    lab.refuses("run lab --only-data", 1, &["mass"]);
    lab.write(
        "lab/raw/series-1/tests.csv",
        drafted.replace(",,,", ",1000,32.4,"),
    );
    let before = lab.tree("lab/raw");
    lab.text("init lab");
    is_b(&lab.json("run lab --only-data")["series"][0]["tests"][1]);
    lab.refuses(
        &format!("reduce lab/T-2.csv {B_SETUP} --out lab/raw/series-1/out"),
        2,
        &["never written to"],
    );
    assert!(lab.tree("lab/raw") == before && lab.has("lab/T-2.csv"));
}

#[test]
fn the_checkouts_examples_are_those_that_init_writes() {
    let lab = Lab::new();
    lab.text("init . --example");
    for (path, bytes) in lab.tree("raw") {
        let committed =
            std::fs::read(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(&path)).unwrap();
        // Another system's mathematics may round a rare sample the other way.
        let differing = committed
            .split(|byte| *byte == b'\n')
            .zip(bytes.split(|byte| *byte == b'\n'))
            .filter(|(a, b)| a != b)
            .count();
        assert!(
            differing <= bytes.len() / 50_000
                && committed.len().abs_diff(bytes.len()) <= bytes.len() / 50_000,
            "{path:?}"
        );
    }
}

#[test]
fn every_command_has_an_example_and_completions_are_offered() {
    let lab = Lab::new();
    let help = lab.text("--help");
    let listed = help
        .split("Commands:")
        .nth(1)
        .unwrap()
        .split("\n\n")
        .next()
        .unwrap();
    let commands: Vec<&str> = listed
        .lines()
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.len() >= 13);
    for name in commands.iter() {
        mentions(
            &lab.text(&format!("{name} --help")),
            &["Example", &format!("bogie {name} ")],
        );
    }
    mentions(&lab.text("completions bash"), &["filter-study"]);
}

#[test]
fn colour_follows_the_environment_and_a_closed_pipe_is_silent() {
    let lab = Lab::new();
    let coloured = |variables: &[(&str, &str)]| {
        lab.command("filter-study")
            .env_remove("NO_COLOR")
            .envs(variables.iter().copied())
            .output()
            .unwrap()
            .stdout
            .contains(&0x1b)
    };
    assert!(
        coloured(&[("CLICOLOR_FORCE", "1")])
            && !coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")])
    );
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = lab
        .command("filter-study")
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
