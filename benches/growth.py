"""Times each job at a usual size and at ten times that, and prints the second table of docs/performance.md.

`compare.py` runs it. Alone, it takes the program to time, and any words that pick out jobs.
"""

import math
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

ROUNDS = 3
SETUP = ["--mass", "1000kg", "--speed", "9m/s"]


class Job(NamedTuple):
    work: str
    usual_size: int
    # Writes the inputs of one size into a folder, and gives the commands. The last of them is timed.
    prepare: Callable[[Path, int], list[list[str]]]


def pulse(time_s: float, peak_g: float) -> float:
    noise = 0.05 * math.sin(3571 * time_s) + 0.05 * math.sin(977 * time_s)
    return noise - (peak_g * math.sin(math.pi * time_s / 0.1) if 0 <= time_s <= 0.1 else 0)


def recording(peak_g: float, seconds: float = 0.2, rate: int = 2000, spare_columns: int = 0) -> str:
    header = "time [s],accel [g]" + "".join(f",strain {number} [mV]" for number in range(spare_columns))
    times = (index / rate - seconds / 4 for index in range(round(seconds * rate)))
    rows = (f"{at:.5f},{pulse(at, peak_g):.4f}" + f",{at:.2f}" * spare_columns for at in times)
    return "\n".join([header, *rows]) + "\n"


def write_series(folder: Path, header: str, rows: list[str]) -> Path:
    series = folder / "raw" / "s"
    series.mkdir(parents=True, exist_ok=True)
    (series / "series.toml").write_text("simulated = true")
    (series / "tests.csv").write_text("\n".join([header, *rows]))
    return series


def recorded(folder: Path, tests: int, name: str) -> None:
    series = write_series(folder, "test,mass [kg],speed [m/s]", [f"SIM-{test},1000,9" for test in range(tests)])
    for test in range(tests):
        (series / name.format(test)).write_text(recording(8 + test / tests))


def validation(folder: Path, seconds: int) -> list[list[str]]:
    (folder / "test.csv").write_text(recording(10, seconds, 10_000))
    (folder / "model.csv").write_text(recording(11, seconds, 10_000))
    return [["validate", "test.csv", "model.csv"]]


def files_by_name(folder: Path, tests: int) -> list[list[str]]:
    recorded(folder, tests, "SIM-{}.csv")
    return [["run", "--only-data", "--force"]]


def files_by_words(folder: Path, tests: int) -> list[list[str]]:
    recorded(folder, tests, "cart SIM-{} export.csv")
    return [["run", "--only-data", "--force"]]


def drafting(folder: Path, tests: int) -> list[list[str]]:
    recorded(folder, tests, "SIM-{}.csv")
    (folder / "raw/s/tests.csv").unlink()
    return [["init", "."]]


def closing(folder: Path, tests: int) -> list[list[str]]:
    """The series is renamed, so that every output of the first run is out of date."""
    recorded(folder, tests, "SIM-{}.csv")
    return [["run", "--only-data"], ["rename"], ["run", "--only-data"]]


def matrix_columns(folder: Path, columns: int) -> list[list[str]]:
    header = "test,average force 15 in [kip]" + "".join(f",gauge {number} [in]" for number in range(columns))
    rows = [
        f"T-{row},{5 + row}" + "".join(f",{1 + (row * (column % 7)) % 5}" for column in range(columns))
        for row in range(20)
    ]
    write_series(folder, header, rows)
    return [["run", "--only-data", "--force"]]


def recording_columns(folder: Path, columns: int) -> list[list[str]]:
    (folder / "wide.csv").write_text(recording(10, spare_columns=columns))
    return [["reduce", "wide.csv", *SETUP]]


def groups(folder: Path, tests: int) -> list[list[str]]:
    """Repeats in twos, with a label for each test and every column that the soil-and-inertia model needs."""
    stations = ",".join(f"average force {at} in [kip]" for at in (5, 10, 15, 20))
    header = f"test,group,label,speed [mph],width [in],embedment [in],post length [in],post mass [lb],{stations}"
    rows = []
    for test in range(tests):
        width, depth, mass = 4 + test // 2 % 5, 40 + test // 2 % 61, 100 + test % 83
        forces = [
            (depth**2 * width / 3000 * (1 - 3 / at) + mass / 4 / at) * (1 + test % 7 / 99) for at in (5, 10, 15, 20)
        ]
        cells = [f"T-{test}", f"G-{test // 2}", f"post {test}", 25, width, depth, depth + 32, mass, *forces]
        rows.append(",".join(map(str, cells)))
    write_series(folder, header, rows)
    return [["run", "--only-data", "--force"]]


def design(folder: Path, checks: int) -> list[list[str]]:
    keys = 'kind = "load-height"\nheight = "27 in"\nload_height = "30 in"\ndemand = "50 kip"'
    first = f'[[check]]\nname = "rail"\ncapacity = "60 kip"\n{keys}\n'
    others = (f'[[check]]\nname = "rail {number}"\ncapacity = "@rail.capacity"\n{keys}\n' for number in range(checks))
    (folder / "design.toml").write_text(first + "".join(others))
    return [["design", "design.toml"]]


JOBS = [
    Job("`validate`, seconds of record", 10, validation),
    Job("tests whose files bear their ids", 800, files_by_name),
    Job("tests whose files' names hold more words", 800, files_by_words),
    Job("`init`, recordings", 800, drafting),
    Job("tests whose old outputs must be cleared", 400, closing),
    Job("a matrix's columns", 200, matrix_columns),
    Job("a recording's columns", 1000, recording_columns),
    Job("tests in groups, with trends", 1000, groups),
    Job("design checks", 1000, design),
]


def seconds(program: Path, job: Job, size: int) -> float:
    with tempfile.TemporaryDirectory() as name:
        inputs, folder = Path(name) / "inputs", Path(name) / "work"
        inputs.mkdir()
        commands = job.prepare(inputs, size)
        times = []
        for _ in range(ROUNDS):
            shutil.rmtree(folder, ignore_errors=True)
            shutil.copytree(inputs, folder)
            for command in commands:
                start = time.perf_counter()
                if command == ["rename"]:
                    (folder / "raw/s").rename(folder / "raw/t")
                    continue
                subprocess.run([program, *command], cwd=folder, check=True, capture_output=True)
            times.append(time.perf_counter() - start)
        return min(times)


def table(program: Path, words: list[str]) -> None:
    print("| work | sizes | times | growth |\n|---|---|---|---|")
    for job in JOBS:
        if not words or any(word in job.work for word in words):
            usual, large = (seconds(program, job, size) for size in (job.usual_size, 10 * job.usual_size))
            sizes = f"{job.usual_size} and {10 * job.usual_size}"
            print(f"| {job.work} | {sizes} | {usual:.3f} and {large:.2f} s | {large / usual:.1f} times |", flush=True)


if __name__ == "__main__":
    table(Path(sys.argv[1]).resolve(), sys.argv[2:])
