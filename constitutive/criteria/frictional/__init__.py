"""Criteria whose strength comes from a cohesion and a friction angle."""
