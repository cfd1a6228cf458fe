"""The minimisation behind a fit: its unknowns, misfit, search and standard errors."""
