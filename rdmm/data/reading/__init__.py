"""From a file to a `Table`: the formats, and the encodings, headers and cells that they share."""

from rdmm.data.reading.source import has_samples_in_columns, read_table

__all__ = ["has_samples_in_columns", "read_table"]
