//! One run of every command on the examples, which the snapshots and the interface test share.

use std::sync::LazyLock;

use serde_json::Value;

use crate::support::*;

pub const COMMAND_NAMES: [&str; 17] = [
    "run",
    "reduce",
    "inspect",
    "init",
    "filter",
    "compare",
    "fit",
    "predict",
    "choose",
    "pi",
    "curve",
    "filter-study",
    "spectrum",
    "risk",
    "validate",
    "design",
    "completions",
];

/// A name for each use, and its command line.
const USES: [[&str; 2]; 26] = [
    ["init", "init . --example"],
    ["run", "run --only-data --force"],
    [
        "reduce",
        "reduce raw/simulated/SIM-1.csv --mass 1900lb --speed 25.2mph",
    ],
    ["reduce-without-mass", "reduce raw/simulated/SIM-1.csv"],
    ["inspect", "inspect raw/simulated/SIM-1.csv"],
    [
        "filter",
        "filter raw/simulated/SIM-1.csv --cfc 60 --out filtered.csv",
    ],
    ["compare", "compare raw/p3g"],
    [
        "compare-pooled",
        "compare raw/p3g raw/simulated --by embedment --where width=6in",
    ],
    ["fit-ranked", "fit raw/p3g"],
    [
        "fit",
        "fit raw/p3g --on width,embedment --where soil=weak --at 10in",
    ],
    [
        "predict",
        "predict raw/p3g --for width=6in,embedment=90in,soil=weak",
    ],
    [
        "predict-embedment",
        "predict raw/p3g --for width=6in,soil=weak --force 12kip",
    ],
    ["choose", "choose raw/p3g --force 10kip"],
    ["predict-without-soil", "predict raw/p3g --for width=6in"],
    ["pi", "pi raw/p3g --where soil=weak"],
    [
        "curve",
        "curve raw/simulated '6 x 52 loose' --unit-system mm-ms-kg",
    ],
    ["filter-study", "filter-study"],
    ["spectrum", "spectrum raw/simulated/SIM-1.csv"],
    ["risk", "risk raw/checks/SIM-A.csv"],
    [
        "validate",
        "validate raw/checks/SIM-A.csv raw/checks/model.csv --mass 1000kg --speed 9m/s",
    ],
    ["design-texas", "design designs/texas-rails.toml"],
    ["design-kansas", "design designs/kansas-corral-rails.toml"],
    ["design-open-rail", "design designs/open-concrete-rail.toml"],
    ["design-overhang", "design designs/kdot-overhang.toml"],
    ["design-fence", "design designs/iowa-fence.toml"],
    ["design-posts", "design designs/posts-in-soil.toml"],
];

pub struct Example {
    pub name: &'static str,
    pub line: &'static str,
    pub terminal: Ran,
    pub json: Value,
}

pub struct Examples {
    pub uses: Vec<Example>,
    /// What the commands wrote, by its path in the workspace.
    pub files: Vec<(String, Vec<u8>)>,
}

pub static EXAMPLES: LazyLock<Examples> = LazyLock::new(|| {
    let lab = Lab::new();
    add_series_with_checks(&lab);
    let mut uses = Vec::new();
    for [name, line] in USES {
        uses.push(Example {
            name,
            line,
            terminal: lab.run(line),
            json: serde_json::from_str(&lab.run(&format!("{line} --json")).out).unwrap(),
        });
    }
    let mut files = vec![("filtered.csv".into(), lab.read("filtered.csv").into())];
    for (path, bytes) in lab.tree("processed") {
        files.push((path.to_string_lossy().replace('\\', "/"), bytes));
    }
    Examples { uses, files }
});

/// The examples ask for no occupant risk, soil qualification, validation or second recorder.
fn add_series_with_checks(lab: &Lab) {
    let header = "# Simulated\ntime [s],x [g],y [g],z [g],roll [deg/s],pitch [deg/s],yaw [deg/s]";
    let vehicle = table(header, &times(-0.1, 0.4, 1e4), |time| {
        let values = [1.0, 0.4, 0.1, 2.0, 1.0, 3.0].map(|share| format!("{:.5}", share * b(time)));
        format!("{time:.4},{}", values.join(","))
    });
    let model = record(&b_times(), |time| 1.1 * b(time));
    let matrix = "test,recorder,file,mass [kg],speed [m/s],checks,simulation\n\
        SIM-A,front,SIM-A.csv,1000,9,soil and risk,model.csv\n\
        SIM-A,rear,model.csv,,,,\n\
        SIM-B,,lost.csv,1000,9,,\n";
    lab.write("raw/checks/SIM-A.csv", vehicle);
    lab.write("raw/checks/model.csv", model);
    lab.write("raw/checks/tests.csv", matrix);
    lab.write("raw/checks/series.toml", "simulated = true\n");
}
