"""The HTML report and the map that it shares with the dashboard."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from bs4 import BeautifulSoup

import emglab
from emglab.quality._render.map import HEIGHT_OF, LETTER_OF, RANKED, VerdictMap, letters, short_name
from emglab.quality._render.page import as_html
from emglab.quality.report import CAUSES

FS = 1000
MARKUP = '<b id="x">biceps</b> & "co"'


@pytest.fixture(scope="module")
def emg():
    from emglab.simulation import preset

    return emglab.simulate(preset("shi", fs=FS), seconds=10.5, seed=0).data[0]


@pytest.fixture(scope="module")
def report(emg):
    times_s = np.arange(len(emg)) / FS
    hum = 2 * emg.std() * np.sin(2 * np.pi * 50 * times_s) * (times_s >= 3) * (times_s < 7)
    data = [emg + hum, emg * (times_s < 8)]
    return emglab.check(emglab.Recording(data, FS, [MARKUP, "cut"], source=MARKUP))


def parsed(text):
    return BeautifulSoup(text, "html.parser")


def rows(page, kind):
    return [[cell.text for cell in row("td")] for row in page.select(f"table.{kind} > tr")]


def test_it_tells_what_was_done_to_the_signal(report):
    page = parsed(report.to_html())
    stretches = rows(page, "stretches")
    hum = next(row for row in stretches if row[:3] == [MARKUP, "3–7", "suspect"])
    # A sine of amplitude 2 SD has twice the EMG's power.
    assert int(re.search(r"mains hum .* (-?\d+) dB", hum[3].replace("−", "-"))[1]) in (-4, -3, -2)
    assert ["cut", "8–10", "unusable"] in [row[:3] for row in stretches]
    assert [cell.text.split()[0] for cell in page.select(".cards dd")] == [
        str((report.segments.query("start_s < 10").verdict == verdict).sum())
        for verdict in ("clean", "suspect", "quiet", "unusable")
    ]
    assert "with 50 Hz mains" in page.text
    assert "not a medical device" in page.text


def test_it_needs_nothing_else_and_names_stay_text(report):
    page = parsed(as_html({MARKUP: report, "bad.csv": MARKUP}))
    assert not page.select("script, link, img, iframe, [src], #x")
    assert "url(" not in page.style.text
    assert [page.select_one(link["href"]).text for link in page("a")] == [MARKUP, "bad.csv"]
    assert f"Could not be read. {MARKUP}" in page.text


def test_the_map_can_be_read_without_colour(report):
    svg = ElementTree.fromstring(re.search("<svg.*</svg>", report.to_html())[0])
    groups = {group.get("class"): group for group in svg.iter("g")}
    heights = [{r.get("height") for r in groups[v].iter("rect")} for v in RANKED[1:]]
    assert [len(each) for each in heights] == [1, 1, 1]
    assert len(set.union(*heights)) == 3
    assert [text.text for text in groups["suspect"].iter("text")].count("H") >= 4
    assert [text.text for text in groups["unusable"].iter("text")] == ["×", "×"]
    assert len(set(HEIGHT_OF.values())) == 4
    assert len({LETTER_OF[cause] for cause in CAUSES}) == len(CAUSES)


@pytest.mark.parametrize(
    ("seconds", "fs", "words"), [(0.4, FS, "too short"), (10, 50, "too low to judge")]
)
def test_what_cannot_be_judged_says_why(emg, seconds, fs, words):
    page = parsed(emglab.check(emglab.Recording(emg[: int(seconds * fs)], fs)).to_html())
    ((_, span, verdict, why),) = rows(page, "stretches")
    assert (span, verdict) == (f"0–{seconds}", "unusable")
    assert words in why


def test_a_long_list_keeps_the_longest_stretches(emg):
    x = np.tile(emg[: 2 * FS], 260)
    x[FS :: 2 * FS] = np.nan  # a gap in every other second
    x[-10 * FS :] = 0
    page = parsed(emglab.check(emglab.Recording(x, FS)).to_html())
    assert len(rows(page, "stretches")) == 200
    assert rows(page, "stretches")[-1][1] == "509–520"
    assert "The 200 longest of" in page.text


@pytest.mark.parametrize(("channels", "seconds"), [(1, 1), (3, 100), (5, 131), (64, 3601)])
def test_blocks_tile_the_map_and_hide_no_fault(channels, seconds):
    ranks = np.random.default_rng(0).choice(4, (channels, seconds), p=[0.1, 0.88, 0.01, 0.01])
    verdicts = VerdictMap(("",) * channels, ranks, (ranks == 2).astype(int))
    blocks = verdicts.blocks(range(channels), range(seconds))
    covered = np.zeros_like(ranks)
    for row, start, stop, rank, bits in zip(*blocks.values(), strict=True):
        covered[row, start:stop] += 1
        assert rank == ranks[row, start:stop].max()
        assert bits == (ranks[row, start:stop] == 2).any()
    assert (covered == 1).all()
    assert len(blocks["row"]) <= 20_000


def test_labels_fit_their_room():
    assert [letters(2, 0b111, pixels) for pixels in (5, 10, 20, 30)] == ["", "+", "H+", "HMC"]
    assert short_name("Trigno Avanti sensor 12: EMG 12", 16) == "Trigno A… EMG 12"
