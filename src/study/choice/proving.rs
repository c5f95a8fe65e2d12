//! The choice against seeded series with a planted scatter and a planted limit of fracture.
//!
//! `--nocapture` prints the figures in `docs/choosing.md`.

use std::fmt::Write;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal};

use super::{ChoiceVerdict, PostChoice, TestPurpose};
use crate::results::{SeriesResult, Wanted};
use crate::series::SeriesPlan;
use crate::series::settings::Requirement;
use crate::study::Pool;

/// Each post's force at 1 m, in kN; the wood breaks at a limit.
const POSTS: [(&str, f64); 3] = [("light steel", 34.0), ("heavy steel", 48.0), ("wood", 38.0)];
const DEPTHS: [f64; 4] = [0.8, 0.9, 1.0, 1.1];

struct SimulatedLab {
    random: Xoshiro256PlusPlus,
    scatter: f64,
    /// kN, the median of the force at which a wood post breaks. It scatters by 10 %.
    limit: f64,
    required: f64,
    rows: String,
    tests: usize,
}

impl SimulatedLab {
    /// One test of each option, and three repeats.
    fn new(seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut lab = Self {
            scatter: random.random_range(0.04..0.12),
            limit: random.random_range(34.0..50.0),
            required: random.random_range(25.0..42.0),
            random,
            rows: "test,post type,embedment [m],failure mode,average force 15 in [kN]\n".into(),
            tests: 0,
        };
        for option in (0..POSTS.len() * DEPTHS.len()).chain([1, 6, 8]) {
            lab.test(option);
        }
        lab
    }

    /// `None` if the post breaks.
    fn new_post(&mut self, option: usize) -> Option<f64> {
        let (name, at_one_metre) = POSTS[option / DEPTHS.len()];
        let [of_soil, of_wood]: [f64; 2] =
            [(); 2].map(|()| StandardNormal.sample(&mut self.random));
        let force =
            at_one_metre * DEPTHS[option % DEPTHS.len()].powf(1.6) * (self.scatter * of_soil).exp();
        (name != "wood" || force < self.limit * (0.1 * of_wood).exp()).then_some(force)
    }

    fn test(&mut self, option: usize) {
        let result = self
            .new_post(option)
            .map_or("Post fracture,".into(), |force| {
                format!("Rotation in soil,{force:.3}")
            });
        self.tests += 1;
        writeln!(
            self.rows,
            "SIM-{},{},{},{result}",
            self.tests,
            POSTS[option / DEPTHS.len()].0,
            DEPTHS[option % DEPTHS.len()]
        )
        .unwrap();
    }

    fn choice(&self) -> PostChoice {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("tests.csv"), &self.rows).unwrap();
        let result =
            SeriesResult::in_memory(SeriesPlan::load(folder.path()).unwrap(), Wanted::Numbers)
                .unwrap();
        let choice = PostChoice::of(
            &Pool::new(&[&result]).unwrap(),
            &Requirement {
                force: 1e3 * self.required,
                at: None,
                conditions: Vec::new(),
            },
        )
        .unwrap();
        assert_eq!(choice.options.len(), POSTS.len() * DEPTHS.len());
        choice
    }
}

fn with_verdict(choice: &PostChoice, verdict: ChoiceVerdict) -> Vec<usize> {
    (0..choice.options.len())
        .filter(|option| choice.options[*option].verdict == verdict)
        .collect()
}

#[test]
fn few_new_posts_of_a_pass_fall_short() {
    const NEW_POSTS: usize = 100;
    let of_series = |seed: u64| {
        let mut lab = SimulatedLab::new(seed);
        let passes = with_verdict(&lab.choice(), ChoiceVerdict::Pass);
        let posts = Vec::from_iter(
            passes
                .repeat(NEW_POSTS)
                .into_iter()
                .map(|option| lab.new_post(option)),
        );
        posts
            .into_iter()
            .map(move |force| force.is_none_or(|force| force < lab.required))
    };
    let falls_short: Vec<bool> = (0..400).flat_map(of_series).collect();
    let share =
        falls_short.iter().filter(|short| **short).count() as f64 / falls_short.len() as f64;
    println!(
        "Of the new posts of {} passes, {:.1} % fall short.",
        falls_short.len() / NEW_POSTS,
        100.0 * share
    );
    assert!(falls_short.len() > 400 * NEW_POSTS && share <= 0.05);
}

/// Of the options that were marginal at first, how many these further tests settle.
fn settled_by(tests: usize, seed: u64, follows_advice: bool) -> usize {
    let mut lab = SimulatedLab::new(seed);
    let mut choice = lab.choice();
    let at_first = with_verdict(&choice, ChoiceVerdict::Marginal);
    for _ in 0..tests {
        let option = match choice.next_tests.first().map(|next| next.purpose) {
            Some(TestPurpose::Settle { option, .. }) if follows_advice => Some(option),
            _ => with_verdict(&choice, ChoiceVerdict::Marginal)
                .choose(&mut lab.random)
                .copied(),
        };
        let Some(option) = option else { break };
        lab.test(option);
        choice = lab.choice();
    }
    let is_settled = |option: &&usize| choice.options[**option].verdict != ChoiceVerdict::Marginal;
    at_first.iter().filter(is_settled).count()
}

#[test]
fn the_next_tests_settle_marginal_options_sooner_than_random_ones() {
    const SERIES: u64 = 100;
    const TESTS: usize = 5;
    let [advised, at_random] = [true, false].map(|follows_advice| {
        let settled: usize = (0..SERIES)
            .map(|seed| settled_by(TESTS, seed, follows_advice))
            .sum();
        SERIES as f64 * TESTS as f64 / settled as f64
    });
    println!(
        "An option is settled for every {advised:.1} tests, against {at_random:.1} at random."
    );
    assert!(advised < at_random);
}
