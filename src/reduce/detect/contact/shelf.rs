//! A hard edge with the level that follows it.
//!
//! Noise just before a low edge looks like its foot, and draws a line through the foot early. The
//! level pins the top of the edge, and steel on steel cannot have begun long before that.

use super::RiseWindow;
use crate::reduce::detect::rise::{Rise, RiseShape, Window};
use crate::reduce::detect::thresholds::{
    BETTER_FIT, EDGE_DURATIONS, FAR_BETTER_FIT, HARD_RISE, HIGH_EDGE, SECOND_RISES, SHORT_RAMP,
    SOFT_RISE,
};

#[derive(Clone, Copy)]
pub(super) struct Shelf {
    pub edge: Rise,
    /// A slower rise fits plainly better.
    pub is_too_steep: bool,
}

impl RiseWindow<'_> {
    pub(super) fn shelf_near(&self, time: f64) -> Option<Shelf> {
        let window = self.window(time - SOFT_RISE, time + SOFT_RISE);
        let edge = window.best_of(EDGE_DURATIONS.map(RiseShape::Ramp))?;
        let slower = window.best_of([RiseShape::Ramp(2.0 * HARD_RISE), RiseShape::Straight])?;
        Some(Shelf {
            edge,
            is_too_steep: self.lead(&slower, &edge) > BETTER_FIT,
        })
    }

    /// Seen from afar an edge and a second rise look like one slower rise, which starts too early.
    /// So both are fitted to that rise's window.
    pub(super) fn has_two_steps(&self, rise: &Rise, window: &Window, shelf: Option<Shelf>) -> bool {
        let Some(Shelf { edge, .. }) = shelf else {
            return false;
        };
        // Noise on a ramp can look like a low edge, but not like a high one.
        let margin = if edge.height > HIGH_EDGE * rise.height {
            0.0
        } else {
            BETTER_FIT * self.unit_of_fit(SHORT_RAMP)
        };
        gain_of_two_steps(rise, &edge, window) > margin
    }

    /// The same for a long rise. Over that time rolling noise makes steps of its own, so two steps
    /// must fit far better.
    pub(super) fn has_long_shelf(
        &self,
        rise: &Rise,
        window: &Window,
        shelf: Option<Shelf>,
    ) -> bool {
        let margin = FAR_BETTER_FIT * self.unit_of_fit(rise.duration);
        shelf.is_some_and(|shelf| gain_of_two_steps(rise, &shelf.edge, window) > margin)
    }
}

/// By how much less an edge and a second rise miss the window than one `rise` does.
fn gain_of_two_steps(rise: &Rise, edge: &Rise, window: &Window) -> f64 {
    let above_shelf = window.without(edge);
    let second = above_shelf.best_of(SECOND_RISES.map(RiseShape::Ramp));
    let misfit_of_two = above_shelf.energy() - second.map_or(0.0, |second| second.explained);
    window.without(rise).energy() - misfit_of_two
}
