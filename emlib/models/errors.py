"""The one exception that bad input raises."""


class InputError(ValueError):
    """Data or a setting that cannot be used. The message names the cause and a remedy."""
