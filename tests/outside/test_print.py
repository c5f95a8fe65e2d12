"""What an editor would check, in the PDF, the page, the workbook and the list of files."""

import csv
import html
import itertools
import re
import shutil
from pathlib import Path

import docx
import openpyxl
import pdfplumber
import pytest

LABEL = r"(?:Figure|Table) (?:A\d+\.)?\d+"
DESIGNS = ["texas-rails", "open-concrete-rail", "iowa-fence", "kdot-overhang", "posts-in-soil"]
REPORTS = ["p3g", "simulated", "crowded", "long", "risk", "validation", "comparison", *DESIGNS]


@pytest.fixture(scope="module")
def reports(tmp_path_factory, bogie):
    folder = tmp_path_factory.mktemp("print")
    bogie("init", folder, "--example")
    crowded = folder / "raw" / "crowded"
    crowded.mkdir()
    shutil.copy(Path(__file__).parents[2] / "docs/images/review.png", crowded / "post.png")
    (crowded / "series.toml").write_text(
        'authors = ["Author A", "Author B"]\nreport_number = "R-7"\ndate = 2020-02-03\nunits = "both"\npaper = "a4"'
    )
    (crowded / "tests.csv").write_text(
        "test,recorder,file,mass [lb],speed [mph],photos,checks,simulation,note\n"
        "T-1,A,../simulated/SIM-2.csv,1900,24.6,post.png,soil; risk,../simulated/SIM-3.csv,Split.\n"
        "T-1,B,../simulated/SIM-3.csv,,,,,,\n"
        f"{'T' * 70},,../simulated/SIM-4.csv,1900,25,,,,{'A note that is longer than a page. ' * 300}\n"
    )
    (folder / "raw/long").mkdir()
    rows = "".join(f"T-{number},{number}\n" for number in range(1, 41))
    (folder / "raw/long/tests.csv").write_text("test,average force 15 in [kip]\n" + rows)
    bogie("run", folder)
    raw, out = folder / "raw", folder / "reports"
    recordings = [raw / "simulated/SIM-2.csv", raw / "simulated/SIM-3.csv"]
    bogie("risk", recordings[0], "--out", out / "risk")
    bogie("validate", *recordings, "--mass", "1900lb", "--speed", "25mph", "--out", out / "validation")
    bogie("compare", raw / "p3g", raw / "simulated", "--out", out / "comparison")
    for name in DESIGNS:
        bogie("design", folder / "designs" / f"{name}.toml", "--out", out / name)
    return out


@pytest.fixture(scope="module")
def printed(reports):
    """For each report, each page's size, letters and lines of text."""
    pages = {}
    for name in REPORTS:
        with pdfplumber.open(reports / name / "report.pdf") as pdf:
            pages[name] = [
                (page.width, page.height, page.chars, plain("".join(letter["text"] for letter in page.chars)))
                for page in pdf.pages
            ]
    return pages


def plain(text):
    return " ".join(text.split())


def squeezed(text):
    """A line's end has no space in a PDF."""
    return "".join(text.split())


def text_of(markup):
    return plain(html.unescape(re.sub(r"<script.*?</script>|<style.*?</style>|<[^>]+>", "", markup, flags=re.S)))


def captions(page):
    found = re.findall(r'<(?:figcaption|p class="caption"[^>]*)>(.*?)</(?:figcaption|p)>', page.read_text("utf-8"))
    return dict(re.fullmatch(f"({LABEL})\\. (.+)", text_of(caption)).groups() for caption in found)


def ink(letter):
    """The middle of its box, which the letters of a subscript or of the next line never reach."""
    across, down = 0.2 * (letter["x1"] - letter["x0"]), 0.15 * (letter["bottom"] - letter["top"])
    return letter["x0"] + across, letter["top"] + down, letter["x1"] - across, letter["bottom"] - down


