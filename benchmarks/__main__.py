"""Run the benchmarks: `python -m benchmarks [NAME ...]`, where bench_NAME.py is a file here.

Each file has `cases()`, which yields timed `Case`s, or `report()`, which yields lines, or both.
"""

import importlib
import platform
import sys
from pathlib import Path

import napari_morphology as mm
from benchmarks.harness import HEADER, measure

available = sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py"))
unknown = set(sys.argv[1:]) - set(available)
if unknown:
    sys.exit(f"No benchmark named {', '.join(unknown)}; there are {', '.join(available)}.")

print(f"{platform.machine()}, {mm.get_threads()} threads, Python {platform.python_version()}")
for name in sys.argv[1:] or available:
    module = importlib.import_module(f"benchmarks.bench_{name}")
    print(f"\n### {module.__doc__.splitlines()[0].rstrip('.')}\n")
    if hasattr(module, "cases"):
        print(HEADER)
        for case in module.cases():
            print(measure(case), flush=True)
        print()
    if hasattr(module, "report"):
        for line in module.report():
            print(line, flush=True)
