"""Whether a viewer can open. Qt ends the process when it cannot, so this asks another process."""

import os
import subprocess
import sys

_PROBE = "from qtpy.QtWidgets import QApplication; QApplication([])"


def missing_display() -> str | None:
    """Why no viewer can open here, or None if one can."""
    if sys.platform == "linux" and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        return "there is no display"
    if os.getenv("QT_QPA_PLATFORM") in ("offscreen", "minimal"):
        return "Qt is set to run without a screen"
    probe = subprocess.run([sys.executable, "-c", _PROBE], capture_output=True, errors="replace")
    if probe.returncode == 0:
        return None
    if "QtBindingsNotFoundError" in probe.stderr:
        return "Qt is not installed (pip install PyQt6)"
    lines = probe.stderr.strip().splitlines() or ["no reason given"]
    return f"Qt cannot start ({lines[-1] if 'Traceback' in lines[0] else lines[0]})"
