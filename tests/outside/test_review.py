"""The review page, driven in headless Chromium against the real program."""

import json
import math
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
        self.url = url
        self.page.goto(url)
        self.wait_for("A")

    def wait_for(self, test):
        expect(self.page.locator("#title")).to_have_text(test)
        expect(self.page.locator("#near-end path.filtered")).to_be_visible()

    def second_tab(self):
        tab = self.page.context.new_page()
        tab.goto(self.url)
        tab.locator("#tests button").filter(has=tab.get_by_text("A", exact=True)).click()
        expect(tab.locator("#title")).to_have_text("A")
        expect(tab.locator("#near-end path.filtered")).to_be_visible()
        return tab

    def edit(self, name, old, new):
        path = self.folder / "raw/s" / name
        path.write_text(path.read_text().replace(old, new, 1))

    def open(self, test):
        self.page.locator("#tests button").filter(has=self.page.get_by_text(test, exact=True)).click()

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
    assert (
        sorted(bench.saved()["A"]) == ["accepted", "at", "blake3", "by", "test"] and not bench.saved()["A"]["accepted"]
    )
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


B = "<img src=x>B"


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def has_saved(page):
    expect(page.locator("#status")).to_contain_text("Saved.")


def test_a_mass_that_changed_behind_the_screen_is_not_signed(bench):
    page = bench.page
    expect(page.locator("#set-up")).to_contain_text("Mass 1900 lb. Speed 25.2 mph")
    bench.edit("tests.csv", "1900", "2400")
    press(page, "a")
    expect(page.get_by_role("alert")).to_contain_text("has changed since it was shown")
    bench.open("A")
    expect(page.locator("#set-up")).to_contain_text("2400 lb")
    assert not (bench.folder / "raw/s/review.toml").exists()


def test_undo_erases_no_other_save(bench):
    press(bench.page, "a")
    bench.wait_for(B)
    tab = bench.second_tab()
    press(tab, "e", "Shift+ArrowLeft", "a")
    has_saved(tab)
    press(bench.page, "u")
    expect(bench.page.get_by_role("alert")).to_contain_text("Someone else")
    assert bench.saved()["A"]["accepted"] and "end" in bench.saved()["A"]


def test_undo_signs_no_unseen_recording(bench):
    page = bench.page
    press(page, "a")
    bench.wait_for(B)
    bench.open("A")
    bench.wait_for("A")
    press(page, "e", "Shift+ArrowLeft", "a")
    bench.wait_for(B)
    signed = bench.saved()["A"]
    bench.edit("A.csv", "\n", "\n\n")
    press(page, "u")
    expect(page.get_by_role("alert")).to_contain_text("has changed since")
    assert bench.saved()["A"] == signed


def test_of_two_programs_one_saves_and_the_other_then_shows_that(bench, browser):
    other = Bench(browser, bench.folder)
    try:
        press(other.page, "e", "Shift+ArrowLeft", "s")
        has_saved(other.page)
    finally:
        other.page.context.close()
        other.program.kill()
    page = bench.page
    theirs = bench.saved()["A"]["end"]
    for _ in range(2):
        press(page, "ArrowLeft", "a")
        expect(page.get_by_role("alert")).to_contain_text("Someone else")
    bench.open("A")
    expect(page.locator("#earlier")).to_contain_text("Your edit was A: contact")
    expect(page.locator("#end")).to_have_value(f"{float(theirs[:-2]):.5f}")
    bench.wait_for("A")
    press(page, "a")
    bench.wait_for(B)
    assert bench.saved()["A"]["end"] == theirs


def test_keys_do_what_they_say(bench):
    page = bench.page
    automatic = page.locator("#contact").input_value()
    press(page, "t", "1", "Escape")
    expect(page.locator("#contact")).to_have_value(automatic)
    press(page, "t", "x", "Enter")
    page.get_by_role("button", name="Accept").click()
    expect(page.get_by_role("alert")).to_contain_text("is not a time")

    page.get_by_role("button", name="Back to automatic").click()
    press(page, "e", "ArrowLeft", "Enter")
    bench.wait_for(B)
    assert bench.saved()["A"]["accepted"] and "end" in bench.saved()["A"]
    page.locator("#channel").focus()
    press(page, "a")
    expect(page.locator("#progress")).to_have_text("2 of 2 accepted")
    assert "channel" not in bench.saved()[B]


