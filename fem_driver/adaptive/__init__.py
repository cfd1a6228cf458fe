"""Refinement towards the factor of safety of an infinitely fine mesh."""
