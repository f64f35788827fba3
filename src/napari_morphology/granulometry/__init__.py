"""Size spectra and their parameters."""
