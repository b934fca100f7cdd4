"""The error and the warning that rdmm addresses to its users."""


class InputError(ValueError):
    """Data, a file or a setting cannot be used. The text gives the cause and the remedy."""


class FitWarning(UserWarning):
    """A fit finished, but not quite as asked. The text is also in the model's ``notes_``."""
