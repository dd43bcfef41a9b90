"""The goals of the `analysis` dashboard."""

from emglab.ui._kit.challenges import Challenge

CHALLENGES = (
    Challenge(
        goal="Five loads were lifted, but once the muscle did not quite relax in between. Move the "
        "threshold until all five contractions are found.",
        met=lambda panel: len(panel._analysis.contractions) == 5,
        why="No threshold suits every recording. Always look at what was found before you trust "
        "the table.",
        controls=["sigmas", "task"],
        start={"example": "loads"},
        answer={"sigmas": 15},
    ),
    Challenge(
        goal="The five loads were 4, 6, 8, 10 and 12 kg. Type them in, to draw the EMG against "
        "the load.",
        met=lambda panel: (panel._analysis.against_force["r_squared"] > 0.9).any(),
        why="A heavier load needs more motor units, firing faster. Over a moderate range the RMS "
        "often rises along a nearly straight line.",
        controls=["loads"],
        start={"example": "loads", "sigmas": 15},
        answer={"loads": "4 6 8 10 12"},
    ),
    Challenge(
        goal="This muscle is tiring, but its first seconds cannot prove it. Use more of the hold, "
        "until the fall in the median frequency (MDF) is more than chance.",
        met=lambda panel: panel._analysis.trends.query("measure == 'mdf'")["real"].any(),
        why="A longer hold helps twice: the fall grows, and the grey wedge of sampling noise "
        "narrows.",
        controls=["until_percent"],
        start={"example": "hold", "until_percent": 32},
        answer={"until_percent": 100},
    ),
    Challenge(
        goal="Leave the muscle as it is, and raise its median frequency (MDF) above 130 Hz with "
        "the filter alone.",
        met=lambda panel: panel._analysis.contractions["mdf"].mean() > 130,
        why="The filter shapes the numbers. Compare two recordings only after the same steps, and "
        "state those steps in your report.",
        controls=["high_pass_hz"],
        start={"example": "hold"},
        answer={"high_pass_hz": 100},
    ),
    Challenge(
        goal="Add a task and a maximal effort of your own, to see your contractions in % of it.",
        met=lambda panel: panel.values["example"] == "own" and panel._analysis._trial.full_scale,
        why="Percentages can be compared between people and days, which microvolts cannot.",
        controls=["task", "maximum", "rest", "report"],
    ),
)
