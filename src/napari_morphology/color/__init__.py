"""Color spaces, differences, orderings and quantization."""
