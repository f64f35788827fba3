"""The content of `napari.yaml`, made from the catalog."""

from typing import Any

from napari_morphology.core.catalog import Family, all_operations
from napari_morphology.plugin.tools import all_tools
from napari_morphology.plugin.widgets import TOOL_PREFIX
from napari_morphology.workflow.samples import SAMPLES

PLUGIN = "napari-morphology"


def widget_title(title: str, family: Family | None) -> str:
    """The Plugins menu is one flat list, so a widget's name starts with its family."""
    return title if family is None else f"{family.title}: {title}"


def manifest() -> dict[str, Any]:
    entries: dict[str, tuple[str, Family | None, str]] = {
        op.name: (op.title, op.family, op.name) for op in all_operations()
    }
    for name, tool in all_tools().items():
        entries[name] = (tool.title, tool.family, TOOL_PREFIX + name)
    order = [None, *Family]
    commands, widgets, submenus, samples = [], [], [], []
    menus: dict[str, list[dict[str, str]]] = {}
    for name, (title, family, key) in sorted(entries.items(), key=lambda e: order.index(e[1][1])):
        command, path = f"{PLUGIN}.{name}", f"{__package__}.widgets:{key}"
        commands.append({"id": command, "title": title, "python_name": path})
        widgets.append({"command": command, "display_name": widget_title(title, family)})
        if family is None:
            continue
        submenu = f"morphology_{family.name.lower()}"
        if submenu not in menus:
            submenus.append({"id": submenu, "label": f"Morphology: {family.title}"})
            menus.setdefault(f"napari/layers/{family.menu}", []).append({"submenu": submenu})
        menus.setdefault(submenu, []).append({"command": command})
    for key, (title, _, _) in SAMPLES.items():
        command = f"{PLUGIN}.sample_{key}"
        commands.append(
            {"id": command, "title": title, "python_name": f"{__package__}.samples:{key}"}
        )
        samples.append({"command": command, "key": key, "display_name": title})
    return {
        "name": PLUGIN,
        "display_name": "Morphology",
        "categories": ["Image Processing", "Measurement", "Segmentation"],
        "contributions": {
            "commands": commands,
            "widgets": widgets,
            "submenus": submenus,
            "menus": menus,
            "sample_data": samples,
        },
    }
