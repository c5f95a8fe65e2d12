//! `*DEFINE_CURVE` as the solver takes it: resampled to LCINT points, and with its last slope extended.

use crate::support::*;

/// In m and N.
struct SolverCurve {
    points: Vec<[f64; 2]>,
}

impl SolverCurve {
    fn read(keywords: &str) -> Self {
        let mut cards = keywords
            .lines()
            .filter(|line| !line.starts_with(['*', '$']));
        let lcint = cards
            .next()
            .unwrap()
            .get(70..80)
            .map_or(100, |field| field.trim().parse().unwrap());
        let point =
            |card: &str| [&card[..20], &card[20..]].map(|field| field.trim().parse().unwrap());
        let written = Self {
            points: cards.map(point).collect(),
        };
        assert_eq!(written.points[0], [0.0, 0.0]);
        assert!(
            written
                .points
                .windows(2)
                .all(|pair| pair[1][0] > pair[0][0])
        );
        assert!(written.points.iter().all(|[_, force]| *force >= 0.0));
        let end = written.points.last().unwrap()[0];
        let even = (0..lcint).map(|index| end * f64::from(index) / f64::from(lcint - 1));
        Self {
            points: even.map(|at| [at, written.force(at)]).collect(),
        }
    }

    fn force(&self, at: f64) -> f64 {
        let above = self
            .points
            .partition_point(|point| point[0] < at)
            .clamp(1, self.points.len() - 1);
        let [x0, y0] = self.points[above - 1];
        let [x1, y1] = self.points[above];
        y0 + (y1 - y0) * (at - x0) / (x1 - x0)
    }

    fn work(&self, to: f64) -> f64 {
        const STEPS: u32 = 50_000;
        let step = to / f64::from(STEPS);
        (0..STEPS)
            .map(|index| step * self.force((f64::from(index) + 0.5) * step))
            .sum()
    }
}

fn solver_curve(lab: &Lab, series: &str, name: &str) -> SolverCurve {
    let keywords = lab.text(&format!("curve {series} '{name}' --unit-system m-s-kg"));
    mentions(&keywords, &["*MAT_SPRING_INELASTIC"]);
    SolverCurve::read(&keywords)
}

#[test]
fn the_examples_keep_their_energy_and_never_pull() {
    let lab = Lab::new();
    lab.text("init . --example");
    let run = lab.json("run --only-data");
    let series = named(&run["series"], "name", "simulated");
    for (list, key) in [("tests", "test"), ("groups", "group")] {
        for own in items(&series[list]) {
            let curve = solver_curve(&lab, "raw/simulated", own[key].as_str().unwrap());
            for station in items(&own["stations"])
                .iter()
                .filter(|at| !at["energy_j"].is_null())
            {
                within(
                    &station["energy_j"],
                    curve.work(number(&station["deflection_m"])),
                    0.005,
                );
            }
            let reach = number(&own["max_deflection_m"]);
            assert!(curve.force(3.0 * reach) >= 0.0);
            assert!((curve.force(3.0 * reach) - curve.force(30.0 * reach)).abs() < 1.0);
            if own["end_reason"] == "contact-lost" {
                within(&own["energy_j"], curve.work(2.0 * reach), 0.005);
            }
        }
    }
}

#[test]
fn a_half_sine_keeps_its_closed_form_and_a_post_that_held_goes_on_holding() {
    let matrix = "test,file,mass [kg],speed [m/s]\nthrough,b.csv,1000,9\nstopped,c.csv,1000,3\n";
    let lab = Lab::with(&[
        ("s/tests.csv", matrix),
        ("s/b.csv", &b_record()),
        ("s/c.csv", &b_numbered(1)),
    ]);
    let through = solver_curve(&lab, "s", "through");
    for deflection in [10.0 * INCH, 15.0 * INCH, 20.0 * INCH] {
        within(
            &through.work(deflection).into(),
            b_average_force(deflection) * deflection,
            0.005,
        );
    }
    within(
        &through.work(2.0).into(),
        500.0 * (81.0 - (9.0 - B_CHANGE).powi(2)),
        0.005,
    );
    // It stops where 1 − cos ωt = 3 / (Δv / 2), under a force of 10 g × sin ωt.
    let held = 1e4 * G * (1.0 - (1.0 - 6.0 / B_CHANGE).powi(2)).sqrt();
    within(
        &solver_curve(&lab, "s", "stopped").force(1.0).into(),
        held,
        0.01,
    );
}
