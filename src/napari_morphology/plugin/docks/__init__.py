"""The widget of an operation, and the larger parts that the tools share with it."""
