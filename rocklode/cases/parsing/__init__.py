"""The syntax of case files: TOML, checked tables, and lines of points."""
