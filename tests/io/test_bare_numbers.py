"""The compiled short cut, against Python's own reading of each number."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emglab
from emglab.io._text import decoding as _decoding
from emglab.io._text import rows as _rows
from emglab.io._text.bare_numbers import bare_numbers


@pytest.mark.parametrize("form", ["%.6f", "%+.8E", "% .3e", "%d", "%.12g"])
@pytest.mark.parametrize(("delimiter", "decimal"), [",.", ";,", "\t."])
def test_each_number_is_the_nearest_float(form, delimiter, decimal):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(500, 3)) * 10.0 ** rng.integers(-1, 6, (500, 3))
    cells = [[form % value for value in row] for row in values]
    text = "".join(delimiter.join(row).replace(".", decimal) + "\n" for row in cells)
    columns = bare_numbers(text, 3, delimiter, decimal)
    assert np.transpose(columns).tolist() == [[float(cell) for cell in row] for row in cells]


@pytest.mark.parametrize(
    "row",
    ["", "1", "1,", ",1", "1,2,", "1,2,3", "1,-", "1,.", "1,2e", "1,2e+", "1,nan", "1,2 3", '"1",2',
     "1,1e400", "1,0.12345678901234567", "1,1.2.3", "1,µ"],
)  # fmt: skip
def test_anything_else_is_left_to_pandas(row):
    assert bare_numbers(f"1.5,2.5\n{row}\n", 2, ",", ".") is None


@given(st.lists(st.text("0123456789.eE+- ", max_size=5), min_size=2, max_size=2))
def test_it_never_reads_what_python_reads_otherwise(cells):
    if columns := bare_numbers(",".join(cells) + "\n", 2, ",", "."):
        assert [column[0] for column in columns] == [float(cell) for cell in cells]


def test_a_file_with_odd_rows_reads_the_same_either_way(tmp_path, monkeypatch):
    noise = np.random.default_rng(0).normal(size=3000)
    rows = [f"{index / 1000:.3f},{value:.5f}" for index, value in enumerate(noise)]
    rows[1500], rows[2200] = "1.500,", "# a remark\n" + rows[2200]
    (path := tmp_path / "emg.csv").write_text("\n".join(["Time (s),EMG (V)", *rows, ""]))
    monkeypatch.setattr(_decoding, "_BLOCK_BYTES", 2000)
    plain = emglab.read(path)
    monkeypatch.setattr(_rows, "_WORTH_COMPILED_BYTES", 0)
    compiled = emglab.read(path)
    noise[1500] = np.nan
    np.testing.assert_allclose(compiled.data[0], noise, atol=1e-5)
    assert compiled.notes == plain.notes
