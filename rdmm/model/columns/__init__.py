"""What a column can hold besides exact measurements: tied values, and categories."""
