"""Sections as lines and polygons, before any mesh."""
