"""From layers to a call of an operation, and back. Nothing here needs Qt."""
