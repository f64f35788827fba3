"""The `napari-morphology` command."""
