"""Images that do not fit in memory: every operation on dask and zarr arrays, tile by tile."""
