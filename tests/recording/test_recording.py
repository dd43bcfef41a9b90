import numpy as np
import pandas as pd
import pytest

from emglab import InputError, Recording
from emglab._core.files import atomic_path, table_as_csv


def test_integers_become_floats_that_can_be_squared():
    rec = Recording(np.array([30000, -30000], dtype=np.int16), 1000)
    assert (rec.data**2).tolist() == [[9e8, 9e8]]


@pytest.mark.parametrize(("unit", "volts"), [("V", 2), ("mV", 2e-3), ("µV", 2e-6), ("uV", 2e-6)])
def test_known_units_become_volts(unit, volts):
    rec = Recording([2], 1000, unit=unit)
    assert (rec.unit, rec.data[0, 0]) == ("V", pytest.approx(volts))


def test_samples_in_rows_are_turned():
    table = np.arange(3000.0).reshape(1000, 3)
    assert np.array_equal(Recording(table, 1000).data, table.T)
    assert np.array_equal(Recording(table[:5, :1], 1000).data, table[:5, :1].T)
    assert np.array_equal(Recording(table[:5], 1000, list("abc")).data, table[:5].T)


def test_a_shape_that_could_be_either_is_not_taken_silently():
    with pytest.warns(UserWarning, match="100 channels of 2 samples"):
        Recording(np.zeros((100, 2)), 1000)


def test_pick_crop_and_segments():
    rec = Recording(np.arange(20).reshape(2, 10), 4, ["a", "b"], "counts", source="Simulated.")
    part = rec.pick("b").crop(0.5, 2)
    assert (part.data.tolist(), part.unit, part.source) == (
        [[*range(12, 18)]],
        "counts",
        "Simulated.",
    )
    assert rec.segments(1, "a").tolist() == [[0, 1, 2, 3], [4, 5, 6, 7]]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Recording([1], 0), "fs must be a finite number, above 0; got 0"),
        (lambda: Recording([1], float("nan")), "fs must be"),
        (lambda: Recording([], 1), "has 0 samples"),
        (lambda: Recording(np.zeros((5, 0)), 1), "has 0 samples"),
        (lambda: Recording(["x"], 1), "real numbers"),
        (lambda: Recording([1j], 1), "complex"),
        (lambda: Recording(np.zeros((2, 2, 2)), 1), "1-D or"),
        (lambda: Recording(np.zeros((2, 5)), 1, ["a", "a"]), "'a' occurs twice"),
        (lambda: Recording([1, 2], 1).pick("x"), "one of 'ch0'"),
        (lambda: Recording([1, 2], 1).segments(5), "seconds must be"),
    ],
)
def test_bad_input_names_its_cause(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "kept.txt").write_text("old")
    with pytest.raises(ZeroDivisionError), atomic_path(tmp_path / "kept.txt") as scratch:
        scratch.write_text(f"{scratch.write_text('half') / 0}")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"kept.txt": "old"}


def test_text_stays_text_in_a_spreadsheet():
    table = pd.DataFrame({"=name": ["=1+1", "plain"], "value": [-1.5, 2]})
    assert table_as_csv(table) == "'=name,value\n'=1+1,-1.5\nplain,2.0\n"
