"""`Panel.save`, as far as it can be seen without a browser."""

import json
import re

import numpy as np
import pytest

from emglab import InputError
from emglab.ui import explore
from emglab.ui._kit.saved.packs import Packs
from emglab.ui._kit.saved.plan import Axis, count, plan
from emglab.ui.instrumentation import InstrumentationPanel


def noise(a=0, b=0):
    return np.arange(2000), np.random.default_rng([a, b]).normal(size=2000)


def about(path):
    return json.loads(re.search(r'(\{"controls".*)\)</script></body>', path.read_text("utf-8"))[1])


def slider(name, steps, start=0, hidden=False):
    return Axis(name, list(range(steps)), [start], sliding=True, hidden=hidden)


@pytest.mark.parametrize(
    ("room", "combined"), [(20_000, "abm"), (200, "abm"), (60, "m"), (20, ""), (0, "")]
)
def test_steps_get_coarser_and_then_controls_move_alone(room, combined):
    menu = Axis("m", ["x", "y", "z"], ["y"], sliding=False, hidden=False)
    axes = plan([slider("a", 101, 37), slider("b", 51), menu], room)
    assert "".join(axis.name for axis in axes if axis.combined) == combined
    assert count(axes) <= max(room, 8)
    assert {0, 37, 100} <= set(axes[0].values)
    assert (len(axes[0].values) == 101, axes[2].values) == (room == 20_000, ["x", "y", "z"])


def test_the_file_keeps_within_its_size_and_the_panel_is_left_as_it_was(tmp_path):
    panel = explore(noise, a=(0, 50, 1), b=(0, 50, 1))
    panel.set(a=7)
    path = panel.save(tmp_path / "noise.html", max_mb=1.8)
    assert 1.5e6 < path.stat().st_size <= 1.8e6
    first = about(path)["controls"][0]
    assert first["texts"][first["start"]] == "7"
    assert panel.values == {"a": 7, "b": 0}
    assert panel._lines[0].data_source.data["y"].tolist() == noise(7)[1].tolist()


def test_a_slider_that_a_menu_brings_out_moves_too_and_no_goal_gets_a_tick(tmp_path):
    page = InstrumentationPanel().page()
    assert [c["name"] for c in about(page.save(tmp_path / "a.html"))["controls"]] == ["gain"]
    assert not any(page._card.state["done"])
    saved = about(page.save(tmp_path / "b.html", ["contaminant", "level_bits"], seconds=1e3))
    quantisation = page.controls["contaminant"].ends().index("quantisation")
    assert {place.split(",")[0] for place in saved["states"] if place.endswith(",0")} == {
        str(quantisation)
    }


def test_what_repeats_is_stored_once():
    packs = Packs()
    assert packs.add({"a": [1, 2]}) == packs.add({"a": [1, 2]}) != packs.add({"a": [2, 1]})


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("page.png", {}, "must end in .html"),
        ("absent/page.html", {}, "there is no folder"),
        ("page.html", {"controls": ["c"]}, "'a'"),
        ("page.html", {"max_mb": 0.5}, "Even at its coarsest"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(tmp_path, name, options, words):
    with pytest.raises(InputError, match=words):
        explore(noise, a=(0, 50, 1)).save(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_an_error_in_ones_own_function_is_told_on_saving(tmp_path):
    panel = explore(lambda n: ([0, 1], [0, 1 // (3 - n)]), n=("Number", 0, 4, 1))
    with pytest.warns(UserWarning, match="{'n': 3} raised ZeroDivisionError"):
        panel.save(tmp_path / "line.html")
