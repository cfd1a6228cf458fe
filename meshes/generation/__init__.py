"""From a section to its first mesh."""
