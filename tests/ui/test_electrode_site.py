import pytest

from emglab.studies.sites import simulated_strip, site_indices
from emglab.ui.electrode_site import ElectrodeSitePanel


def test_the_page_shows_the_indices_of_the_package():
    panel = ElectrodeSitePanel(spacing_mm=20, position_mm=-45, index="bpr", seed=3)
    expected = site_indices(simulated_strip(seed=3).pairs(20)[1]).set_index("channel")
    assert panel._muscle._values.data["x"] == pytest.approx(expected.bpr.to_numpy())
    assert f"<dd>{expected.aanap['-45 mm']:.1f}</dd>" in panel._figures.html
    assert "<dd>−4." in panel._figures.html  # travelling away from the zone, at about 4.5 m/s


def test_the_position_follows_the_muscle_and_the_spacing():
    panel = ElectrodeSitePanel(position_mm=-90)
    panel.set(spacing_mm=20)
    assert panel.values["position_mm"] == -85
    panel.set(muscle="real", spacing_mm=16, position_mm=25)
    assert (panel.values["spacing_mm"], panel.values["position_mm"]) == (16, 24)
    assert "Innervation zone" in panel._figures.html
    panel.reset()
    assert (panel.values["spacing_mm"], panel.values["position_mm"]) == (10, -90)


def test_the_goal_on_the_grid_is_met_at_a_few_places_beyond_the_zone():
    page = ElectrodeSitePanel().page()
    page._card._handle_custom_msg({"index": 2}, [])
    lit_mm = []
    for position_mm in page._slide.positions_mm:
        page.set(position_mm=int(position_mm))
        if page._card.state["met"]:
            lit_mm.append(position_mm)
    assert 1 <= len(lit_mm) <= 3
    assert min(lit_mm) > 32  # the zone is at 24 mm
