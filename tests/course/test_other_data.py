"""The lessons' claims hold without the full data, and no cell needs an exercise's answer.

nbval runs each lesson solved, on the full data. A lesson runs here only if it uses data.
"""

import nbformat
import pytest

from emglab._core.content import lessons
from tools.lesson import other_data, printed

RUNS = [
    pytest.param(path, data, id=f"{path.stem}-{data}")
    for path in lessons()
    for data in other_data(nbformat.read(path, as_version=4))
]


@pytest.mark.parametrize(("path", "data"), RUNS)
def test_the_claims_hold_unsolved(path, data):
    assert any(printed(nbformat.read(path, as_version=4), data, solved=False))
