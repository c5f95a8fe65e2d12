//! The first look at a whole record: its levels, and the impacts among them.
//!
//! An impact is a pulse that leaves the level of rolling, comes back to it, and changes the speed.
//! Towing, braking and free fall are levels that last; a jolt from the track swings both ways.

use std::ops::Range;

use super::run_up::is_run_up;
use super::stretches::{Blocks, Stretch};
use super::thresholds::{
    CHANGE_OF_LEVEL, CLEAR_IMPACT, FOOT_SHARE, HARDEST_TOW, HIGHEST_FOOT, LEAST_POST, LONGEST_BLOW,
    LONGEST_BOUNCE, LONGEST_IMPACT, LONGEST_WEAK_IMPACT, LOW_PULSE, ONE_SIDED, RINGS_ON, ROLLING,
    STEADY, USUAL_OFFSET,
};
use crate::error::{Error, Result};
use crate::reduce::signal::Signal;
use crate::reduce::{MOTION_CLASS, Sign};
use crate::signal::cfc::Cfc;
use crate::signal::grid::Grid;
use crate::signal::stats::{largest, smallest};
use crate::text::number::fixed;
use crate::units::in_g;

/// m/s². The means of a constant record differ by less than this.
const ROUNDING: f64 = 1e-9;

/// One impact, roughly: its times are good to a few blocks.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub start: f64,
    pub end: f64,
    /// That of the pulse in the file.
    pub sign: Sign,
    /// These two are positive.
    pub peak: f64,
    pub velocity_change: f64,
}

pub struct Survey {
    pub stretches: Vec<Stretch>,
    /// In order of time.
    pub events: Vec<Event>,
    /// What the channel reads while the bogie rolls, to within `ROLLING`.
    pub usual_level: f64,
}

impl Survey {
    pub fn of(signal: &Signal) -> Result<Self> {
        Cfc::new(MOTION_CLASS, signal.grid().rate)?;
        let blocks = Blocks::of(signal, 0..signal.values().len());
        let noise = blocks.noise();
        let stretches = blocks.split(&noise, CHANGE_OF_LEVEL);
        let whole = Self::among(stretches, &blocks, &noise);
        if whole.events.is_empty()
            && let Some(stretches) = without_opening_jolt(&whole.stretches)
        {
            let later = Self::among(stretches, &blocks, &noise);
            if !later.events.is_empty() {
                return Ok(later);
            }
        }
        Ok(whole)
    }

    fn among(stretches: Vec<Stretch>, blocks: &Blocks, noise: &[f64]) -> Self {
        let usual_level = usual_level(&stretches);
        let levels = stretches
            .iter()
            .flat_map(|stretch| stretch.blocks.clone().map(|_| stretch.level));
        let mut search = Search {
            levels: levels.collect(),
            taken: vec![false; blocks.means.len()],
            grid: blocks.grid,
            noise,
            usual_level,
        };
        let mut events = Vec::new();
        for summit in summits(&stretches, usual_level) {
            events.extend(search.pulse_at(&summit));
        }
        let high = events.iter().filter(|event| event.peak >= ROLLING);
        let impacts = join_bounces(high.copied().collect());
        events.retain(|pulse| {
            let leads_to = |impact: &Event| is_run_up(pulse, impact, blocks);
            !impacts.iter().any(leads_to)
        });
        Self {
            stretches,
            events: join_bounces(events),
            usual_level,
        }
    }

    pub fn largest_velocity_change(&self) -> f64 {
        let changes = self.events.iter().map(|event| event.velocity_change);
        changes.fold(0.0, f64::max)
    }

    /// Says what the record holds instead.
    pub fn no_impact(&self) -> Error {
        let distance = |stretch: &&Stretch| (stretch.level - self.usual_level).abs();
        let farthest = self
            .stretches
            .iter()
            .max_by(|a, b| distance(a).total_cmp(&distance(b)))
            .filter(|stretch| distance(stretch) > ROUNDING);
        let instead = match farthest {
            Some(stretch) => format!(
                "its largest change, {} at {} s, is not a pulse that changes the speed and then ends",
                in_g(distance(&stretch)),
                fixed(stretch.start, 3)
            ),
            None => "nothing stands out from its noise".to_string(),
        };
        Error::new(
            format!("no impact was found in the record: {instead}"),
            "Check the file and the channel ('bogie inspect' lists each one's range), or give the contact time",
        )
    }
}

/// The first level, unless the record seems to begin in the impact.
fn usual_level(stretches: &[Stretch]) -> f64 {
    let (Some(first), Some(last)) = (stretches.first(), stretches.last()) else {
        return 0.0;
    };
    if first.level.abs() > USUAL_OFFSET && last.level.abs() < USUAL_OFFSET {
        last.level
    } else {
        first.level
    }
}

/// A record may begin in a jolt, which is then no guide to the level of rolling. Here the first
/// steady stretch reaches back over it. `None` if the record begins steadily.
fn without_opening_jolt(stretches: &[Stretch]) -> Option<Vec<Stretch>> {
    let first = stretches.iter().position(Stretch::is_steady)?;
    if first == 0 || stretches[first].start - stretches[0].start > LONGEST_BLOW {
        return None;
    }
    let mut later = stretches[first..].to_vec();
    later[0].blocks.start = 0;
    Some(later)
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
    /// That of the blocks.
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

/// Pulses of one sign that follow closely are one post, bouncing off the head. The surges of a tow
/// follow as closely, but are too low to add up to one.
fn join_bounces(mut pulses: Vec<Event>) -> Vec<Event> {
    pulses.sort_by(|a, b| a.start.total_cmp(&b.start));
    let (high, mut events): (Vec<Event>, Vec<Event>) =
        pulses.into_iter().partition(|pulse| pulse.peak > LOW_PULSE);
    let mut posts: Vec<Event> = Vec::new();
    for pulse in high {
        match posts.last_mut() {
            Some(last) if last.sign == pulse.sign && pulse.start - last.end < LONGEST_BOUNCE => {
                last.end = pulse.end;
                last.velocity_change += pulse.velocity_change;
                last.peak = last.peak.max(pulse.peak);
            }
            _ => posts.push(pulse),
        }
    }
    events.extend(posts);
    events.sort_by(|a, b| a.start.total_cmp(&b.start));
    events
}
