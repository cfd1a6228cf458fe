"""Strength in plane strain: the envelope, its Mohr lines, and equivalent Mohr–Coulomb parameters."""
