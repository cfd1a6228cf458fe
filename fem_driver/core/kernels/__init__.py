"""Compiled loops over elements, Gauss points and sparse matrices."""
