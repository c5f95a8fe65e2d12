"""Files written by npTDMS, pyisomme, pyuff, scipy, openpyxl and pyarrow read back to the same values."""

from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
import pyisomme
import pytest
import pyuff
from nptdms import ChannelObject, TdmsFile, TdmsWriter
from scipy import io, signal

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


def matlab(variables, **options):
    def write(folder):
        io.savemat(folder / "b.mat", variables, **options)
        return folder / "b.mat"

    return write


def universal(**options):
    def write(folder):
        axes = {"abscissa_spec_data_type": 17, "ordinate_spec_data_type": 12, "orddenom_spec_data_type": 0}
        nodes = {"rsp_node": 1, "rsp_dir": 1, "ref_node": 1, "ref_dir": 1}
        labels = {"id1": "Cart", "abscissa_axis_units_lab": "s", "ordinate_axis_units_lab": "g"}
        function = pyuff.prepare_58(func_type=1, x=TIME, data=ACCEL, **axes, **nodes, **labels, **options)
        pyuff.UFF(str(folder / "b.uff")).write_sets([function], mode="add")
        return folder / "b.uff"

    return write


LAYOUTS = {
    "vectors": {"accel_g": ACCEL, "time_ms": 1e3 * TIME},
    "a matrix": {"data": np.c_[TIME, ACCEL], "units": "g"},
    "named columns": {"data": np.c_[ACCEL, 1e3 * TIME], "names": np.array(["ax", "t"], object), "units": ["g ", "ms"]},
    "singles and a rate": {"a": ACCEL.astype("f4"), "a_unit": "g", "fs": 10_000, "t0": -0.05},
    "nested structs": {"run": {"time": TIME, "signals": {"values": ACCEL, "label": "cart", "unit": "g"}}},
}
WRITERS = {
    **{
        f"matlab {name}, packed {packed}": matlab(variables, do_compression=packed, oned_as=shape)
        for name, variables in LAYOUTS.items()
        for packed, shape in [(False, "row"), (True, "column")]
    },
    **{
        f"uff binary {binary}, even {even}": universal(binary=binary, abscissa_spacing=even)
        for binary in [0, 1]
        for even in [0, 1]
    },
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


MICROSECONDS = np.arange(TIME.size) * 100
COUNTS = np.round(10 * ACCEL).astype(int)
DECIMALS = [Decimal(int(count)) / 100 for count in COUNTS]
CLOCKS = {
    "seconds": (pa.array(MICROSECONDS / 1e6), {}),
    "duration": (pa.array(MICROSECONDS, pa.duration("us")), {}),
    "time of day": (pa.array(MICROSECONDS + 40_000_000_000, pa.time64("us")), {}),
    "stamps": (pa.array(1000 * MICROSECONDS + 1_700_000_000 * 10**9, pa.timestamp("ns", "UTC")), {}),
    "old stamps": (pa.array(MICROSECONDS + 17 * 10**14, pa.timestamp("us")), {"use_deprecated_int96_timestamps": True}),
}
NUMBERS = {
    "bytes": (pa.array(COUNTS, pa.int8()), COUNTS),
    "unsigned": (pa.array(COUNTS + 4_000_000_000, pa.uint32()), COUNTS + 4e9),
    "halves": (pa.array(COUNTS.astype("f2")), COUNTS),
    "singles with a gap": (pa.array(COUNTS.astype("f4"), mask=MICROSECONDS == 700), COUNTS),
    "decimals": (pa.array(DECIMALS, pa.decimal128(20, 2)), COUNTS / 100),
}


@pytest.mark.parametrize("clock, number", list(zip(CLOCKS, NUMBERS, strict=True)))
def test_parquet_gives_each_kind_of_clock_and_number(clock, number, tmp_path, bogie):
    (time, options), (values, expected) = CLOCKS[clock], NUMBERS[number]
    others = {"tags": [[1, 2]] * TIME.size, "place": [{"x": 1.0, "y": 2.0}] * TIME.size, "ok": [True] * TIME.size}
    table = pa.table({"time [s]" if clock == "seconds" else "time": time, **others, "accel [g]": values})
    pa.parquet.write_table(table, tmp_path / "b.parquet", row_group_size=1000, **options)
    (channel,) = bogie("inspect", tmp_path / "b.parquet")["channels"]
    assert (channel["samples"], channel["sample_rate_hz"], channel["start_s"]) == pytest.approx((2501, 1e4, 0))
    assert (channel["min"], channel["max"]) == pytest.approx((expected.min(), expected.max()), rel=1e-12)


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


@pytest.mark.parametrize("configuration", [10183, 10184, 10185, 10188, 10189, 10271, 10272])
def test_strain_scales_agree_with_nptdms(configuration, tmp_path, bogie):
    bridge = {
        "Configuration": configuration,
        "Poisson_Ratio": 0.3,
        "Gage_Resistance": 350.0,
        "Lead_Wire_Resistance": 7.0,
        "Initial_Bridge_Voltage": 0.01,
        "Gage_Factor": 2.1,
        "Bridge_Shunt_Calibration_Gain_Adjustment": 1.05,
        "Voltage_Excitation": 2.5,
        "Input_Source": 0xFFFFFFFF,
    }
    properties = {f"NI_Scale[0]_Strain_{key}": value for key, value in bridge.items()}
    properties["NI_Scale[0]_Scale_Type"] = "Strain"
    with TdmsWriter(tmp_path / "b.tdms") as writer:
        writer.write_segment([ChannelObject("g", "gauge", ACCEL / 50, properties)])
    expected = TdmsFile.read(tmp_path / "b.tdms")["g"]["gauge"][:]
    (channel,) = bogie("inspect", tmp_path / "b.tdms")["channels"]
    assert (channel["min"], channel["max"]) == pytest.approx((expected.min(), expected.max()), rel=1e-12)
