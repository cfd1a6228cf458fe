"""From the last mesh to the result: failure surface, σ3max and warnings."""
