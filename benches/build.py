"""Builds this checkout and an earlier commit from nothing, and prints the processor time and the size of each.

Run it as `python3 benches/build.py COMMIT`. It needs Linux or macOS, git, and two cores.
The two builds run side by side on one core each, so that a busy moment falls on both alike.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).resolve().parent.parent


class Build(NamedTuple):
    processor_seconds: float
    megabytes: float


def unpack(commit: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=CHECKOUT, check=True, stdout=subprocess.PIPE)
    folder.mkdir()
    subprocess.run(["tar", "-x"], cwd=folder, check=True, input=archive.stdout)


def build(source: Path, target: Path) -> Build:
    command = ["cargo", "build", "--release", "--locked", "--quiet", "--jobs", "1", "--target-dir", str(target)]
    child = subprocess.Popen(command, cwd=source)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = status
    if status:
        sys.exit(f"the build of {source} failed")
    return Build(usage.ru_utime + usage.ru_stime, (target / "release" / "bogie").stat().st_size / 1e6)


def main(commit: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        unpack(commit, work / "earlier")
        sources = [CHECKOUT, work / "earlier"]
        for source in sources:
            subprocess.run(["cargo", "fetch", "--locked", "--quiet"], cwd=source, check=True)
        with ThreadPoolExecutor() as pool:
            now, earlier = pool.map(build, sources, [work / "target-now", work / "target-earlier"])
    print("| build | processor time | program |\n|---|---|---|")
    for name, found in [("this checkout", now), (commit, earlier)]:
        print(f"| {name} | {found.processor_seconds:.0f} s | {found.megabytes:.1f} MB |")
    print(
        f"| ratio | {now.processor_seconds / earlier.processor_seconds:.2f} | {now.megabytes / earlier.megabytes:.2f} |"
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
