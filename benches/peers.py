"""The scripts that a competent lab would write: the same reduction with scipy, read by polars or pandas.

Usage: peers.py polars|pandas|figures SERIES OUT. Prints the seconds taken, without the imports.
"""

import csv
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.parquet  # noqa: F401 (pandas would otherwise import it while being timed)
from matplotlib.backends import backend_agg, backend_svg  # noqa: F401 (likewise)
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy import integrate, signal

Array = NDArray[np.float64]
Curves = dict[str, Array]

G = 9.80665
STATIONS = np.array([5, 10, 15, 20]) * 0.0254
COLUMNS = ["Time [s]", "Accel X [g]"]


def cfc(values: Array, frequency_class: float, rate: float) -> Array:
    sections = signal.butter(2, 2.0775 * frequency_class, fs=rate, output="sos")
    return np.asarray(signal.sosfiltfilt(sections, values, padlen=int(3 / frequency_class * rate)))


def reduce(times: Array, accel_g: Array, mass: float, speed: float) -> Curves:
    rate = round(1 / (times[1] - times[0]))
    level = np.median(accel_g[: rate // 2])
    smooth = cfc(accel_g - level, 60, rate)
    sign = np.sign(smooth[np.argmax(np.abs(smooth))])
    start = int(np.argmax(sign * smooth > 0.3 * np.max(sign * smooth)))

    window = slice(start - rate // 2, start + rate // 2)
    offset = accel_g[start - int(0.32 * rate) : start - int(0.02 * rate)].mean()
    t, raw = times[window], sign * (accel_g[window] - offset) * G
    high = int(np.argmax(raw > 0.5 * raw.max()))
    low = high - int(np.argmax(raw[high::-1] < 0.15 * raw.max()))
    slope, intercept = np.polyfit(t[low : high + 1], raw[low : high + 1], 1)
    contact = -intercept / slope

    first = int(np.searchsorted(t, contact - 0.02))
    t, a60, a180 = t[first:] - contact, cfc(raw, 60, rate)[first:], cfc(raw, 180, rate)[first:]
    velocity = speed - integrate.cumulative_trapezoid(a180, t, initial=0)
    travel = integrate.cumulative_trapezoid(velocity, t, initial=0)
    energy = integrate.cumulative_trapezoid(mass * a60, travel, initial=0)
    quiet = np.convolve(a60 > 0.03 * a60.max(), np.ones(int(0.03 * rate)), "valid") == 0
    over = (quiet | (velocity[: quiet.size] <= 0)) & (t[: quiet.size] > 0.005)
    test = slice(int(np.searchsorted(t, 0)), int(np.argmax(over)))
    deflection = travel - np.interp(0, t, travel)
    curves = [t, a60, velocity, deflection, mass * a60, energy]
    names = ["time", "acceleration", "velocity", "deflection", "force", "energy"]
    return {name: values[test] for name, values in zip(names, curves, strict=True)}


def with_polars(file: Path, mass: float, speed: float, stem: Path) -> Curves:
    table = pl.read_csv(file, skip_rows=1, columns=COLUMNS)
    curves = reduce(table[COLUMNS[0]].to_numpy(), table[COLUMNS[1]].to_numpy(), mass, speed)
    frame = pl.DataFrame(curves)
    frame.write_csv(stem.with_suffix(".csv"))
    frame.write_parquet(stem.with_suffix(".parquet"))
    return curves


def with_pandas(file: Path, mass: float, speed: float, stem: Path) -> Curves:
    table = pd.read_csv(file, skiprows=1, usecols=COLUMNS)
    curves = reduce(table[COLUMNS[0]].to_numpy(), table[COLUMNS[1]].to_numpy(), mass, speed)
    frame = pd.DataFrame(curves)
    frame.to_csv(stem.with_suffix(".csv"), index=False)
    frame.to_parquet(stem.with_suffix(".parquet"))
    return curves


def with_figures(file: Path, mass: float, speed: float, stem: Path) -> Curves:
    curves = with_pandas(file, mass, speed, stem)
    against_time = [("time", name) for name in ["acceleration", "velocity", "deflection"]]
    for x, y in [*against_time, ("deflection", "force"), ("deflection", "energy")]:
        # The size in pixels of bogie's own figures.
        figure = Figure(figsize=(4.8, 3.0), dpi=300, layout="constrained")
        axes = figure.subplots()
        axes.plot(curves[x], curves[y])
        axes.set(xlabel=x, ylabel=y)
        axes.grid(visible=True)
        for kind in ["svg", "png"]:
            figure.savefig(f"{stem}.{y}.{kind}")
    return curves


PEERS: dict[str, Callable[[Path, float, float, Path], Curves]] = {
    "polars": with_polars,
    "pandas": with_pandas,
    "figures": with_figures,
}


def main(peer: str, series: Path, out: Path) -> None:
    matplotlib.use("agg")
    start = time.perf_counter()
    out.mkdir(parents=True, exist_ok=True)
    summary: dict[str, list[float]] = {}
    for row in csv.DictReader((series / "tests.csv").read_text().splitlines()):
        test, mass, speed = row["test"], float(row["mass [kg]"]), float(row["speed [m/s]"])
        curves = PEERS[peer](series / f"{test}.csv", mass, speed, out / test)
        averages = np.interp(STATIONS, curves["deflection"], curves["energy"]) / STATIONS
        summary[test] = [curves["force"].max(), curves["energy"][-1], *averages]
    (out / "summary.json").write_text(json.dumps(summary))
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
