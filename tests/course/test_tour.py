"""What the tour tells a newcomer holds whatever the seed."""

import numpy as np
import pytest

import emglab
from emglab.course import check_answer
from emglab.simulation import preset


@pytest.mark.parametrize("seed", range(4))
def test_a_deeper_muscle_is_weaker_and_slower(seed):
    recs = [
        emglab.simulate(preset("shi", depth_mm=mm), seconds=2, seed=seed) for mm in (19, 21, 28)
    ]
    table = emglab.extract_features(np.vstack([r.data for r in recs]), recs[0].fs, ["rms", "mf"])
    assert (table.diff().dropna() < 0).all(axis=None)
    assert 1.5 / table.rms[1] > 10_000  # the AA battery


def test_common_mistakes_get_their_hints():
    rec = emglab.Recording([-3, 3, -3, 3], fs=2, unit="µV")
    assert check_answer("tour.size", 3, rec=rec)
    assert "in volts" in check_answer("tour.size", 3e-6, rec=rec).message
    assert "more than shrink" in check_answer("tour.depth", "The same").message
    assert check_answer("tour.count", lambda words: list(words).count("suspect"))
    assert "quiet" in check_answer("tour.count", lambda words: sum(words != "clean")).message
