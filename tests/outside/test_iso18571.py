"""ISO/TS 18571 against the package objective_rating_metrics, on seeded pairs of curves."""

import numpy as np
import pytest
from objective_rating_metrics.rating import ISO18571


@pytest.mark.parametrize("seed", range(25))
def test_every_score_agrees(seed, tmp_path, bogie):
    random = np.random.default_rng(seed)
    time = np.arange(random.integers(300, 1800)) / 1e4
    centres, widths = random.uniform(0.2, 0.8, 4) * time[-1], random.uniform(0.03, 0.2, 4) * time[-1]
    heights = random.normal(5, 8, 4)

    def curve(scatter):
        moved = centres + scatter * random.normal(0, 0.3, 4) * time[-1]
        bumps = heights * random.normal(1, scatter, 4) * np.exp(-(((time[:, None] - moved) / widths) ** 2))
        return np.c_[time, bumps.sum(axis=1) + random.normal(0, 0.02 * (seed % 3), time.size)]

    test, simulation = curve(0), curve(random.uniform(0.01, 0.4))
    for name, values in [("test.csv", test), ("simulation.csv", simulation)]:
        np.savetxt(tmp_path / name, values, delimiter=",", header="time [s],a [m/s^2]", comments="")
    found = bogie("validate", tmp_path / "test.csv", tmp_path / "simulation.csv", "--cfc", "none")["iso18571"]
    rating = ISO18571(test, simulation)
    expected = {name: getattr(rating, f"{name}_rating")(-1) for name in ["corridor", "phase", "magnitude", "slope"]}
    assert found == pytest.approx({"rating": rating.overall_rating(-1), **expected}, abs=1e-3)
