"""Yield criteria: their base class and registry, and the built-in ones, one a file."""
