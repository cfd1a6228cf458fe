"""Hoek–Brown and the criteria that extend it."""
