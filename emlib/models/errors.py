"""The one exception that bad input raises."""


class InputError(ValueError):
    """Data or a setting that cannot be used. The message names the cause and a remedy.

    Examples
    --------
    >>> try:
    ...     emlib.fit([1.0, 2.0], k=3)
    ... except emlib.InputError as error:
    ...     print(error)
    The data has 2 distinct rows, too few for 3 clusters. Choose at most 2.
    """
