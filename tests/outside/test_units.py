"""Every kind of page, switched both ways, and the page's predictor against the command."""

import math
import random
import re

import pytest

KIP = 4448.2216152605
OF_SYSTEM = {
    "US": r"in\.?|in[²³]|ft|ft/s|mph|lb|lbf|kips?|ksi|psi|psf|pcf",
    "SI": r"mm[²³]?|m|m/s|km/h|kg|kN|kJ|MPa|Pa",
}
DESIGNS = "texas-rails kansas-corral-rails open-concrete-rail iowa-fence kdot-overhang posts-in-soil".split()
OTHERS = "risk validate compare fit inertia predict choose pi reduce spectrum filter-study".split()
SERIES = ["p3g/index", "p3g/P3G-1", "simulated/index", "simulated/SIM-1", "warned/index", "warned/T-1", "warned/T-2"]
PAGES = ["index", *SERIES, *(f"{name}/index" for name in DESIGNS + OTHERS)]


@pytest.fixture(scope="module")
def reports(tmp_path_factory, bogie):
    """The users' own words are taken out, since they keep their units."""
    folder = tmp_path_factory.mktemp("units")
    bogie("init", folder, "--example")
    raw, out = folder / "raw", folder / "reports"
    for file in [*raw.glob("*/series.toml"), *folder.glob("designs/*.toml")]:
        text = re.sub(r"(?m)^(description|note|title) = .*", "", file.read_text("utf-8"))
        file.write_text(re.sub(r"(\d) in, ", r"\1, ", text), "utf-8")
    matrix = raw / "p3g/tests.csv"
    matrix.write_text(re.sub(r'"[^"]*"', "", matrix.read_text("utf-8")), "utf-8")
    (raw / "warned").mkdir()
    (raw / "warned/series.toml").write_text('stations = ["1 in", "15 in"]\n[choose]\nforce = "7 kip"')
    (raw / "warned/tests.csv").write_text(
        "test,recorder,file,mass [lb],speed [mph],target speed [mph],offset of post [in],modulus [in^3],checks,"
        "trap channel,trap spacing [in],simulation\n"
        "T-1,A,../simulated/SIM-1.csv,1900,22,30,0,9,soil; risk,Speed trap,18,../simulated/SIM-2.csv\n"
        "T-2,A,../simulated/SIM-2.csv,1900,24.6,25,0,9,,,,\nT-2,B,../simulated/SIM-3.csv,,,,,,,,,\n"
        + "".join(f"T-{n},A,../simulated/SIM-{n}.csv,1900,25,25,{6 * (n % 2)},9,,,,\n" for n in range(4, 8))
    )
    bogie("run", folder)
    bogie("accept", raw / "warned", "T-4", "--by", "A reviewer")
    matrix = raw / "warned/tests.csv"
    matrix.write_text(matrix.read_text().replace("SIM-4.csv,1900", "SIM-4.csv,2000"))
    bogie("run", folder)
    one, other = raw / "simulated/SIM-2.csv", raw / "simulated/SIM-3.csv"
    bogie_setup = ["--mass", "1900lb", "--speed", "25mph"]
    post = "width=9in,embedment=120in,soil=strong,post length=150in,post mass=300lb"
    commands = {
        "risk": ["risk", one],
        "validate": ["validate", one, other, *bogie_setup],
        "compare": ["compare", raw / "p3g", raw / "simulated"],
        "fit": ["fit", raw / "p3g"],
        "inertia": ["fit", raw / "p3g", "--model", "inertia"],
        "predict": ["predict", raw / "p3g", "--model", "inertia", "--for", post],
        "choose": ["choose", raw / "p3g", "--force", "10kip"],
        "pi": ["pi", raw / "p3g"],
        "reduce": ["reduce", one, *bogie_setup],
        "spectrum": ["spectrum", one],
        "filter-study": ["filter-study"],
    } | {name: ["design", folder / "designs" / f"{name}.toml"] for name in DESIGNS}
    for name, command in commands.items():
        bogie(*command, "--out", out / name)
    return out


@pytest.mark.parametrize("name", PAGES)
def test_a_page_has_no_unit_of_the_other_system(reports, browser, name):
    page = browser.new_page()
    page.on("pageerror", lambda error: pytest.fail(str(error)))
    page.goto((reports / f"{name}.html").as_uri())
    for system, other in [("SI", "US"), ("US", "SI")]:
        page.get_by_role("button", name=system, exact=True).click()
        text = page.evaluate("""() => {
            const body = document.body.cloneNode(true);
            body.querySelectorAll("script, noscript, mi, msub").forEach((part) => part.remove());
            body.querySelectorAll("td, th, dt, dd, p, li, text, small, label, mo").forEach((part) => part.append("|"));
            return body.textContent;
        }""")
        # After a number, in brackets, or alone in a cell. "in" with a plain space and a word is no unit.
        unit = rf"(?:\d\u00a0|\d (?!in [\w(])|\(|\|)(?:{OF_SYSTEM[other]})(?![\w/²])"
        found = [text[max(0, hit.start() - 40) : hit.end() + 20] for hit in re.finditer(unit, text)]
        heads = [head for head in page.locator("th small").all_text_contents() if re.fullmatch(OF_SYSTEM[other], head)]
        assert not found and not heads, system
    page.close()


