"""Figures of a slope's model and result."""
