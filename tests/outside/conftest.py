"""Checks by other people's programs: they write bogie's inputs, and read its outputs."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

CHECKOUT = Path(__file__).resolve().parents[2]
BOGIE = Path(os.environ.get("CARGO_TARGET_DIR", CHECKOUT / "target")) / "debug" / "bogie"


def run(*arguments):
    done = subprocess.run([BOGIE, *map(str, arguments), "--json"], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="session")
def bogie():
    return run


@pytest.fixture(scope="session")
def workspace(tmp_path_factory):
    """The examples, and a series whose text is awkward."""
    folder = tmp_path_factory.mktemp("workspace")
    run("init", folder, "--example")
    awkward = folder / "raw" / "awkward"
    awkward.mkdir()
    (awkward / "tests.csv").write_text(
        "test,file,mass [lb],speed [mph],note\n"
        '=1+1,../simulated/SIM-1.csv,1900,25.2,"</script><b>bold</b> & ""quoted"""\n'
        "Prüfung/Испытание,../simulated/SIM-2.csv,1900,24.6,=SUM(A1:A2)\n",
        encoding="utf-8",
    )
    run("run", folder)
    return folder


@pytest.fixture(scope="session")
def browser():
    names = ["chromium", "chromium-browser", "google-chrome"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=next(filter(None, map(shutil.which, names)), None))
