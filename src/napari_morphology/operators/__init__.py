"""Morphological operators on masks, gray images and labels."""