def test_a_test_that_needs_a_second_look_is_a_link_and_its_remark_is_in_view(reports, browser):
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.goto((reports / "warned/index.html").as_uri())
    assert page.locator(".scroll").first.evaluate("box => box.scrollWidth <= box.clientWidth")
    page.locator("li", has_text="recorders disagree").get_by_role("link", name="T-2").click()
    page.wait_for_url("**/T-2.html")


def write_series(folder, draw):
    """The finish does nothing, so the ranking drops it. The most loaded posts yield or break."""
    has_plastic_moment = draw.random() < 0.6
    rows = ["test,width [in],embedment [in],soil,finish,thickness [in],plastic moment [kip-in],status"]
    rows[0] += ",average force 10 in [kip],average force 15 in [kip],average force 20 in [kip]"
    for number in range(24):
        width, depth = draw.choice([4, 5, 6, 8]), draw.choice([40, 50, 60, 72])
        soil, finish, wall = draw.choice(["weak", "strong"]), draw.choice(["bare", "zinc"]), draw.choice([0.2, 0.4])
        force = (
            8
            * (width / 6) ** 0.7
            * (depth / 50) ** 1.5
            * (1.8 if soil == "strong" else 1)
            * math.exp(draw.gauss(0, 0.06))
        )
        plastic = 90 * wall * width**2
        status = "ok" if force * depth < 1.6 * plastic else draw.choice(["yielded", "fractured"])
        forces = f"{1.1 * force:.3f},{force:.3f},{0.95 * force:.3f}" if status == "ok" else ",,"
        rows.append(f"SIM-{number},{width},{depth},{soil},{finish},{wall},{plastic},{status},{forces}")
    if not has_plastic_moment:
        rows = [",".join(cells[:6] + cells[7:]) for cells in (row.split(",") for row in rows)]
    folder.mkdir(parents=True)
    (folder / "tests.csv").write_text("\n".join(rows))
    (folder / "series.toml").write_text('simulated = true\nfactors = ["width", "embedment", "soil", "finish"]')
    return has_plastic_moment


def test_the_pages_predictor_is_the_commands(browser, bogie, tmp_path):
    seen = set()
    for seed in range(6):
        draw, series = random.Random(seed), tmp_path / f"raw/s{seed}"
        has_plastic_moment = write_series(series, draw)
        bogie("fit", series, "--out", tmp_path / f"{seed}")
        page = browser.new_page()
        page.goto((tmp_path / f"{seed}/index.html").as_uri())
        form = page.locator(".predictor form").first
        for _ in range(10):
            post = {"width": (draw.uniform(4, 8.3), "in"), "embedment": (draw.uniform(38, 75), "in")}
            post["thickness"] = (draw.choice([None, 0.2, 0.5]), "in")
            if has_plastic_moment:
                post["plastic moment"] = (draw.choice([None, 150, 600, 2000]), "kip-in")
            described = []
            for name, (value, unit) in post.items():
                form.get_by_label(re.compile(f"^{name}")).fill(f"{value:.1f}" if value else "")
                described += [f"{name}={value:.1f}{unit}"] if value else []
            for name, levels in [("soil", ["weak", "strong"]), ("finish", ["bare", "zinc"])]:
                (level,) = form.get_by_label(name).select_option(draw.choice(levels))
                described.append(f"{name}={level}")
            command = bogie("predict", series, "--for", ",".join(described))
            text = form.locator("output").inner_text()
            for key in ["force_n"] if command["upper_bound"] else ["force_n", "low_n", "high_n"]:
                assert f" {command[key] / KIP:.2f} " in text, described
            said = " ".join(warning["message"] for warning in command["warnings"])
            states = {
                "no lower limit": command["upper_bound"],
                "Extrapolated": command["extrapolated"],
                "may break": "may break" in said,
                "may yield": "may bend" in said,
                "times its plastic moment": "times its plastic moment" in said,
            }
            assert {words: words in text for words in states} == states, described
            assert set(re.findall(r"SIM-\d+", text)) == set(re.findall(r"SIM-\d+", said))
            seen |= set(states.items())
    assert len(seen) == 10, "each state must have been met both ways"
