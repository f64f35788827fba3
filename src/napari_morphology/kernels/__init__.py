"""Numba kernels: contiguous native arrays in, arrays out, no validation."""
