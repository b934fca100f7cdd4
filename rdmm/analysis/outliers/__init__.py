"""Which rows lie furthest out, and why."""
