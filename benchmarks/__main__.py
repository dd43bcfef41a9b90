"""Print the table of docs/performance.md, or the rows of the benchmarks that are named."""

import subprocess
import sys

NAMES = (
    "simulation chain features reading reading_memory check matching variability sliders "
    "visitors crowd recording lessons"
)

print("| Measurement | Result | Target | Detail |\n|---|--:|---|---|", flush=True)
for name in sys.argv[1:] or NAMES.split():
    # A process each, so that none inherits another's caches or memory.
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
