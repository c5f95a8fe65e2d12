//! The stretch of record around the impact, as a deceleration without its offset, raw and filtered.

use std::ops::Range;

use super::signal::Signal;
use super::{FORCE_CLASS, MOTION_CLASS, Sign};
use crate::error::Result;
use crate::signal::cfc::Cfc;
use crate::signal::grid::Grid;

/// Record kept on each side of what is used. The filter forgets a cut within a fifth of this.
const MARGIN: f64 = 0.2;
/// The end of the test is sought this long after the signal last passes 1 g.
const LONGEST_TAIL: f64 = 0.5;

pub struct Pulse {
    pub grid: Grid,
    pub raw: Vec<f64>,
    pub cfc60: Vec<f64>,
    pub cfc180: Vec<f64>,
}

impl Pulse {
    pub fn cut(signal: &Signal, from: f64, to: f64, sign: Sign, offset: f64) -> Result<Self> {
        let window = signal.between(from - MARGIN, to + LONGEST_TAIL + MARGIN);
        let grid = Grid {
            start: signal.grid().time(window.start as f64),
            ..signal.grid()
        };
        let raw: Vec<f64> = signal.values()[window]
            .iter()
            .map(|value| sign.factor() * (value - offset))
            .collect();
        let (cfc60, cfc180) = (
            Cfc::new(FORCE_CLASS, grid.rate)?.apply(&raw),
            Cfc::new(MOTION_CLASS, grid.rate)?.apply(&raw),
        );
        Ok(Self {
            grid,
            raw,
            cfc60,
            cfc180,
        })
    }

    pub fn last_time(&self) -> f64 {
        self.grid.time((self.raw.len() - 1) as f64)
    }

    pub fn between(&self, from: f64, to: f64) -> Range<usize> {
        self.grid.between(from, to, self.raw.len())
    }
}