def test_a_double_click_and_keys_typed_ahead_reach_no_other_test(bench):
    page = bench.page
    page.get_by_role("button", name="Accept").dblclick(delay=250)
    bench.wait_for(B)
    assert list(bench.saved()) == ["A"]
    page.evaluate("""() => {
        for (const key of ["a", "ArrowLeft"])
            document.body.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}))
    }""")
    has_saved(page)
    expect(page.locator("#tests")).not_to_contain_text("unsaved")


def test_no_end_after_the_record_and_no_silent_withdrawal(bench):
    page = bench.page
    press(page, "e", "t", "6", "6", "0", "Enter", "s")
    expect(page.get_by_role("alert")).to_contain_text("after the record")
    press(page, "r", "a")
    bench.wait_for(B)
    bench.open("A")
    bench.wait_for("A")
    press(page, "Shift+ArrowLeft", "s")
    expect(page.get_by_role("alert")).to_contain_text("withdraw")
    assert bench.saved()["A"]["accepted"]
    press(page, "s")
    expect(page.locator("#set-up")).to_contain_text("not accepted")


def test_a_nudge_there_and_back_keeps_the_doubt(bench):
    def slack_cable(time):
        force = min((time / 0.08) ** 2, (0.1 - time) / 0.02) if 0 < time < 0.1 else 0
        tones = [37, 83, 149, 311, 523, 709, 877, 1201]
        return -6 * force + sum(0.1 * math.sin(math.tau * hertz * time + hertz) for hertz in tones)

    times = [sample / 1e4 for sample in range(-3000, 3000)]
    rows = "".join(f"{time},{slack_cable(time)}\n" for time in times)
    (bench.folder / "raw/s/A.csv").write_text("time [s],a [g]\n" + rows)
    page = bench.page
    bench.open("A")
    expect(page.locator("#badges")).to_contain_text("doubtful")
    interval = page.locator("#results tr:has-text('Average') td:nth-of-type(2)").first
    before = interval.inner_text()
    press(page, "ArrowLeft", "ArrowRight", "s")
    has_saved(page)
    expect(page.locator("#badges")).to_contain_text("doubtful")
    expect(interval).to_have_text(before)


def test_the_status_and_the_list_stay_true(bench):
    page = bench.page
    press(page, "a")
    expect(page.locator("#status")).to_have_text("Saved. The reports are up to date.", timeout=60_000)
    bench.edit("tests.csv", "1900", "2400")
    expect(page.locator("#progress")).to_have_text("0 of 2 accepted")
    expect(page.locator("#status")).to_have_text("Saved. The reports are up to date.", timeout=60_000)
    assert "lapsed" in (bench.folder / "reports/s/A.html").read_text()


def test_an_open_channel_and_unit_are_settled_on_the_page(bench):
    times = [sample / 1e4 for sample in range(-1000, 3000)]
    pulse = [10 * math.sin(math.pi * time / 0.1) if 0 < time < 0.1 else 0 for time in times]
    rows = "".join(f"{time},{value},{0.9 * value}\n" for time, value in zip(times, pulse, strict=True))
    (bench.folder / "raw/s/A.csv").write_text("time [s],left,right\n" + rows)
    page = bench.page
    bench.open("A")
    expect(page.locator("#whole path.other")).to_have_count(2)
    expect(page.locator("#doubts")).to_contain_text("Unit list")
    page.locator("#channel").select_option("right")
    expect(page.locator("#doubts")).to_contain_text("channel 'right': the file does not state its unit")
    page.locator("#unit").select_option("g")
    bench.wait_for("A")
    press(page, "a")
    bench.wait_for(B)
    assert (bench.saved()["A"]["channel"], bench.saved()["A"]["unit"]) == ("right", "g")
