"""Hoek–Brown and the criteria that extend it."""

# Users' criteria import it from here to extend it.
from constitutive.criteria.hoek_brown.generalised import HoekBrown

__all__ = ["HoekBrown"]
