"""A matrix that another program wrote."""

import subprocess

import openpyxl
from conftest import BOGIE


def test_a_formula_with_no_stored_value_takes_no_default(tmp_path):
    series = tmp_path / "raw" / "s"
    series.mkdir(parents=True)
    book = openpyxl.Workbook()
    book.active.append(["test", "mass [lb]", "peak force [kip]"])
    book.active.append(["T-1", "=1700+100", 12])
    book.save(series / "tests.xlsx")
    (series / "series.toml").write_text('[defaults]\nmass = "2200 lb"')
    done = subprocess.run([BOGIE, "run", tmp_path, "--only-data"], capture_output=True, text=True, check=False)
    assert done.returncode == 1 and "'=1700+100' has no stored value" in done.stderr
