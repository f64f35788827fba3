"""Start-up and compilation."""

import os
import subprocess
import sys
import tempfile

FIRST_CALL = """
import time, numpy, napari_morphology as mm
image, element, erosion = numpy.zeros((64, 64), "u2"), mm.disk(3), mm.erosion
start = time.perf_counter()
erosion(image, element)
print(time.perf_counter() - start)
"""

NAPARI = """
import sys, time
start = time.perf_counter()
import npe2
if sys.argv[1] == "without":
    register = npe2.PluginManager.register
    npe2.PluginManager.register = lambda self, manifest, **keywords: (
        manifest.name == "napari-morphology" or register(self, manifest, **keywords)
    )
import napari
from qtpy.QtWidgets import QApplication
viewer = napari.Viewer()
QApplication.processEvents()
assert ("napari-morphology" in npe2.PluginManager.instance()) == (sys.argv[1] == "with")
assert "napari_morphology.core" not in sys.modules
print(time.perf_counter() - start)
viewer.close()
"""


def seconds(script, *arguments, **environment):
    command = [sys.executable, "-c", script, *arguments]
    return float(subprocess.check_output(command, env={**os.environ, **environment}))


def report():
    from napari_morphology.plugin.display import missing_display

    yield "| Work | Seconds |\n|---|--:|"
    with tempfile.TemporaryDirectory() as cache:
        for name in "first erosion ever, for one dtype", "first erosion of a later process":
            yield f"| {name} | {seconds(FIRST_CALL, NUMBA_CACHE_DIR=cache):.2f} |"
    if reason := missing_display():
        yield f"\nnapari's start-up is not timed, because {reason}."
        return
    runs = [[seconds(NAPARI, plugin) for plugin in ("without", "with")] for _ in range(5)]
    for plugin, times in zip(("without", "with"), zip(*runs, strict=True), strict=True):
        yield f"| napari's start-up {plugin} the plugin | {min(times):.2f} |"
