"""A few plain rules that place a new row without the model."""
