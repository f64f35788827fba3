"""mmINT and the other interpolators."""
