"""The parts of the pages that show a finished fit."""
