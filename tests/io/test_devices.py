"""Each device's text layout, on made-up files and on real ones."""

import csv
import io
import json

import numpy as np
import openpyxl
import pytest

from emglab import InputError, read
from emglab.io import scan
from tests.io.layouts import COUNTS, EMG, LAYOUTS, MARKERS, PLUX, opensignals, rows

VOLTS = {"V": 1, "mV": 1e-3, "mv": 1e-3, "uV": 1e-6}


def file_of(name):
    return io.BytesIO(LAYOUTS[name].text.encode())


def assert_read_rightly(file, layout):
    rec = read(file)
    assert (rec.channels, rec.fs, rec.unit) == (layout.channels, layout.fs, layout.unit)
    np.testing.assert_allclose(rec.data, layout.data, rtol=1e-12)


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name):
    assert scan(file_of(name)).format == LAYOUTS[name].format
    assert_read_rightly(file_of(name), LAYOUTS[name])


@pytest.mark.parametrize("name", ["emgworks", "discover", "discover_with_times", "vicon"])
def test_layout_saved_again_with_semicolons_and_decimal_commas(name):
    lines = LAYOUTS[name].text.replace(",", ";").split("\n")
    text = "\r\n".join(x if "ACC" in x or "Label" in x else x.replace(".", ",") for x in lines)
    assert_read_rightly(io.BytesIO(text.encode("utf-16")), LAYOUTS[name])


@pytest.mark.parametrize("name", ["emgworks", "discover", "vicon", "plain"])
def test_layout_in_a_workbook_behind_a_cover_sheet(name):
    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text.strip() or None

    workbook, file = openpyxl.Workbook(), io.BytesIO()
    workbook.active.append(["Trials", 3])
    sheet = workbook.create_sheet("Trial")
    for row in csv.reader(io.StringIO(LAYOUTS[name].text)):
        sheet.append([cell(text) for text in row])
    workbook.save(file)
    assert_read_rightly(file, LAYOUTS[name])


@pytest.mark.parametrize(
    ("name", "slow"), [("emgworks", "A: ACC.X 1"), ("discover", "Left (11) / ACC X")]
)
def test_what_is_left_out_is_named_and_can_be_read_at_its_own_rate(name, slow):
    assert any(slow in note and "channels" in note for note in read(file_of(name)).notes)
    rec = read(file_of(name), channels=slow)
    assert (rec.fs, rec.data.tolist()) == (148.1481, [[0.9, 0.91, 0.92, 0.9]])
    with pytest.raises(InputError, match="share one rate"):
        read(file_of(name), channels="all")


def test_emg_at_a_second_rate_is_reported_with_its_positions():
    text = LAYOUTS["discover"].text.replace("1259.259 Hz", "2000 Hz", 1)
    assert any(
        "1259.26 Hz" in n and "channels=[2]" in n for n in read(io.BytesIO(text.encode())).notes
    )


def test_joined_blocks_and_unlike_blocks_are_reported():
    assert "joined end to end, at 0.03 s" in " ".join(read(file_of("labchart")).notes)
    assert read(file_of("labchart_without_time"), channels="block 2: Biceps").fs == 500


def test_personal_fields_stay_in_the_file():
    contents = scan(file_of("noraxon"))
    assert "SURNAME" not in repr(contents) + repr(contents.to_recording().notes)


def test_lost_packets_are_reported():
    lines = rows("{i}\t0\t{a}", emg=COUNTS).splitlines(keepends=True)
    text = opensignals(a=PLUX) + "".join(lines[:10] + lines[13:])
    assert "skips in 1 place(s), first after row 10" in read(io.BytesIO(text.encode())).notes[0]


def test_converted_opensignals_values_are_not_called_counts():
    text = f"# OpenSignals\n# {json.dumps({'a': PLUX})}\n" + rows("{i}\t0\t{a}", emg=EMG)
    assert read(io.BytesIO(text.encode())).unit == "a.u."


def test_vicon_markers_alone_are_not_emg():
    with pytest.raises(InputError, match="no EMG"):
        read(io.BytesIO(MARKERS.encode()))


@pytest.mark.needs("formats")
@pytest.mark.parametrize(("part", "count"), [("", 27), ("more", 13)])
def test_every_real_file_agrees_with_its_independent_reading(formats_folder, part, count):
    formats_folder = formats_folder / part
    with (formats_folder / "expected.csv").open() as file:
        expected = list(csv.DictReader(file))
    assert len(expected) >= count
    for row in expected:
        contents = scan(formats_folder / row["file"])
        if row["fs_hz"]:
            rec = contents.to_recording()
            if (first := row["first_emg_channel"]) in rec.aux:  # it has a rate of its own
                rec = contents.to_recording(channels=first)
            assert rec.fs == pytest.approx(float(row["fs_hz"]), rel=5e-5), row["file"]
        else:
            with pytest.raises(InputError) as asked:
                contents.to_recording()
            assert asked.value.setting == "fs"
            rec = contents.to_recording(1000)
        other_rates = [
            s for s in contents.signals if s.kind == "EMG" and s.name not in rec.channels
        ]
        assert len(rec.channels) + len(other_rates) == int(row["emg_channels"]), row["file"]
        assert rec.data.shape[1] == int(row["samples"]), row["file"]
        assert (rec.unit == "V") == (row["unit"] in VOLTS), row["file"]
        values = np.array(row["first_three_values"].split(), float) * VOLTS.get(row["unit"], 1)
        np.testing.assert_allclose(rec.data[0, :3], values, rtol=1e-6, err_msg=row["file"])
        if not row["first_emg_channel"].startswith("unnamed"):
            assert row["first_emg_channel"].startswith(rec.channels[0]), row["file"]
