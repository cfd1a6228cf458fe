"""From a formula to machine code: symbolic derivation, compilation, and the code cache."""
