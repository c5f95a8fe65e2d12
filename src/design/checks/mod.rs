//! The kinds of check. In a formula, braces hold the symbols whose values are put in on the sheet.

pub mod bogie;
mod combination;
mod deck_interaction;
mod deck_overhang;
mod demand;
mod fence_post;
mod fence_site;
mod loads;
mod post_and_beam;
mod punching;
mod section;
mod wall;

use super::Measure;
use super::calc::Calc;
use crate::error::Result;

/// A key of the design file.
pub struct Key {
    pub name: &'static str,
    /// What formulas call it.
    pub symbol: &'static str,
    pub measure: Measure,
}

const fn key(name: &'static str, symbol: &'static str, measure: Measure) -> Key {
    Key {
        name,
        symbol,
        measure,
    }
}

pub struct CheckKind {
    pub name: &'static str,
    pub title: &'static str,
    pub source: &'static str,
    pub keys: &'static [Key],
    pub run: fn(&mut Calc<'_, '_>) -> Result<()>,
}

/// Where along the rail the vehicle strikes.
#[derive(Clone, Copy, PartialEq)]
enum Location {
    Interior,
    End,
}

impl Location {
    fn read(calc: &mut Calc) -> Result<Self> {
        calc.choice(
            "location",
            &[("interior", Self::Interior), ("end", Self::End)],
            Some(0),
        )
    }
}

pub const KINDS: [&CheckKind; 19] = [
    &demand::IMPACT_FORCE,
    &demand::RAIL_HEIGHT,
    &demand::IMPACT_SEVERITY,
    &loads::DESIGN_LOAD,
    &section::SECTION,
    &wall::CLOSED,
    &wall::OPEN,
    &post_and_beam::POST_AND_BEAM,
    &combination::RAIL_ON_WALL,
    &loads::LOAD_HEIGHT,
    &punching::BARRIER_PUNCHING,
    &deck_interaction::DECK_INTERACTION,
    &deck_overhang::DECK_OVERHANG,
    &fence_site::SPACING,
    &fence_site::WIND,
    &fence_post::POST,
    &fence_site::SETBACK,
    &bogie::TEST,
    &bogie::TREND,
];
