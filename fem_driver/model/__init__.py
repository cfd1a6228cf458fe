"""A slope's model: geometry, materials, loads and settings, checked against one another."""
