"""The stress update, and what it needs of a criterion: a compiled and convex surface."""
