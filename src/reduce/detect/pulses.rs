//! The pulses among a record's levels.
//!
//! A pulse leaves the level of rolling, comes back to it, and changes the speed. Towing, braking
//! and free fall are levels that last; a jolt from the track swings both ways.

use std::ops::Range;

use super::stretches::Stretch;
use super::survey::Event;
use super::thresholds::{
    CLEAR_IMPACT, FOOT_SHARE, HARDEST_TOW, HIGHEST_FOOT, LEAST_POST, LONGEST_IMPACT,
    LONGEST_WEAK_IMPACT, LOW_PULSE, ONE_SIDED, RINGS_ON, ROLLING, STEADY,
};
use crate::reduce::Sign;
use crate::signal::grid::Grid;
use crate::signal::stats::{largest, smallest};

/// `grid` and `noise` are those of the blocks that the stretches are made of.
pub fn find(stretches: &[Stretch], grid: Grid, noise: &[f64], usual_level: f64) -> Vec<Event> {
    let levels = stretches
        .iter()
        .flat_map(|stretch| stretch.blocks.clone().map(|_| stretch.level));
    let mut search = Search {
        levels: levels.collect(),
        taken: vec![false; noise.len()],
        grid,
        noise,
        usual_level,
    };
    summits(stretches, usual_level)
        .iter()
        .filter_map(|summit| search.pulse_at(summit))
        .collect()
}

/// A stretch that stands beyond both its neighbours.
struct Summit {
    blocks: Range<usize>,
    sign: Sign,
    /// From the usual level.
    distance: f64,
}

/// The farthest from the usual level comes first.
fn summits(stretches: &[Stretch], usual_level: f64) -> Vec<Summit> {
    let mut summits = Vec::new();
    for (index, stretch) in stretches.iter().enumerate() {
        let neighbours = [index.checked_sub(1), Some(index + 1)];
        let mut signs = neighbours
            .iter()
            .filter_map(|neighbour| stretches.get((*neighbour)?))
            .map(|neighbour| Sign::of(stretch.level - neighbour.level));
        if let Some(sign) = signs.next()
            && signs.all(|other| other == sign)
        {
            summits.push(Summit {
                blocks: stretch.blocks.clone(),
                sign,
                distance: sign.factor() * (stretch.level - usual_level),
            });
        }
    }
    summits.sort_by(|a, b| b.distance.total_cmp(&a.distance));
    summits
}

struct Search<'a> {
    grid: Grid,
    noise: &'a [f64],
    /// For each block, the level of its stretch.
    levels: Vec<f64>,
    /// The blocks that belong to a larger pulse.
    taken: Vec<bool>,
    usual_level: f64,
}

/// One side of a summit, block by block outward, in the summit's sign.
struct Flank {
    /// The level that the record stays under for `STEADY`, from each block on.
    ceilings: Vec<f64>,
    /// The lowest of them.
    floor: f64,
    meets_record_end: bool,
    /// The floor is merely where the record was cut.
    floor_is_cut: bool,
}

impl Flank {
    /// The blocks from the summit to where the record is at rest.
    fn length(&self, rest: f64) -> usize {
        let at_rest = self.ceilings.iter().position(|level| *level <= rest);
        at_rest.unwrap_or(self.ceilings.len())
    }

    /// Measured from the tow's level, brakes would reach back over coasting and a weak post. So
    /// the flank of a low summit ends where the bogie coasted after an earlier pulse.
    fn cut_at_coasting(mut self, top: f64) -> Self {
        let mut valley = f64::INFINITY;
        let earlier_pulse = self.ceilings.iter().position(|level| {
            valley = valley.min(*level);
            let could_coast = valley - self.floor < HARDEST_TOW && top - valley < ROLLING;
            could_coast && top.min(*level) - valley > LOW_PULSE
        });
        if let Some(length) = earlier_pulse {
            self.ceilings.truncate(length);
            self.floor = valley;
            self.meets_record_end = false;
            self.floor_is_cut = false;
        }
        self
    }
}

