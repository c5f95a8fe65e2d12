"""Times bogie beside its peers, checks that they agree, and prints the tables of docs/performance.md.

Run it as `python3 benches/compare.py`. It builds bogie, and keeps the peers and the data under target/bench.
It needs Linux or macOS, and about 6 GB of disk.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import time
import venv
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import growth

BENCHES = Path(__file__).resolve().parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", BENCHES.parent / "target"))
WORK = TARGET / "bench"
PYTHON = WORK / "venv" / "bin" / "python"
BOGIE = TARGET / "release" / "bogie"
TOOLS = TARGET / "release" / "examples" / "bench-tools"
GIGABYTE_SECONDS = 1788
FILTER_SAMPLES = 1_000_000
SCIPY_FILTER = """
import sys, time, numpy as np
from scipy import signal
index = np.arange(int(sys.argv[2]))
x = np.tile(np.sin(0.01 * index) + np.sin(0.7 * index), (int(sys.argv[1]), 1))
sections = signal.butter(2, 2.0775 * 60, fs=1e4, output="sos")
signal.sosfiltfilt(sections, x, padlen=500)
start = time.perf_counter()
y = signal.sosfiltfilt(sections, x, padlen=500)
print(time.perf_counter() - start, y[0, index.size // 2])
"""


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def output(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True).stdout


def set_up() -> None:
    build = ["cargo", "build", "--release", "--locked", "--bin", "bogie", "--example", "bench-tools"]
    subprocess.run(build, cwd=BENCHES.parent, check=True)
    if not PYTHON.exists():
        venv.create(WORK / "venv", with_pip=True)
    output(PYTHON, "-m", "pip", "install", "--quiet", "--requirement", BENCHES / "requirements.txt")
    for name, tests, seconds in [("40", 40, 6), ("400", 400, 6), ("long", 40, 60), ("huge", 1, GIGABYTE_SECONDS)]:
        if not (WORK / name / "raw" / "sim" / "tests.csv").exists():
            output(TOOLS, "record", WORK / name / "raw" / "sim", tests, seconds)


def bogie(workspace: str, *flags: str, threads: int = 0) -> Usage:
    """The whole process. A forced run starts with no outputs, so that it has to write them all."""
    for folder in ["processed", "reports"] if "--force" in flags else []:
        shutil.rmtree(WORK / workspace / folder, ignore_errors=True)
    environment = {**os.environ, "RAYON_NUM_THREADS": str(threads)}
    start = time.perf_counter()
    child = subprocess.Popen(
        [str(BOGIE), "run", str(WORK / workspace), *flags], stdout=subprocess.DEVNULL, env=environment
    )
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    child.returncode = status
    if status:
        sys.exit(f"bogie failed on {workspace}")
    return Usage(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def data_only(workspace: str, threads: int = 0) -> float:
    return bogie(workspace, "--force", "--only-data", threads=threads).seconds


def corrected(workspace: str) -> float:
    """A run after one test's speed has been changed in the matrix. The matrix is then put back."""
    matrix = WORK / workspace / "raw" / "sim" / "tests.csv"
    original = matrix.read_text()
    rows = [line.split(",") for line in original.splitlines()]
    column = next(index for index, name in enumerate(rows[0]) if name.startswith("speed"))
    rows[5][column] = f"{1.01 * float(rows[5][column]):.4f}"
    matrix.write_text("\n".join(",".join(cells) for cells in rows))
    try:
        return bogie(workspace).seconds
    finally:
        matrix.write_text(original)


def peer(name: str, workspace: str) -> float:
    shutil.rmtree(WORK / name, ignore_errors=True)
    return float(output(PYTHON, BENCHES / "peers.py", name, WORK / workspace / "raw" / "sim", WORK / name))


def check_agreement(name: str, workspace: str) -> float:
    """The peers find contact more crudely, which shows most at the first station."""
    theirs = json.loads((WORK / name / "summary.json").read_text())
    worst = 0.0
    for test in json.loads((WORK / workspace / "processed" / "sim" / "summary.json").read_text())["tests"]:
        ours = [test["peak_force_n"], test["energy_j"], *(at["average_force_n"] for at in test["stations"])]
        for own, other, limit in zip(ours, theirs[test["test"]], [0.005, 0.01, 0.03, 0.015, 0.01, 0.01], strict=True):
            worst = max(worst, abs(own / other - 1))
            if abs(own / other - 1) > limit:
                sys.exit(f"bogie and {name} disagree on {test['test']}: {own} against {other}")
    return worst


def medians(rounds: int, *jobs: Callable[[], float]) -> list[float]:
    """Interleaved, so that a busy moment falls on all alike."""
    times = [[job() for job in jobs] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def row(work: str, figures: str, found: float, unit: str = "times") -> None:
    print(f"| {work} | {figures} | {found:.{0 if unit == 'MB' else 1}f} {unit} |", flush=True)


def faster(work: str, ours: float, theirs: float) -> None:
    row(
        work, f"{1e3 * ours:.{0 if ours > 0.1 else 1}f} ms against {1e3 * theirs:.0f} ms", theirs / ours, "times faster"
    )


def filters(channels: int) -> None:
    values: list[float] = []

    def timed(*command: object) -> float:
        seconds, value = map(float, output(*command, channels, FILTER_SAMPLES).split())
        values.append(value)
        return seconds

    ours, theirs = medians(7, lambda: timed(TOOLS, "filter"), lambda: timed(PYTHON, "-c", SCIPY_FILTER))
    if max(values) - min(values) > 1e-9:
        sys.exit("the filter and scipy disagree")
    faster(f"the filter on {channels} × 10⁶ samples, against `sosfiltfilt`", ours, theirs)


def main() -> None:
    set_up()
    print("| work | times | result |\n|---|---|---|")
    differences: list[float] = []
    for size, rounds in [("40", 7), ("400", 3)]:
        jobs = [
            lambda size=size: data_only(size),
            lambda size=size: peer("polars", size),
            lambda size=size: peer("pandas", size),
        ]
        ours, polars, pandas = medians(rounds, *jobs)
        differences += [check_agreement(name, size) for name in ["polars", "pandas"]]
        faster(f"data of {size} tests, against polars and scipy", ours, polars)
        faster(f"data of {size} tests, against pandas and scipy", ours, pandas)
    full, rerun, correction, figures = medians(
        3,
        lambda: bogie("40", "--force").seconds,
        lambda: bogie("40").seconds,
        lambda: corrected("40"),
        lambda: peer("figures", "40"),
    )
    faster("all reports of 40 tests, against pandas, scipy and matplotlib", full, figures)
    faster("a rerun with nothing changed, against the full run", rerun, full)
    faster("a rerun with one test corrected, against the full run", correction, full)
    filters(1)
    filters(8)
    two, one = medians(9, lambda: data_only("40", 2), lambda: data_only("40", 1))
    faster("data of 40 tests, two threads against one", two, one)
    two, one = medians(
        3, lambda: bogie("40", "--force", threads=2).seconds, lambda: bogie("40", "--force", threads=1).seconds
    )
    faster("all reports of 40 tests, two threads against one", two, one)
    base, many, long = medians(5, lambda: data_only("40"), lambda: data_only("400"), lambda: data_only("long"))
    row("data, ten times the tests", f"{many:.2f} s against {base:.3f} s", many / base)
    row("data, ten times the record length", f"{long:.2f} s against {base:.3f} s", long / base)
    row("peak memory, data of 400 tests", "", bogie("400", "--force", "--only-data").megabytes, "MB")
    everything = bogie("400", "--force")
    row(
        "all reports, ten times the tests",
        f"{everything.seconds:.1f} s against {two:.2f} s",
        everything.seconds / two,
    )
    row("peak memory, all reports of 400 tests", "", everything.megabytes, "MB")
    huge = bogie("huge", "--force", "--only-data")
    row(
        "peak memory, one 1-GB CSV",
        f"{huge.seconds:.1f} s",
        huge.megabytes,
        "MB",
    )
    print(f"\nThe peers' forces and energies agree with bogie's within {100 * max(differences):.1f} %.\n")
    growth.table(BOGIE, [])


if __name__ == "__main__":
    main()
