"""The steps before morphology."""
