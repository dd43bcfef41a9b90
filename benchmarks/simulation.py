"""The simulator's speed and memory: python -m benchmarks.simulation

For the row on MyoGen, install myogen==0.12.* in a Python 3.12 environment of its own and set
MYOGEN_PYTHON to that environment's interpreter.
"""

import os
import subprocess
import sys
from pathlib import Path

from benchmarks.timing import best_seconds, report
from emglab.simulation import Effort, Simulation, compute_muaps, plain_muaps, preset, simulate

# Linux's ru_maxrss would include this parent process, and VmHWM does not.
LONG_RUN = """
import re, emglab
emglab.simulate("shi", seconds=3000)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def last_number(*command: str) -> float:
    return float(subprocess.run(command, capture_output=True, check=True).stdout.split()[-1])


def main() -> None:
    shi = Simulation("shi")
    grid = preset("shi", montage="monopolar").with_grid(8, 8, spacing_mm=8)
    fibres = len(shi.muscle.velocities_m_s)
    plain_s, long_s, grid_s = best_seconds(
        lambda: plain_muaps(shi.muscle, shi.settings),
        lambda: simulate("shi", seconds=3000),
        lambda: simulate(grid, seconds=10),
        repeats=3,
    )
    muaps_s, short_s = best_seconds(
        lambda: compute_muaps(shi.muscle, shi.settings),
        lambda: simulate("shi", seconds=10),
        repeats=50,
    )

    layers = shi.settings.replace(fat_mm=3)
    uniform_s, layered_s = best_seconds(
        lambda: compute_muaps(shi.muscle, shi.settings),
        lambda: compute_muaps(shi.muscle, layers),
        repeats=50,
    )
    hold_s, steady_s, full_s = best_seconds(
        lambda: simulate(preset("biceps", force=Effort.hold(0.5)), seconds=100),
        lambda: simulate(preset("biceps", effort=Effort.hold(0.5)), seconds=100),
        lambda: simulate(preset("biceps", effort=None), seconds=100),
    )

    def row(what: str, slow_s: float, fast_s: float, **target: float) -> None:
        detail = f"{slow_s * 1e3:,.0f} ms and {fast_s * 1e3:.1f} ms"
        report(what, slow_s / fast_s, detail=detail, **target)

    row("Plain over fast MUAPs of the Shi muscle", plain_s, muaps_s, at_least=300)
    row("Plain MUAPs over 10 s of the Shi preset", plain_s, short_s, at_least=100)
    row("3000 s over 10 s of the Shi preset", long_s, short_s, at_most=400)
    row("64 electrodes over one differential channel, 10 s", grid_s, short_s, at_most=40)
    row("Layered over uniform MUAPs of the Shi muscle", layered_s, uniform_s, at_most=4)
    row("The biceps for 100 s: a tiring hold over a steady effort", hold_s, steady_s, at_most=3)
    row("The same hold over units that all fire at fixed rates", hold_s, full_s, at_most=3)
    peak_mb = last_number(sys.executable, "-c", LONG_RUN) * 1024 / 1e6
    report("Peak memory for 3000 s", peak_mb, at_most=500, unit="MB", detail="the whole process")
    report("Cost of a fibre at two electrodes", muaps_s / fibres * 1e9, unit="ns")
    report("The same under fat and skin", layered_s / fibres * 1e9, unit="ns")
    if peer := os.environ.get("MYOGEN_PYTHON"):
        peer_s = last_number(peer, str(Path(__file__).with_name("_myogen_peer.py")))
        detail = "its fast route; its layers are a cylinder, which costs more than flat ones"
        report("The same in MyoGen 0.12", peer_s * 1e3, unit="ms", detail=detail)
    else:
        print("MyoGen was not timed: MYOGEN_PYTHON is not set.", file=sys.stderr)


if __name__ == "__main__":
    main()
