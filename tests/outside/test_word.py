"""The Word chapter and the workbooks, read by python-docx and checked against Office's schemas."""

import csv
import io
import json
import re
import shutil
import zipfile

import docx
import pytest
from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.shared import Inches, Mm, Pt, RGBColor
from openxml_audit import OpenXmlValidator
from PIL import Image, ImageDraw, ImageFont

KIP = 4448.2216152605
INCH = 0.0254
SETTINGS = """title = "Posts for a guardrail in loose soil"
simulated = true
lab = "Example laboratory"
template = "{template}"
factors = ["post type", "embedment"]
{more}
[choose]
force = "6 kip"

[[figure]]
caption = "The repeats against the deepest post of the other series"
tests = ["M-1", "M-2", "simulated/SIM-6"]
labels = ["First", "Repeat", "Deep"]
x = ["0 in", "20 in"]
lines = [{{ at = "6 kip", label = "Required" }}]
"""


def photograph(path, words, is_on_its_side=False):
    """Upright, its sky is at the top. A camera that was held on its side says so in its notes."""
    image = Image.new("RGB", (3000, 2000), "tan")
    draw = ImageDraw.Draw(image)
    draw.rectangle((0, 0, 3000, 900), "skyblue")
    draw.text((200, 300), words, "black", ImageFont.load_default(300))
    notes = Image.Exif()
    notes[0x013B] = "The photographer's name"
    if is_on_its_side:
        image, notes[0x0112] = image.rotate(90, expand=True), 6
    image.save(path, exif=notes)


def write_templates(folder):
    letter = docx.Document()
    letter.styles["Normal"].font.name, letter.styles["Normal"].font.size = "Times New Roman", Pt(12)
    letter.styles["Heading 1"].font.color.rgb = RGBColor(0x80, 0, 0)
    letter.sections[0].left_margin = letter.sections[0].right_margin = Inches(1)
    letter.sections[0].header.paragraphs[0].text = "Draft report R-7"
    letter.sections[0].header.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
    letter.add_paragraph("Last year's secret")
    letter.save(folder / "letter.docx")

    a4 = docx.Document()
    a4.styles["Normal"].font.name, a4.styles["Normal"].font.size = "Arial", Pt(10)
    a4.styles["Heading 1"].element.styleId = "berschrift1"
    for reference in a4.styles.element.xpath('.//*[@w:val="Heading1"]'):
        reference.set(qn("w:val"), "berschrift1")
    a4.styles["Caption"].delete()
    page = a4.sections[0]
    page.page_width, page.page_height, page.left_margin, page.right_margin = Mm(210), Mm(297), Mm(35), Mm(20)
    logo = io.BytesIO()
    Image.new("RGB", (400, 60), "darkgreen").save(logo, "png")
    page.header.paragraphs[0].add_run().add_picture(logo, Mm(40))
    page.footer.paragraphs[0].text = "Prüfbericht"
    a4.save(folder / "a4.docx")


def write_series(raw, name, more):
    """Each test has two recorders, and the first has photographs."""
    rows = [("M-1", 2, 24.6, "W6x9", 52, ""), ("M-2", 3, 25.4, "W6x9", 52, ""), ("M-3", 1, 25.2, "W6x9", 40, "")]
    rows += [("M-4", 5, 24.8, "6x8 wood", 40, ""), ("M-5", 6, 25.5, "6x8 wood", 64, "fractured")]
    matrix = ["test,mass [lb],speed [mph],post type,embedment [in],bogie.outcome,group"]
    for test, source, speed, post, depth, outcome in rows:
        (raw / name / test).mkdir(parents=True)
        lines = (raw / f"simulated/SIM-{source}.csv").read_text().splitlines()
        for recorder, gain in [("SLICE-1", 1), ("SLICE-2", 1.01)]:
            cells = [line.split(",") for line in lines if not line.startswith("#")]
            scaled = [[row[0], f"{gain * float(row[1]):.4f}"] for row in cells[1:]]
            with open(raw / name / test / f"{recorder}.csv", "w", newline="") as file:
                csv.writer(file).writerows([cells[0][:2], *scaled])
        matrix.append(f"{test},1900,{speed},{post},{depth},{outcome},{'W6x9 at 52' if depth == 52 else ''}")
    (raw / name / "tests.csv").write_text("\n".join(matrix))
    (raw / name / "series.toml").write_text(SETTINGS.format(template=f"../{name}.docx", more=more))
    for time in [120, 0, 90, 30, 60, 150]:
        photograph(raw / name / "M-1" / f"side_{time}ms.jpg", f"{time} ms")
    photograph(raw / name / "M-1" / "After the test.jpg", "after", is_on_its_side=True)


def write_workspace(folder, bogie):
    bogie("init", folder, "--example")
    write_templates(folder / "raw")
    write_series(folder / "raw", "letter", "")
    write_series(folder / "raw", "a4", 'units = "si"')


@pytest.fixture(scope="module")
def lab(tmp_path_factory, bogie):
    folder = tmp_path_factory.mktemp("word")
    write_workspace(folder, bogie)
    bogie("run", folder)
    raw, out = folder / "raw", folder / "reports"
    recordings = [raw / "simulated/SIM-2.csv", raw / "simulated/SIM-3.csv"]
    bogie("compare", raw / "letter", raw / "simulated", "--out", out / "both")
    bogie("risk", recordings[0], "--out", out / "risk")
    bogie("validate", *recordings, "--out", out / "validation")
    for design in (folder / "designs").glob("*.toml"):
        bogie("design", design, "--out", out / design.stem)
    return folder


