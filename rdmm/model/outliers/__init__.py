"""How unusual a row is in its table, and where the unusual rows begin."""
