"""Files, recipes, batches and studies."""