@pytest.mark.parametrize("name", REPORTS)
def test_no_text_is_small_or_overlaps_or_leaves_the_page(printed, name):
    for number, (width, height, letters, _) in enumerate(printed[name], 1):
        cells = {}
        for letter in (letter for letter in letters if letter["text"].strip()):
            place = f"page {number}, {letter['text']!r} at {letter['x0']:.0f}, {letter['top']:.0f}"
            size = letter["height"] if abs(letter["matrix"][0]) > 0.5 else letter["width"]
            assert size >= 6.99, place
            assert letter["x0"] >= 45 and letter["x1"] <= width - 45, place
            assert letter["top"] >= 45 and letter["bottom"] <= height - 25, place
            box = ink(letter)
            spans = [range(int(box[axis] // 10), int(box[axis + 2] // 10) + 1) for axis in (0, 1)]
            for cell in itertools.product(*spans):
                for other in cells.setdefault(cell, []):
                    assert box[0] >= other[2] or other[0] >= box[2] or box[1] >= other[3] or other[1] >= box[3], place
                cells[cell].append(box)


@pytest.mark.parametrize("name", REPORTS)
def test_numbers_run_on_and_agree_in_the_page_and_the_workbook(reports, name):
    folder = reports / name
    own = captions(folder / "index.html")
    for noun in ["Figure", "Table"]:
        numbers = [label for label in own if label.startswith(noun)]
        assert numbers == [f"{noun} {count}" for count in range(1, len(numbers) + 1)]
    of_sheets = {}
    for page in folder.glob("*.html"):
        of_sheets |= captions(page) if page.name != "index.html" else {}

    book = openpyxl.load_workbook(folder / "report.xlsx")
    rows = [row for row in book["Figures and tables"].iter_rows(min_row=4, values_only=True) if row[0]]
    assert {row[0] for row in rows} == set(own | of_sheets)
    for label, caption, sheet, file, *_ in rows:
        assert name == "crowded" or caption == (own | of_sheets)[label]
        if file:
            assert (folder / file).exists()
        else:
            cells = (cell for row in book[sheet].iter_rows(values_only=True) for cell in row)
            assert any(str(cell).startswith(f"{label}. {caption}") for cell in cells)
    if not any(row[3] for row in rows):
        assert not (folder / "figures").exists()
        return
    with open(folder / "figures/list.csv", encoding="utf-8-sig", newline="") as listing:
        files = {row["number"]: row["file"] for row in csv.DictReader(listing)}
    assert files == {row[0]: row[3] for row in rows if row[3]}


@pytest.mark.parametrize("name", REPORTS)
def test_the_pdf_and_word_have_the_same_captions(reports, printed, name):
    whole = squeezed("".join(text for *_, text in printed[name]))
    paragraphs = docx.Document(reports / name / "report.docx").paragraphs
    in_word = [paragraph.text for paragraph in paragraphs if paragraph.style.name == "Caption"]
    assert in_word
    for caption in in_word:
        assert "Continued" in caption or squeezed(caption.removesuffix(" (simulated)")) in whole


@pytest.mark.parametrize("name", REPORTS)
def test_the_text_refers_to_each_and_names_no_flag_or_key(reports, name):
    page = (reports / name / "index.html").read_text("utf-8")
    prose = " ".join(map(text_of, re.findall(r"<p>.*?</p>", page)))
    referred = set()
    for noun, first, last in re.findall(r"(Figure|Table)s? (\d+)(?: (?:and|to) (\d+))?", prose):
        referred |= {f"{noun} {number}" for number in range(int(first), int(last or first) + 1)}
    assert referred >= set(captions(reports / name / "index.html"))
    assert not re.findall(r"--[a-z]+|\w+_\w+|\^|\b(\d[\d.]*) to \1\b(?!\.\d)", text_of(page))


def test_the_lists_give_each_figures_page(printed):
    pages = [text for *_, text in printed["p3g"]]
    assert len(pages) <= 20
    entries = re.findall(f"({LABEL}) ?(\\D.*?)(\\d+)(?=Figure|Table|List|P3G: )", pages[1].split("List of figures")[1])
    assert len(entries) > 20
    for label, _, page in entries:
        assert any(f"{label}. " in pages[int(page[-digits:]) - 1] for digits in (1, 2) if 0 < int(page[-digits:]) <= 20)


def test_the_title_page_and_a_crowded_sheet(reports, printed):
    pages = [text for *_, text in printed["crowded"]]
    assert all(words in pages[0] for words in ["Author A", "Author B", "Report R-7", "2020-02-03"])
    with pdfplumber.open(reports / "crowded/report.pdf") as pdf:
        (with_photograph,) = [page.page_number for page in pdf.pages if page.images]
    assert "Photographs of test T-1" in pages[with_photograph - 1]
    assert "Force against deflection in the test and the simulation" in "".join(pages)


def test_a_verdict_stands_on_the_page_of_its_check(printed):
    for name in ["texas-rails", "open-concrete-rail"]:
        for *_, text in printed[name][2:]:
            assert text.count("Verdict: ") == text.count("CriterionDemand")
    assert all("Source: " in text.split("Verdict: ")[0] for *_, text in printed["texas-rails"] if "Verdict: " in text)


def test_a_comparisons_figures_stand_with_its_table(printed):
    for name in ["p3g", "simulated"]:
        pages = [squeezed(text) for *_, text in printed[name]]
        for factor in ["width", "embedment", "soil"]:
            with_table = [page for page in pages if re.search(rf"Table\d+\.Matchedpairsthatdifferin{factor}", page)]
            with_figures = [page for page in pages if re.search(rf"Figure\d+\.[A-Za-z]+by{factor}:", page)]
            assert with_figures == with_table != []


def test_a_table_that_goes_on_overleaf_says_so(printed):
    assert any(text.startswith("Table 2. Continued") for *_, text in printed["long"])


@pytest.mark.parametrize("name", ["p3g", "simulated", "comparison"])
def test_the_workbook_prints_at_7_points_or_more(reports, name):
    """A column's width is in digits of 11-pt type, each 7 pt wide in the widest font that stands in for Calibri."""
    for sheet in openpyxl.load_workbook(reports / name / "report.xlsx"):
        first, _, last, _ = openpyxl.utils.range_boundaries(sheet.print_area.split("!")[-1].replace("$", ""))
        spans = [own for own in sheet.column_dimensions.values() if own.min >= first and own.max <= last]
        digits = sum(own.width * (own.max - own.min + 1) for own in spans)
        room = 720 if sheet.page_setup.orientation == "landscape" else 540
        assert digits >= 96 and 11 * room * (sheet.page_setup.fitToWidth or 1) / (7 * digits) >= 7, sheet.title


def test_the_workbook_filters_formats_and_prints(reports):
    book = openpyxl.load_workbook(reports / "simulated/report.xlsx")
    assert book["Summary"].auto_filter.ref.startswith("A4:") and book["Test matrix"].auto_filter.ref
    assert len(book["Trends"].tables) == 3
    assert book["SIM-1"]["E2"].number_format == "0.000"
    for sheet in book:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.print_area
        assert sheet.page_setup.paperSize == 1 and "Page" in sheet.oddFooter.right.text


def test_a_sheet_of_one_table_prints_its_header_on_every_page(reports):
    book = openpyxl.load_workbook(reports / "p3g/report.xlsx")
    for name, first_head in [("Summary", "Test"), ("Test matrix", "Test"), ("Figures and tables", "Number")]:
        last_repeated = int(book[name].print_title_rows.split("$")[-1])
        assert book[name].cell(last_repeated, 1).value == first_head
    assert book["Trends"].print_title_rows is None


def test_mathematics_follows_the_units_and_plots_share_a_scale(reports, browser):
    page = browser.new_page()
    page.goto((reports / "p3g/index.html").as_uri())
    power = page.locator("math msup", has=page.locator("mfrac")).first
    assert squeezed(power.text_content()) == "(Win)0.7102"
    page.get_by_role("button", name="SI", exact=True).click()
    assert squeezed(power.text_content()) == "(Wmm)0.7102"
    for figures in [page.locator("figure", has_text=words) for words in ["by width:", "against embedment:"]]:
        ticks = {tuple(figure.locator("svg.live > text").all_text_contents()) for figure in figures.all()}
        assert figures.count() > 1 and len(ticks) == 1
    for first, second in [("trend-1", "trend-2"), ("comparison-1-1-force", "comparison-1-5-force")]:
        ticks = [
            re.findall(r">([\d.]+)</text>", (reports / f"p3g/figures/{own}.svg").read_text()) for own in (first, second)
        ]
        assert ticks[0] == ticks[1] != []
