"""Compiled loops over stress points."""
