"""Collapse on one mesh."""
