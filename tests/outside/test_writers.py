"""Files written by npTDMS, pyisomme, openpyxl and pyarrow read back to the same values."""

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
import pyisomme
import pytest
from nptdms import ChannelObject, TdmsWriter
from scipy import signal

TIME = np.arange(-500, 2001) / 1e4
NOISE = np.random.default_rng(3).normal(0, 0.1, TIME.size)
# Six decimals, which every writer keeps whole.
ACCEL = np.round(np.where((TIME >= 0) & (TIME <= 0.1), -10 * np.sin(np.pi * TIME / 0.1), 0) + NOISE, 6)
SETUP = ["--mass", "1000kg", "--speed", "9m/s", "--contact", "0s"]


def tdms(folder):
    properties = {"wf_increment": 1e-4, "wf_start_offset": -0.05, "unit_string": "g"}
    with TdmsWriter(folder / "b.tdms") as writer:
        for part in np.array_split(ACCEL, 7):
            labels = ChannelObject("notes", "text", np.array(["a", "bc"]))
            writer.write_segment([labels, ChannelObject("cart", "accel", part, properties)])
    return folder / "b.tdms"


def tdms_with_time(folder):
    with TdmsWriter(folder / "b.tdms") as writer:
        writer.write_segment([ChannelObject("cart", "Time (s)", TIME), ChannelObject("cart", "accel (g)", ACCEL)])
    return folder / "b.tdms"


def iso_mme(name):
    def write(folder):
        channel = pyisomme.Channel("10VEHCCG0000ACXP", pd.DataFrame(ACCEL, index=TIME), unit="g0")
        pyisomme.Isomme(test_number="b", channels=[channel]).write(folder / name)
        return folder / name

    return write


def workbook(folder):
    book = openpyxl.Workbook()
    for row in [["Post test"], [], ["Time", "Accel"], ["s", "g"], *zip(TIME, ACCEL, strict=True)]:
        book.active.append(row)
    book.save(folder / "b.xlsx")
    return folder / "b.xlsx"


def columnar(write, codec):
    def write_table(folder):
        table = pa.table({"time [s]": TIME, "label": ["x"] * TIME.size, "accel [g]": ACCEL})
        write(table, folder / "b.bin", compression=codec)
        return folder / "b.bin"

    return write_table


WRITERS = {
    "tdms": tdms,
    "tdms with a time channel": tdms_with_time,
    "iso-mme": iso_mme("b.mme"),
    "iso-mme zip": iso_mme("b.zip"),
    "workbook": workbook,
    **{
        f"parquet {codec}": columnar(pa.parquet.write_table, codec)
        for codec in ["snappy", "gzip", "brotli", "zstd", "lz4"]
    },
    **{f"arrow {codec}": columnar(pa.feather.write_feather, codec) for codec in ["uncompressed", "lz4", "zstd"]},
}


@pytest.mark.parametrize("name", WRITERS)
def test_values_and_forces_match_plain_text(name, tmp_path, bogie):
    np.savetxt(tmp_path / "b.csv", np.c_[TIME, ACCEL], delimiter=",", header="time [s],accel [g]", comments="")
    file = WRITERS[name](tmp_path)
    (channel,) = bogie("inspect", file)["channels"]
    assert (channel["samples"], channel["sample_rate_hz"], channel["start_s"]) == pytest.approx((2501, 1e4, -0.05))
    assert (channel["min"], channel["max"]) == pytest.approx((ACCEL.min(), ACCEL.max()), rel=1e-6)
    own, plain = (bogie("reduce", path, *SETUP)["stations"] for path in [file, tmp_path / "b.csv"])
    assert [at["average_force_n"] for at in own] == pytest.approx([at["average_force_n"] for at in plain], rel=1e-6)


@pytest.mark.parametrize("cfc", [60, 180, 600, 1000])
def test_the_filter_agrees_with_scipy_to_the_ends(cfc, tmp_path, bogie):
    bogie("filter", tdms(tmp_path), "--cfc", cfc, "--out", tmp_path / "f.csv")
    sections = signal.butter(2, 2.0775 * cfc, fs=1e4, output="sos")
    expected = signal.sosfiltfilt(sections, ACCEL, padlen=int(np.ceil(max(0.01, 3 / cfc) * 1e4)))
    assert np.loadtxt(tmp_path / "f.csv", delimiter=",", skiprows=1)[:, 1] == pytest.approx(expected, abs=1e-9)


def test_a_tdms_record_starts_with_its_first_segment_and_keeps_a_channel_named_for_time(tmp_path, bogie):
    with TdmsWriter(tmp_path / "b.tdms") as writer:
        for part, start in [(ACCEL[:1000], -0.05), (ACCEL[1000:], 0.05)]:
            timing = {"wf_increment": 1e-4, "wf_start_offset": start, "unit_string": "g"}
            writer.write_segment([ChannelObject("g", "X time history", part, timing)])
    (channel,) = bogie("inspect", tmp_path / "b.tdms")["channels"]
    assert (channel["samples"], channel["sample_rate_hz"], channel["start_s"]) == pytest.approx((2501, 1e4, -0.05))
