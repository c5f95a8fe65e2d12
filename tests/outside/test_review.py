"""The review page, driven in headless Chromium against the real program."""

import json
import re
import subprocess
import tomllib

import pytest
from conftest import BOGIE
from playwright.sync_api import expect

KIP = 4448.2216152605


class Bench:
    def __init__(self, browser, folder):
        self.folder = folder
        self.program = subprocess.Popen([BOGIE, "review", folder, "--no-open", "--json"], stdout=subprocess.PIPE)
        url = json.loads(self.program.stdout.readline())["url"]
        self.faults = []
        self.page = browser.new_context(viewport={"width": 1440, "height": 900}).new_page()
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", self.faults.append)
        self.page.on("request", lambda own: own.url.startswith((url, "data:")) or self.faults.append(own.url))
        self.page.goto(url)
        self.wait_for("A")

    def wait_for(self, test):
        expect(self.page.locator("#title")).to_have_text(test)
        expect(self.page.locator("#near-end path.filtered")).to_be_visible()

    def forces(self):
        return self.page.locator("#results tr:has-text('Average') td:nth-of-type(1)")

    def saved(self):
        return {own["test"]: own for own in tomllib.loads((self.folder / "raw/s/review.toml").read_text())["test"]}


@pytest.fixture
def bench(browser, workspace, tmp_path):
    series = tmp_path / "raw/s"
    series.mkdir(parents=True)
    for name, source in [("A", "SIM-1"), ("B", "SIM-2")]:
        (series / f"{name}.csv").write_bytes((workspace / f"raw/simulated/{source}.csv").read_bytes())
    (series / "tests.csv").write_text(
        "test,file,mass [lb],speed [mph],sign,note\nA,A.csv,1900,25.2,,\n"
        "<img src=x>B,B.csv,1900,24.6,-,<script>alert(1)</script>\n"
    )
    own = Bench(browser, tmp_path)
    yield own
    # The page goes first, or it would rightly complain of the program.
    own.page.context.close()
    own.program.kill()
    own.program.wait()
    assert not own.faults


def test_a_dragged_contact_gives_the_same_numbers_as_a_fresh_run(bench, bogie):
    page = bench.page
    before = bench.forces().all_inner_texts()
    automatic = float(page.locator("#contact").input_value())
    mark = page.locator("#near-contact line.mark.contact").bounding_box()
    page.mouse.move(mark["x"] + 1, mark["y"] + 60)
    page.mouse.down()
    page.mouse.move(mark["x"] + 15, mark["y"] + 60, steps=4)
    expect(bench.forces().first).not_to_have_text(before[0])
    page.mouse.up()
    page.wait_for_timeout(1000)
    shown = [float(text) for text in bench.forces().all_inner_texts()]
    contact = float(page.locator("#contact").input_value())
    assert 0.001 < contact - automatic < 0.003

    page.get_by_label("Note").fill('<b>"video"</b>')
    page.get_by_role("button", name="Accept").click()
    bench.wait_for("<img src=x>B")
    expect(page.get_by_text("<script>alert(1)</script>")).to_be_visible()
    expect(page.locator("#sign")).to_be_disabled()
    expect(page.locator("#status")).to_have_text("Saved. The reports are up to date.", timeout=60_000)
    assert "set by hand" in (bench.folder / "reports/s/A.html").read_text()

    bogie("run", bench.folder, "--force", "--only-data")
    test = json.loads((bench.folder / "processed/s/summary.json").read_text())["tests"][0]
    assert [float(f"{at['average_force_n'] / KIP:.4g}") for at in test["stations"]] == shown
    assert test["contact_time_s"] == contact
    review = test["review"]
    assert (review["accepted"], review["set_by_hand"], review["note"]) == (True, ["contact"], '<b>"video"</b>')
    assert review["automatic"]["contact_time_s"] == pytest.approx(automatic, abs=1e-5)


def test_all_by_keyboard(bench):
    page = bench.page
    end = float(page.locator("#end").input_value())
    for key in ["e", "Shift+ArrowLeft", "ArrowLeft"]:
        page.keyboard.press(key)
    expect(page.locator("#end")).to_have_value(f"{end - 0.0011:.5f}")
    page.keyboard.press("u")
    expect(page.locator("#end")).to_have_value(f"{end:.5f}")

    page.keyboard.press("t")
    page.keyboard.type(f"{1000 * end - 20:.2f} ms\n")
    page.keyboard.press("b")
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("n")
    page.keyboard.type("drag marks\n")
    page.keyboard.press("a")
    bench.wait_for("<img src=x>B")
    saved = bench.saved()["A"]
    assert (saved["accepted"], saved["note"], len(saved["baseline"])) == (True, "drag marks", 2)
    assert float(saved["end"].removesuffix(" s")) == pytest.approx(end - 0.02)

    page.keyboard.press("u")
    bench.wait_for("A")
    expect(page.locator("#badges")).to_contain_text("unsaved")
    assert sorted(bench.saved()["A"]) == ["accepted", "blake3", "test"] and not bench.saved()["A"]["accepted"]
    page.keyboard.press("r")
    expect(page.locator("#end")).to_have_value(f"{end:.5f}")


def test_an_edit_outlasts_a_failed_save_and_the_program(bench):
    page = bench.page
    page.keyboard.press("Shift+ArrowRight")
    edited = page.locator("#contact").input_value()
    (bench.folder / "raw/s/review.toml").write_text("not toml")
    page.keyboard.press("a")
    expect(page.get_by_role("alert")).to_contain_text(re.compile(r"Not saved: .*review\.toml, line 1"))
    assert not bench.faults

    bench.program.kill()
    expect(page.get_by_role("alert")).to_contain_text("has stopped")
    expect(page.get_by_role("alert")).to_contain_text(f"A: contact {float(edited)}")
    expect(page.locator("#contact")).to_have_value(edited)
    page.close()
    bench.faults[:] = [fault for fault in bench.faults if "net::ERR_" not in str(fault)]
