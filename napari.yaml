name: napari-morphology
