"""Planes of weakness: the laws of their shear strength, and sets of them in a rock."""
