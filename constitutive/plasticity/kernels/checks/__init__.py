"""Whether a criterion can serve as a yield surface: one check, for Python and exported routines."""
