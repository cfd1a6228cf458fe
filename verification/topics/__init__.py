"""The checks that `verify` runs, a module for each topic."""
