"""Analysing a study's slopes, on processes or a cluster, and keeping each answer as it comes."""