def chapter(lab, name):
    return docx.Document(lab / "reports" / name / "report.docx")


def test_every_office_file_keeps_to_its_schema(lab):
    files = [*(lab / "reports").glob("*/report.docx"), *(lab / "reports").glob("*/report.xlsx")]
    assert len(files) >= 24
    validator = OpenXmlValidator()
    for file in files:
        assert not validator.validate(file).errors, file


def test_the_charts_hold_their_values(lab):
    with zipfile.ZipFile(lab / "reports/simulated/report.xlsx") as book:
        charts = [book.read(name).decode() for name in book.namelist() if name.startswith("xl/charts/chart")]
    assert charts and all(chart.count("<c:numCache>") == chart.count("<c:numRef>") > 0 for chart in charts)


@pytest.mark.parametrize("name", ["letter", "a4", "simulated", "p3g"])
def test_the_results_table_has_the_numbers_of_the_summary(lab, name):
    tests = json.loads((lab / "processed" / name / "summary.json").read_text("utf-8"))["tests"]
    (table,) = [table for table in chapter(lab, name).tables if "Sustained force" in table._tbl.xml]
    columns = [place for place, cell in enumerate(table.rows[0].cells) if cell.text == "Average force"]
    assert all(row._tr.xpath("w:trPr/w:tblHeader") for row in table.rows[:2])
    for test, row in zip(tests, table.rows[2:], strict=False):
        assert row.cells[0].text == test["test"]
        for station, column in zip(test["stations"], columns, strict=True):
            force = station["average_force_n"]
            expected = [] if force is None else [force / 1e3] if name == "a4" else [force / KIP, force / 1e3]
            found = re.findall(r"[\d.]+", row.cells[column].text)
            assert [float(number) for number in found] == [
                pytest.approx(value, abs=0.51 * 10 ** -len(number.partition(".")[2]))
                for value, number in zip(expected, found, strict=True)
            ]


def test_each_test_has_a_paragraph_and_each_recorder_a_sheet(lab):
    paragraphs = chapter(lab, "letter").paragraphs
    headings = [paragraph.text for paragraph in paragraphs if paragraph.style.name == "Heading 2"]
    for test in json.loads((lab / "processed/letter/summary.json").read_text("utf-8"))["tests"]:
        (text,) = [paragraph.text for paragraph in paragraphs if paragraph.text.startswith(f"In test {test['test']}")]
        assert f"{test['peak_force_n'] / KIP:.2f}\u00a0kip" in text
        assert f"{test['max_deflection_m'] / INCH:.1f}\u00a0in" in text
        assert {f"Test {test['test']} (SLICE-{number})" for number in (1, 2)} <= set(headings)
    assert "The post fractured." in text
    both = [paragraph.text for paragraph in chapter(lab, "both").paragraphs]
    assert both.count("Test SIM-1") == 2 and "Test M-1 (SLICE-2)" in both


@pytest.mark.parametrize("name", ["letter", "p3g", "both", "texas-rails"])
def test_numbers_are_fields_and_equations_are_words_own(lab, name):
    body = chapter(lab, name).element.body
    fields = [text.split() for text in body.xpath(".//w:instrText/text()")]
    bookmarks = body.xpath(".//w:bookmarkStart/@w:name")
    assert {field[1] for field in fields if field[0] == "SEQ"} == {"Figure", "Table"}
    assert len(set(bookmarks)) == len(bookmarks) == sum(field[0] == "SEQ" for field in fields)
    assert set() < {field[1] for field in fields if field[0] == "REF"} <= set(bookmarks)
    assert body.xpath(".//m:oMath")


def test_a_template_gives_its_look_and_not_its_text(lab):
    letter, a4 = chapter(lab, "letter"), chapter(lab, "a4")
    assert letter.styles["Heading 1"].font.color.rgb == RGBColor(0x80, 0, 0)
    assert all(section.header.paragraphs[0].text == "Draft report R-7" for section in letter.sections)
    assert WD_ORIENT.LANDSCAPE in [section.orientation for section in letter.sections]
    assert "secret" not in letter.element.xml
    assert (round(a4.sections[0].page_width.mm), round(a4.sections[0].left_margin.mm)) == (210, 35)
    assert a4.sections[0].footer.paragraphs[0].text == "Prüfbericht" and a4.sections[0].header.part.related_parts
    assert {"Heading 1", "Caption"} <= {paragraph.style.name for paragraph in a4.paragraphs}


def test_photographs_are_upright_small_and_in_order_of_time(lab):
    document = chapter(lab, "letter")
    labels = [label for paragraph in document.paragraphs for label in paragraph.text.split("\t")]
    assert [label for label in labels if re.fullmatch(r"\d+ ms", label)] == [f"{30 * step} ms" for step in range(6)]
    parts = [part for part in document.part.related_parts.values() if part.content_type == "image/jpeg"]
    assert len(parts) == 7
    for image in (Image.open(io.BytesIO(part.blob)) for part in parts):
        red, _, blue = image.getpixel((image.width - 10, 10))
        assert 1600 >= image.width > image.height and blue > red and not image.getexif()


def test_the_same_inputs_give_the_same_bytes(lab, bogie, tmp_path):
    shutil.copytree(lab / "raw", tmp_path / "raw")
    bogie("run", tmp_path)
    for name in ["letter", "a4"]:
        files = [(folder / "reports" / name / "report.docx").read_bytes() for folder in (lab, tmp_path)]
        assert files[0] == files[1]
