"""One material point under mixed control, and the laboratory tests built on it."""
