"""A lower and an upper bound on the factor of safety, refined until they meet."""
