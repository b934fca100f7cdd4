"""From a file to a `Table`: the formats, and the encodings, headers and cells that they share."""
