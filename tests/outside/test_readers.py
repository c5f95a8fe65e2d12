"""The PDF, the workbook and the Parquet files, read back by other tools, hold the numbers of summary.json."""

import json

import openpyxl
import pyarrow.parquet
import pypdf
import pytest

KIP = 4448.2216152605
INCH = 0.0254


def summary(workspace, series):
    return json.loads((workspace / "processed" / series / "summary.json").read_text(encoding="utf-8"))["tests"]


def forces_in_kips(test):
    return [at["average_force_n"] and at["average_force_n"] / KIP for at in test["stations"]]


@pytest.mark.parametrize("series", ["simulated", "awkward"])
def test_the_pdf_ends_with_one_page_for_each_recorder(workspace, series):
    tests = summary(workspace, series)
    pdf = pypdf.PdfReader(workspace / "reports" / series / "report.pdf")
    pages = [" ".join(page.extract_text().split()) for page in pdf.pages]
    assert pdf.pages[0].mediabox[2:] == [612, 792]
    assert f"Results of each recorder {len(pages) - len(tests) + 1}" in pages[1]
    assert not any(page.images for page in pdf.pages), "figures must be vectors"
    for test, page in zip(tests, pages[-len(tests) :], strict=True):
        assert f"Test {test['test']}" in page
        assert all(f" {force:.2f} " in page for force in forces_in_kips(test) if force)
        assert f"{test['peak_force_n'] / KIP:.2f} kip" in page
        assert f"{test['energy_j'] / KIP / INCH:.1f} ±" in page


def test_tests_with_no_recording_have_no_sheet(workspace):
    pdf = pypdf.PdfReader(workspace / "reports/p3g/report.pdf")
    text = " ".join(" ".join(page.extract_text() for page in pdf.pages).split())
    assert "Appendix" not in text
    for test in summary(workspace, "p3g"):
        assert all(
            f"{force:.2f}" in text and f"({force * KIP / 1e3:.1f})" in text for force in forces_in_kips(test) if force
        )


@pytest.mark.parametrize("series", ["simulated", "p3g", "awkward"])
def test_the_workbooks_summary_holds_real_numbers(workspace, series):
    book = openpyxl.load_workbook(workspace / "reports" / series / "report.xlsx")
    header, *rows = book["Summary"].iter_rows(min_row=4, values_only=True)
    assert book.sheetnames[0] == "Summary"
    assert book["Summary"].freeze_panes == "B5"
    for test, row in zip(summary(workspace, series), rows, strict=False):
        cells = dict(zip(header, row, strict=True))
        assert cells["Test"] == test["test"]
        found = [cells[f"{station} in [kip]"] for station in [5, 10, 15, 20]]
        assert found == [force and pytest.approx(force, rel=1e-12) for force in forces_in_kips(test)]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.iter_rows() for cell in row)


def test_a_tests_sheet_and_parquet_hold_its_curves(workspace):
    test = summary(workspace, "simulated")[3]
    sheet = openpyxl.load_workbook(workspace / "reports" / "simulated" / "report.xlsx")["SIM-4"]
    assert (sheet["E1"].value, sheet.freeze_panes, len(sheet._charts)) == ("Force [kip]", "A2", 3)
    assert max(cell.value for cell in sheet["E"][1:]) == pytest.approx(test["peak_force_n"] / KIP, rel=1e-7)
    curves = pyarrow.parquet.read_table(workspace / "processed" / "simulated" / "curves" / "SIM-4.parquet")
    assert curves.schema.field("force").metadata[b"unit"] == b"N"
    assert max(curves["force"].to_pylist()) == test["peak_force_n"]
    table = pyarrow.parquet.read_table(workspace / "processed" / "simulated" / "summary.parquet")
    assert table["average force 15 in"][3].as_py() == test["stations"][2]["average_force_n"]
