#!/bin/sh
# display.sh COMMAND...   Run a command that opens windows; on Linux without a display, under Xvfb.
# display.sh --libraries  Only see to the libraries that Qt needs, if there is a display.
set -eu

QT="libgl1 libegl1 libgl1-mesa-dri libxkbcommon-x11-0 libdbus-1-3 libxcb-cursor0 libxcb-icccm4
libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0 libfontconfig1
libglib2.0-0 fonts-dejavu-core"

# Installs the Debian packages that are missing, or prints the line that would and fails.
provide() {
    command -v dpkg-query >/dev/null || return 0
    missing=""
    for package in "$@"; do
        # Newer releases have renamed some libraries to end in t64.
        dpkg-query -W -f '${Status}\n' "$package" "${package}t64" 2>/dev/null |
            grep -q "ok installed" || missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    if [ "$(id -u)" = 0 ]; then
        as_root=""
    elif sudo -n true 2>/dev/null; then
        as_root="sudo -n"
    else
        echo "Qt needs some system packages. Install them with:" >&2
        echo "  sudo apt-get update && sudo apt-get install -y$missing" >&2
        return 1
    fi
    echo "Installing$missing"
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $missing >/dev/null
}

screen="${DISPLAY:-}${WAYLAND_DISPLAY:-}"
if [ "$1" = --libraries ]; then
    # The demo can do without a window, so this is no reason to stop.
    [ -z "$screen" ] || provide $QT || true
    exit 0
fi
[ "$(uname)" = Linux ] || exec "$@"
if [ -n "$screen" ]; then
    provide $QT
    exec "$@"
fi
provide xvfb xauth $QT
if ! command -v xvfb-run >/dev/null; then
    echo "There is no display. Install Xvfb (xvfb-run) and Mesa with your package manager." >&2
    exit 1
fi
unset QT_QPA_PLATFORM
exec xvfb-run -a -s "-screen 0 1600x1000x24" "$@"
