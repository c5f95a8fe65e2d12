//! Design loads, by test level or by the barrier's height.

use super::{CheckKind, height, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::phrase::phrase;
use crate::units::{INCH, KIP};

pub const DESIGN_LOAD: CheckKind = CheckKind {
    name: "design-load",
    title: "Design loads",
    source: "AASHTO LRFD and NCHRP 22-20(2), as tabulated in MwRSF's TL-4 open concrete bridge rail report, sections 2.4 and 8.2",
    keys: &[
        key("level", "", TEXT),
        height("barrier_height", "Hb", LENGTH),
    ],
    run,
};

/// In SI. `None` is a value that the source does not give.
#[derive(Clone, Copy)]
pub struct Loads {
    pub transverse_force: f64,
    longitudinal_force: Option<f64>,
    vertical_force: Option<f64>,
    pub load_length: f64,
    vertical_length: Option<f64>,
    pub load_height: f64,
}

#[derive(Clone, Copy)]
pub struct Level {
    pub name: &'static str,
    pub loads: Loads,
    pub least_height: LeastHeight,
}

/// What a level asks of the height of a rail's top.
#[derive(Clone, Copy)]
pub enum LeastHeight {
    AtLeast(f64),
    MoreThan(f64),
    /// The source names none: a rail of the first height rolled the vehicle over, and one of the
    /// second meets the next level up.
    Between(f64, f64),
}

impl Level {
    /// The MASH TL-4 truck strikes a taller rail harder, with its cargo box (the report's Table 4).
    pub fn for_rail(self, top: f64) -> Self {
        if self.name == MASH_TL_4_1.name && top > TL_4_HEIGHT * (1.0 + SAME_AS_LEVEL) {
            MASH_TL_4_2
        } else {
            self
        }
    }
}

/// A value typed in other units may differ from its level's by this share.
pub const SAME_AS_LEVEL: f64 = 0.005;
const TL_4_HEIGHT: f64 = 36.0 * INCH;

/// Ft, FL and Fv in kip; Lt and Lv in ft; He and the least rail height in in.
const fn level(name: &'static str, row: [f64; 7]) -> Level {
    Level {
        name,
        loads: Loads {
            transverse_force: row[0] * KIP,
            longitudinal_force: Some(row[1] * KIP),
            vertical_force: Some(row[2] * KIP),
            load_length: row[3] * FOOT,
            vertical_length: Some(row[4] * FOOT),
            load_height: row[5] * INCH,
        },
        least_height: LeastHeight::AtLeast(row[6] * INCH),
    }
}

const MASH_TL_4_1: Level = level("MASH TL-4-1", [70.0, 22.0, 38.0, 4.0, 18.0, 25.0, 36.0]);
const MASH_TL_4_2: Level = Level {
    least_height: LeastHeight::MoreThan(TL_4_HEIGHT),
    ..level("MASH TL-4-2", [80.0, 27.0, 33.0, 5.0, 18.0, 30.0, 36.0])
};

const LEVELS: [Level; 9] = [
    level("AASHTO TL-1", [13.5, 4.5, 4.5, 4.0, 18.0, 18.0, 27.0]),
    level("AASHTO TL-2", [27.0, 9.0, 4.5, 4.0, 18.0, 20.0, 27.0]),
    level("AASHTO TL-3", [54.0, 18.0, 4.5, 4.0, 18.0, 24.0, 27.0]),
    level("AASHTO TL-4", [54.0, 18.0, 18.0, 3.5, 18.0, 32.0, 32.0]),
    level("AASHTO TL-5", [124.0, 41.0, 80.0, 8.0, 40.0, 42.0, 42.0]),
    level("AASHTO TL-6", [175.0, 58.0, 80.0, 8.0, 40.0, 56.0, 90.0]),
    Level {
        name: "MASH TL-3",
        loads: Loads {
            transverse_force: 70.0 * KIP,
            longitudinal_force: None,
            vertical_force: None,
            // The source gives none, so it is that of AASHTO TL-3, whose vehicle is a pickup too.
            load_length: 4.0 * FOOT,
            vertical_length: None,
            load_height: 24.0 * INCH,
        },
        least_height: LeastHeight::Between(27.0 * INCH, TL_4_HEIGHT),
    },
    MASH_TL_4_1,
    MASH_TL_4_2,
];

/// A row of the report's Table 3: the loads of the MASH TL-4 truck on a barrier of one height.
struct ByHeight {
    barrier_height: f64,
    loads: Loads,
}

/// The height in in.; Ft and FL in kip; Lt in ft; He in in.
const fn by_height(row: [f64; 5], vertical_force: Option<f64>) -> ByHeight {
    ByHeight {
        barrier_height: row[0] * INCH,
        loads: Loads {
            transverse_force: row[1] * KIP,
            longitudinal_force: Some(row[2] * KIP),
            vertical_force,
            load_length: row[3] * FOOT,
            vertical_length: None,
            load_height: row[4] * INCH,
        },
    }
}

const BY_HEIGHT: [ByHeight; 4] = [
    by_height([36.0, 67.2, 21.6, 4.0, 25.1], Some(37.8 * KIP)),
    by_height([39.0, 72.3, 23.6, 5.0, 28.7], Some(32.7 * KIP)),
    by_height([42.0, 79.1, 26.8, 5.0, 30.2], Some(22.0 * KIP)),
    by_height([90.0, 93.3, 27.5, 14.0, 45.5], None),
];

pub fn read_level(calc: &mut Calc, key: &'static str) -> Result<Level> {
    calc.choice(key, &LEVELS.map(|level| (level.name, level)), None)
}

fn run(calc: &mut Calc) -> Result<()> {
    calc.refuse_both("barrier_height", "level")?;
    if let Some(height) = calc.optional("barrier_height")? {
        let loads = for_barrier(calc, height);
        record(calc, loads);
        return Ok(());
    }
    let level = read_level(calc, "level")?;
    record(calc, level.loads);
    if let LeastHeight::AtLeast(least) | LeastHeight::MoreThan(least) = level.least_height {
        calc.found("least_rail_height", "H", LENGTH, least);
    }
    Ok(())
}

/// Between two rows each load is the worse of the two, since the table gives no curve.
fn for_barrier(calc: &mut Calc, height: f64) -> Loads {
    let slack = 0.05 * INCH;
    let lower = BY_HEIGHT
        .iter()
        .rfind(|row| row.barrier_height <= height + slack);
    let upper = BY_HEIGHT
        .iter()
        .find(|row| row.barrier_height >= height - slack);
    let (Some(lower), Some(upper)) = (lower, upper) else {
        calc.out_of_range(phrase![
            "The table of loads covers barriers of ",
            LENGTH.scale().range(36.0 * INCH, 90.0 * INCH),
            "."
        ]);
        return lower.or(upper).unwrap_or(&BY_HEIGHT[0]).loads;
    };
    if lower.barrier_height != upper.barrier_height {
        calc.note(
            "The height lies between two rows of the table, so each load is the worse of the two.",
        );
    }
    Loads {
        vertical_force: lower.loads.vertical_force,
        load_length: lower.loads.load_length,
        ..upper.loads
    }
}

fn record(calc: &mut Calc, loads: Loads) {
    let rows = [
        (
            "transverse_force",
            "Ft",
            FORCE,
            Some(loads.transverse_force),
        ),
        ("longitudinal_force", "FL", FORCE, loads.longitudinal_force),
        ("vertical_force", "Fv", FORCE, loads.vertical_force),
        ("load_length", "Lt", SPAN, Some(loads.load_length)),
        ("vertical_length", "Lv", SPAN, loads.vertical_length),
        ("load_height", "He", LENGTH, Some(loads.load_height)),
    ];
    for (key, symbol, measure, value) in rows {
        if let Some(value) = value {
            calc.found(key, symbol, measure, value);
        }
    }
}