impl Search<'_> {
    /// `outward` runs from beside the summit to the record's start or end.
    fn flank(&self, outward: impl ExactSizeIterator<Item = usize>, sign: Sign) -> Flank {
        let grid = self.grid;
        let available = outward.len();
        let levels: Vec<f64> = outward
            .take(grid.samples(LONGEST_IMPACT))
            .take_while(|index| !self.taken[*index])
            .map(|index| sign.factor() * self.levels[index])
            .collect();
        let steady = grid.samples(STEADY).max(1);
        // However little the record holds at its very start or end, that may be rest.
        let meets_record_end = levels.len() == available;
        let whole = (levels.len() + 1).saturating_sub(steady);
        let ceilings: Vec<f64> = (0..if meets_record_end {
            levels.len()
        } else {
            whole
        })
            .map(|first| largest(&levels[first..levels.len().min(first + steady)]))
            .collect();
        let floor = smallest(&ceilings);
        let uncut = &ceilings[..ceilings.len().saturating_sub(steady)];
        Flank {
            floor_is_cut: meets_record_end && smallest(uncut) > floor,
            meets_record_end,
            floor,
            ceilings,
        }
    }

    fn pulse_at(&mut self, summit: &Summit) -> Option<Event> {
        if self.taken[summit.blocks.start] {
            return None;
        }
        let grid = self.grid;
        let sign = summit.sign;
        let top = sign.factor() * self.levels[summit.blocks.start];
        let before = self
            .flank((0..summit.blocks.start).rev(), sign)
            .cut_at_coasting(top);
        let after = self.flank(summit.blocks.end..self.levels.len(), sign);

        // The pulse stands on the higher of its two floors, if it comes down to it.
        let (lower, higher) = if before.floor <= after.floor {
            (&before, &after)
        } else {
            (&after, &before)
        };
        let usual = sign.factor() * self.usual_level;
        let highest_rest = lower.floor.max(usual + ROLLING);
        let comes_down = higher.floor - lower.floor <= 0.5 * (top - lower.floor);
        let base = if comes_down && !higher.floor_is_cut {
            higher.floor.min(highest_rest)
        } else {
            lower.floor.max(higher.floor.min(usual))
        };
        let peak = top - base;
        if peak <= 0.0 || !(comes_down || higher.meets_record_end) {
            return None;
        }
        let foot = (FOOT_SHARE * peak).min(HIGHEST_FOOT);
        let rest_after = if comes_down && !after.floor_is_cut {
            base.max(after.floor)
        } else {
            base
        };
        let span = summit.blocks.start - before.length(base + foot)
            ..summit.blocks.end + after.length(rest_after + foot);
        self.taken[span.clone()].fill(true);

        let duration = span.len() as f64 / grid.rate;
        let is_rolling = peak < ROLLING && (!comes_down || duration > LONGEST_WEAK_IMPACT);
        if is_rolling || (duration > LONGEST_IMPACT && !comes_down) {
            return None;
        }
        let velocity_change = self.velocity_change(&span, sign, base)?;
        Some(Event {
            start: grid.time(span.start as f64),
            end: grid.time(span.end as f64),
            sign,
            peak,
            velocity_change,
        })
    }

    /// `None` if it is lost in the noise, or if the record swings the other way beside the pulse.
    fn velocity_change(&self, span: &Range<usize>, sign: Sign, base: f64) -> Option<f64> {
        let grid = self.grid;
        let excess = |index: usize| (sign.factor() * self.levels[index] - base) / grid.rate;
        let change: f64 = span.clone().map(excess).sum();
        let error = self.noise[span.start] * (span.len() as f64).sqrt() / grid.rate;
        let swing: f64 = span.clone().map(|index| excess(index).abs()).sum();
        // A vibration's other half lies beside the span, and is as fast as the pulse.
        let reach = span.len().min(grid.samples(STEADY));
        let beside = (span.start.saturating_sub(reach)..span.start)
            .chain(span.end..self.levels.len().min(span.end + reach));
        let recoil: f64 = beside.map(|index| (-excess(index)).max(0.0)).sum();
        // A frame may ring on for long after a short blow, but leaves the change of speed as it was.
        let is_one_sided =
            change - recoil > LEAST_POST.min(ONE_SIDED * swing).max(RINGS_ON * swing);
        if change > CLEAR_IMPACT * error && is_one_sided {
            Some(change)
        } else {
            None
        }
    }
}
