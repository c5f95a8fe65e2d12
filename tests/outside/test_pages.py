"""The pages, driven from disk in headless Chromium."""

import json
import re

import pytest
from playwright.sync_api import expect


@pytest.fixture
def visit(browser, workspace):
    """Opens a page, and fails the test on any console error or any request beyond the disk."""
    faults = []

    def open_page(name, **options):
        page = browser.new_context(offline=True, **options).new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
        page.goto((workspace / "reports" / name).as_uri())
        return page

    yield open_page
    assert not faults


def test_every_link_leads_to_a_page_that_fits_a_phone(visit, workspace):
    for name in ["index.html", "p3g/index.html", "p3g/P3G-8+17.html", "simulated/SIM-8.html", "awkward/index.html"]:
        page = visit(name, viewport={"width": 375, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, name
        targets = page.eval_on_selector_all(
            "a", "links => links.map(link => decodeURIComponent(link.getAttribute('href')))"
        )
        assert all((workspace / "reports" / name).parent.joinpath(to).exists() for to in targets if to[0] != "#")
    expect(page.get_by_text('</script><b>bold</b> & "quoted"')).to_be_visible()


def test_reading_and_zooming_by_pointer_and_keyboard(visit, workspace):
    peak = json.loads((workspace / "processed/simulated/summary.json").read_text())["tests"][3]["peak_force_n"]
    page = visit("simulated/SIM-4.html")
    page.get_by_role("button", name="SI", exact=True).click()
    expect(page.get_by_text(f"{peak / 1e3:.1f}\u00a0kN")).to_be_visible()
    force = page.locator("figure.plot").first
    force.scroll_into_view_if_needed()
    curve = force.locator("svg.live polyline").bounding_box()
    points = [
        tuple(map(float, point.split(",")))
        for point in force.locator("svg.live polyline").get_attribute("points").split()
    ]
    x, y = min(points, key=lambda point: point[1])
    origin = force.locator("svg.live").bounding_box()
    page.mouse.move(origin["x"] + x, origin["y"] + y)
    assert float(re.search(r"([\d.]+) kN", force.locator("output").inner_text())[1]) == pytest.approx(
        peak / 1e3, rel=0.01
    )

    page.mouse.down()
    page.mouse.move(curve["x"] + curve["width"] / 3, origin["y"] + y)
    page.mouse.up()
    expect(force.get_by_role("button", name="Reset zoom")).to_be_visible()
    force.locator("svg.live").press("Escape")
    expect(force.get_by_role("button", name="Reset zoom")).to_be_hidden()
    force.locator("svg.live").press("ArrowRight")
    expect(force.locator("output")).to_contain_text("kN at")

    deceleration = page.locator("figure.plot").nth(2)
    deceleration.get_by_role("button", name="Zoom to contact").click()
    expect(deceleration.locator("svg.live")).not_to_contain_text("100")
    expect(deceleration.locator("svg.live")).to_contain_text("contact")


def test_ticking_tests_in_the_index(visit):
    page = visit("index.html")
    by_factor, by_id = (page.locator("figure", has_text=name) for name in ["p3g:", "simulated (simulated):"])
    expect(by_factor.locator("svg.live polyline")).to_have_count(14)
    by_factor.get_by_label("weak soil, width 4").uncheck()
    expect(by_factor.locator("svg.live polyline")).to_have_count(10)
    by_id.get_by_role("button", name="None").click()
    by_id.get_by_label("SIM-3").check()
    expect(by_id.locator("svg.live polyline")).to_have_count(1)


def test_sorting_filtering_and_predicting(visit, workspace, bogie):
    page = visit("p3g/index.html")
    table = page.locator("table").first
    for first in ["P3G-1", "P3G-19"]:
        table.get_by_role("button", name=re.compile("15.in")).press("Enter")
        expect(table.locator("tbody td").first).to_have_text(first)
    page.get_by_label("Filter rows").first.fill("yielded")
    expect(table.locator("tbody tr:visible")).to_have_count(2)

    form = page.locator(".predictor form").first
    form.get_by_label("width").fill("6")
    form.get_by_label("embedment").fill("60")
    form.get_by_label("soil").select_option("strong")
    page.get_by_role("button", name="SI", exact=True).click()
    expected = bogie("predict", workspace / "raw/p3g", "--for", "width=6in,embedment=60in,soil=strong")
    force, low, high = (f"{expected[key] / 1e3:.1f}" for key in ["force_n", "low_n", "high_n"])
    expect(form.locator("output")).to_have_text(re.compile(f"{force} kN, .* {low} to {high} kN.$"))
    form.get_by_label("embedment").fill("2300")
    expect(form.locator(".notice.warning").first).to_contain_text("Extrapolated")


def test_the_page_and_the_command_agree_on_soil_and_inertia(visit, workspace, bogie):
    page = visit("p3g/index.html")
    form = page.locator(".predictor form").last
    curve = page.locator(".live-plot polyline").first
    drawn = {curve.get_attribute("points")}
    for soil, depth, force in [("weak", 60, ""), ("strong", 72, ""), ("weak", 60, "12")]:
        post = {"width": "6in", "embedment": f"{depth}in", "post length": "110in", "post mass": "150lb"}
        for name, value in post.items():
            form.get_by_label(re.compile(f"^{name}")).fill(value[:-2])
        form.get_by_label("soil").select_option(soil)
        form.get_by_label("for a force").fill(force)
        described = ",".join(f"{name}={value}" for name, value in {**post, "soil": soil}.items())
        asked = ["--force", f"{force}kip"] if force else []
        command = bogie("predict", workspace / "raw/p3g", "--model", "inertia", "--for", described, *asked)
        text = form.locator("output").inner_text()
        for key in ["force_n", "low_n", "high_n", "soil_n", "inertia_n"]:
            assert command["upper_bound"] and key in ["low_n", "high_n"] or f" {command[key] / 4448.2216:.2f}" in text
        for key in ["embedment_m", "assured_embedment_m"] if force else []:
            assert f" {command[key] / 0.0254:.2f} in" in text
        assert ("Extrapolated" in text) == command["extrapolated"]
        assert ("at or beyond P3G-9," in text) == bool(command["warnings"]) == (soil == "strong")
        drawn.add(curve.get_attribute("points"))
    assert len(drawn) == 4


def test_a_page_is_complete_without_its_script(visit):
    page = visit("simulated/SIM-1.html", java_script_enabled=False)
    expect(page.locator("figure svg")).to_have_count(7)
    expect(page.get_by_text("Force (kip)")).to_be_visible()
    expect(page.locator("button")).to_have_count(0)


def test_the_page_and_the_command_agree_on_what_is_extrapolated(browser, tmp_path, bogie):
    series = tmp_path / "raw" / "s"
    series.mkdir(parents=True)
    rows = [(speed, depth) for speed in (20, 22, 25) for depth in (40, 50, 60)] + [(25, 40), (25, 60), (25, 50)]
    lines = [
        f"T-{n},{speed},{depth},{speed * depth**1.5 / 500 * (1 + 0.01 * (n % 3))}"
        for n, (speed, depth) in enumerate(rows)
    ]
    header = "test,speed [mph],embedment [in],average force 15 in [kip]"
    (series / "tests.csv").write_text("\n".join([header, *lines]))
    (series / "series.toml").write_text('simulated = true\nfactors = ["speed", "embedment"]')
    bogie("run", tmp_path)
    page = browser.new_page()
    page.goto((tmp_path / "reports/s/index.html").as_uri())
    form = page.locator(".predictor")
    # Speeds within 5 % of a tested one count as tested, and other values within 0.5 %.
    for speed, depth, expected in [(25.8, 50, False), (26.5, 50, True), (23, 60.2, False), (23, 60.5, True)]:
        form.get_by_label("speed").fill(str(speed))
        form.get_by_label("embedment").fill(str(depth))
        command = bogie("predict", series, "--for", f"speed={speed}mph,embedment={depth}in")
        assert command["extrapolated"] == expected
        assert ("Extrapolated" in form.locator("output").inner_text()) == expected


def test_any_one_curve_can_be_picked_out_and_read(visit):
    figure = visit("p3g/index.html").locator("figure.plot").first
    figure.get_by_label("Pick out a test").select_option("P3G-5")
    expect(figure.locator("svg.live > g > polyline")).to_have_count(1)
    figure.locator("svg.live").press("ArrowRight")
    expect(figure.locator("output")).to_have_text("P3G-5: 18.68 kip at 10 in")
    read = set()
    for _ in range(figure.locator("svg.live polyline").count() + 1):
        figure.locator("svg.live").press("ArrowDown")
        read.add(figure.locator("output").inner_text().split(":")[0])
    assert len([name for name in read if name.startswith("P3G")]) == 14


def test_a_zoom_between_two_stations_keeps_the_curves_in_view(visit):
    page = visit("p3g/index.html")
    plot = page.locator("figure.plot svg.live").first
    plot.scroll_into_view_if_needed()
    box = plot.locator("polyline").first.bounding_box()
    page.mouse.move(box["x"] + 0.1 * box["width"], box["y"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.25 * box["width"], box["y"])
    page.mouse.up()
    expect(plot.locator("xpath=..").get_by_role("button", name="Reset zoom")).to_be_visible()
    # Between 6.5 and 8.75 in. the forces run from 8.6 to 32 kip.
    assert {"10", "30"} <= set(plot.locator("text").all_text_contents())


def test_the_filter_matches_whole_values_and_follows_the_units(visit):
    page = visit("p3g/index.html")
    rows = page.locator("table").first.locator("tbody tr:visible")
    page.get_by_label("Filter rows").first.fill("weak 8")
    expect(rows.locator("td:first-child")).to_have_text(["P3G-2", "P3G-4", "P3G-6"])
    page.get_by_role("button", name="SI", exact=True).click()
    expect(rows).to_have_count(0)
    expect(page.get_by_text("No row matches")).to_be_visible()


def test_the_choice_of_units_survives_a_link_and_a_reload(visit):
    page = visit("index.html")
    page.get_by_role("button", name="SI", exact=True).click()
    page.get_by_role("link", name="p3g").click()
    page.get_by_role("link", name="Try a prediction").first.click()
    page.reload()
    expect(page.locator(".predictor output").first).to_contain_text("kN")
    page.get_by_role("link", name="P3G-2", exact=True).first.click()
    expect(page.locator("main")).to_contain_text("203.2")
