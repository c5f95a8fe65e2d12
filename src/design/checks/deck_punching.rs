//! A post punching through the deck overhang, on the source's two perimeters and on its own.

use super::Location;
use super::deck_overhang::DeckSection;
use super::punching::root_strength;
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;

/// The post's size, its vertical load and the rail's weight have been read.
pub fn check(calc: &mut Calc, location: Location) -> Result<()> {
    if !calc.has("concrete_strength") {
        calc.cannot_judge(
            "Punching shear",
            "'concrete_strength', 'depth', 'tributary_length' and 'edge_distance'",
        );
        return Ok(());
    }
    root_strength(calc)?;
    calc.factor("lightweight_factor", 1.0)?;
    calc.read(&["depth", "tributary_length"])?;
    if !calc.has("edge_distance") {
        return Err(calc.missing("edge_distance"));
    }
    calc.step("aspect_ratio", "β = max({Lp}/{W}, {W}/{Lp})", PURE);
    let strength = calc.step(
        "punching_strength",
        "φvn = 0.75·min(4, 2 + 4/{β})·{λ}·{vc}",
        SHEAR_STRESS,
    );
    for section in DeckSection::BOTH {
        section.step(
            calc,
            "perimeter",
            "bo# = 2·({Ls} + {x} + 2·{e} + {W} + {d}/2)",
            LENGTH,
        );
        let stress = section.step(
            calc,
            "punching_stress",
            "vu# = ({Pv} + {Wr}) / ({bo#}·{d})",
            SHEAR_STRESS,
        );
        calc.require(
            format!("Section {}, punching shear", section.number),
            stress,
            strength,
            SHEAR_STRESS,
        );
    }
    // At d/2 from the post. The deck's edge leaves three sides, and a joint beside it two.
    let perimeter = match location {
        Location::Interior => "bo = ({Lp} + {d}) + 2·({W} + {e} + {d}/2)",
        Location::End => "bo = ({Lp} + {d}/2) + ({W} + {e} + {d}/2)",
    };
    calc.step("post_perimeter", perimeter, LENGTH);
    let stress = calc.step(
        "post_punching_stress",
        "vu = ({Pv} + {Wr}) / ({bo}·{d})",
        SHEAR_STRESS,
    );
    calc.require(
        "Punching shear around the post",
        stress,
        strength,
        SHEAR_STRESS,
    );
    Ok(())
}
