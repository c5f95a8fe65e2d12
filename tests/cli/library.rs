//! The public Rust interface: right on closed forms, like the commands, and strict about its inputs.

use bogie::{
    Cfc, Channel, Code, ErrorKind, FitOptions, Recording, RunOptions, Series, Setup, Status,
};

use crate::support::*;

fn pulse_b() -> Recording {
    let times = b_times();
    let values: Vec<f64> = times.iter().map(|time| b(*time)).collect();
    Recording::from_channels([Channel::from_times("x", "g", &times, &values).unwrap()]).unwrap()
}

#[test]
fn slices_are_reduced_to_the_closed_form() {
    let test = bogie::reduce(&pulse_b(), &Setup::new(1000.0, 9.0)).unwrap();
    let lost = 10.0 * G * 0.1 * 2.0 / std::f64::consts::PI;
    let energy = 500.0 * (81.0 - (9.0 - lost).powi(2));
    assert!((test.result.energy_j / energy - 1.0).abs() < 1e-3);
    assert!((test.result.peak_force_n / (1e4 * G) - 1.0).abs() < 1e-3);
    assert_eq!(test.result.stations.len(), 4);
    assert_eq!(test.curves.energy_j.last(), Some(&test.result.energy_j));
}

#[test]
fn volts_need_a_sensitivity() {
    let values: Vec<f64> = b_times().iter().map(|time| 0.01 * b(*time)).collect();
    let channel = Channel::from_times("x", "V", &b_times(), &values).unwrap();
    let recording = Recording::from_channels([channel]).unwrap();
    let setup = Setup::new(1000.0, 9.0);
    let error = bogie::reduce(&recording, &setup).err().unwrap();
    assert!(error.remedy().contains("sensitivity") && !error.to_string().contains("--"));
    let setup = setup.with_sensitivity("10 mV/g").unwrap();
    let peak = bogie::reduce(&recording, &setup)
        .unwrap()
        .result
        .peak_force_n;
    assert!((peak / (1e4 * G) - 1.0).abs() < 1e-3);
}

#[test]
fn impossible_inputs_are_refused_and_never_panic() {
    let recording = pulse_b();
    let changes: [fn(&mut Setup, f64); 6] = [
        |setup, value| setup.mass_kg = Some(value),
        |setup, value| setup.speed_m_s = Some(value),
        |setup, value| setup.sample_rate_hz = Some(value),
        |setup, value| setup.duration_s = Some(value),
        |setup, value| setup.trap_spacing_m = Some(value),
        |setup, value| setup.stations_m.push(value),
    ];
    for value in [f64::NAN, f64::INFINITY, 0.0, -1.0] {
        for change in changes {
            let mut setup = Setup::new(1000.0, 9.0);
            change(&mut setup, value);
            let error = bogie::reduce(&recording, &setup).err().unwrap();
            assert_eq!(error.kind(), ErrorKind::Usage, "{error}");
        }
        assert!(Cfc::new(value, 1e4).is_err() && Cfc::new(60.0, value).is_err());
        assert!(Channel::from_samples("x", "g", value, 0.0, &[0.0; 9]).is_err());
    }
    assert!(
        Cfc::new(60.0, 1e4)
            .unwrap()
            .filter(&[0.0, f64::NAN])
            .is_err()
    );
    assert!(Channel::from_samples("x", "furlongs", 1e4, 0.0, &[0.0; 9]).is_err());
    assert!(Channel::from_samples("x", "g", 1e4, 0.0, &[]).is_err());
    assert!(Channel::from_times("x", "g", &[0.0, 1.0], &[0.0; 3]).is_err());
    assert!(Channel::from_times("x", "g", &[0.0, 2.0, 1.0], &[0.0; 3]).is_err());
    assert!(Recording::from_channels([]).is_err());
    assert!(bogie::fit(&[], &FitOptions::default()).is_err());
    for values in [
        &[f64::NAN; 5000][..],
        &[0.0; 5000],
        &[1e300; 5000],
        &[1.0, 2.0],
    ] {
        let channel = Channel::from_samples("x", "g", 1e4, 0.0, values).unwrap();
        let recording = Recording::from_channels([channel]).unwrap();
        assert!(bogie::reduce(&recording, &Setup::new(1000.0, 9.0)).is_err());
    }
    let missing = bogie::read("no such file.csv").unwrap_err();
    assert_eq!(missing.kind(), ErrorKind::Reading);
    assert!(missing.file().unwrap().ends_with("no such file.csv"));
}

#[test]
fn a_planted_law_is_fitted_and_used() {
    let lab = Lab::new();
    let mut matrix = String::from("test,embedment [m],soil,average force 15 in [N],status\n");
    for (index, depth) in [1.0_f64, 1.2, 1.5, 1.9].into_iter().enumerate() {
        matrix += &format!("A-{index},{depth},weak,{},\n", 2e4 * depth.powf(1.5));
        matrix += &format!("B-{index},{depth},firm,{},\n", 9e4 * depth);
    }
    lab.write("raw/s/tests.csv", matrix + "C,2.5,weak,100,yielded\n");
    let series = Series::load(lab.path("raw/s")).unwrap();
    let mut options = FitOptions::on(&["embedment"]);
    options.conditions = vec!["soil=Weak".into()];

    let trend = bogie::fit(&[&series], &options).unwrap();

    assert!((trend.coefficients[1].estimate - 1.5).abs() < 1e-9);
    assert_eq!(trend.tests, ["A-0", "A-1", "A-2", "A-3"]);
    assert_eq!(trend.left_out[0].reason, "yielded");
    let post = bogie::predict(&trend, &["embedment=1440mm"]).unwrap();
    assert!((post.force_n - 2e4 * 1.728).abs() < 1e-3 && post.doubts.is_empty());
    assert_eq!(
        bogie::predict(&trend, &["embedment=1.4"])
            .unwrap_err()
            .kind(),
        ErrorKind::Usage
    );
    assert!(bogie::fit(&[&series, &series], &options).is_err());
}

#[test]
fn a_run_holds_each_test_and_tells_what_failed() {
    let lab = Lab::new();
    lab.write("raw/s/A.csv", b_record());
    lab.write("raw/s/tests.csv", "test,file,mass [kg],speed [m/s],status\nA,,1000,9,\nB,lost.csv,1000,9,\nC,A.csv,,9,excluded\n");
    lab.write("raw/unreadable/tests.csv", "");
    let mut options = RunOptions::default();
    options.only_data = true;

    let run = bogie::run(lab.path(""), &options).unwrap();

    assert!(!run.is_complete && run.reduced == 1 && run.errors.len() == 1);
    let tests: Vec<_> = run.series[0].tests().collect();
    let statuses: Vec<Status> = tests.iter().map(|test| test.status()).collect();
    assert_eq!(statuses, [Status::Ok, Status::Failed, Status::Excluded]);
    assert_eq!(tests[1].error().unwrap().kind(), ErrorKind::Reading);
    assert_eq!(tests[2].warnings()[0].code, Code::NotDone);
    assert_eq!(bogie::run(lab.path(""), &options).unwrap().unchanged, 1);
}
