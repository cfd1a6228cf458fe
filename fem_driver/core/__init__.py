"""Elements, assembly and factorisation, shared by every analysis."""
