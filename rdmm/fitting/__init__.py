"""A whole fit: the driver, its settings, and how the health of a run is judged."""
